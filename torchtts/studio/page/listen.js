// Make listening tests, and read their results.
import { $, action, api, button, counted, element, fields, options } from "./common.js";
import { KINDS, takeTest } from "./trials.js";

let choices; // The voices and the methods.

export async function show() {
  choices = await api("voices");
  $("systems").replaceChildren();
  addSystem();
  addSystem();
  await listTests();
}

async function listTests() {
  const tests = await api("tests");
  $("trial").hidden = true;
  $("overview").hidden = false;
  $("tests").replaceChildren(...tests.map(testRow));
  $("no-tests").hidden = tests.length > 0;
}

function testRow(test) {
  return element(
    "li",
    { className: "row" },
    element("strong", {}, test.name),
    element("span", {}, `${KINDS[test.kind].title}, ${counted(test.ratings, "answer")}`),
    button("Take the test", () => takeTest(test, backToTests)),
    button("Results", () => showResults(test)),
  );
}

async function backToTests() {
  await listTests();
  $("tests-title").focus();
}

function addSystem() {
  const count = $("systems").children.length;
  const labelled = (label, input) => element("label", {}, label, input);
  const select = (name, names) => element("select", { name }, ...options(names));
  const number = (name, value, min, max) => element("input", { name, value, min, max, type: "number", step: "any" });
  const method = select("method", choices.methods);
  method.selectedIndex = count % choices.methods.length;
  const row = element(
    "div",
    { className: "row" },
    labelled(`System ${count + 1}`, select("voice", [...choices.voices, "natural recordings"])),
    labelled("Method", method),
    labelled("Rate", number("rate", 1, 0.5, 3)),
    labelled("Pitch", number("pitch", 0, -12, 12)),
    button("Remove", () => row.remove()),
  );
  $("systems").append(row);
}

function systemOf(row) {
  const inputs = [...row.querySelectorAll("[name]")];
  return Object.fromEntries(inputs.map(({ name, value }) => [name, value]));
}

function table(head, rows) {
  const line = (tag, cells) => element("tr", {}, ...cells.map((cell) => element(tag, {}, String(cell))));
  const whole = element("table", {}, line("th", head), ...rows.map((cells) => line("td", cells)));
  return element("div", { className: "scroll", tabIndex: 0 }, whole);
}

async function showResults(test) {
  $("results").textContent = "Working out the results…";
  const { systems, pairs } = await api(`tests/${test.id}/results`);
  const interval = ({ low, high }) => (low === null ? "–" : `${low.toFixed(2)} to ${high.toFixed(2)}`);
  const link = (name) => element("a", { href: `api/tests/${test.id}/${name}.csv` }, `${name}.csv`);
  $("results").replaceChildren(
    element("h2", { tabIndex: -1 }, `Results of ${test.name}`),
    table(
      ["System", KINDS[test.kind].measure, "95 % interval", "Answers", "Group"],
      systems.map((row) => [row.system, row.mean.toFixed(2), interval(row), row.count, row.group]),
    ),
    element("p", { className: "hint" }, "Systems in one group do not differ significantly from its best."),
    table(["System", "Against", "Wilcoxon p, corrected"], pairs.map((row) => [row.first, row.second, row.p.toFixed(3)])),
    element("p", { className: "row" }, link("systems"), link("pairs"), link("ratings")),
  );
  $("results").firstChild.focus();
}

for (const [kind, { title }] of Object.entries(KINDS)) $("new-test").elements.kind.append(new Option(title, kind));
$("add-system").onclick = action(addSystem);
$("new-test").onsubmit = action(async ({ target }) => {
  const { name, kind, items, paragraphs } = fields(target);
  const systems = [...$("systems").children].map(systemOf);
  await api("tests", { name, kind, items, systems, paragraphs: Boolean(paragraphs) });
  await listTests();
  $("test-made").textContent = `The test “${name}” is ready, in the list above.`;
});
