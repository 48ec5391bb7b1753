// The quick replies, and the shelves of buttons: one for each group of phrases, and one for the history.
import { $, action, api, button, element, setText } from "./common.js";
import { currentText, sayAtOnce, tell } from "./composer.js";
import { HISTORY, editGroup, editPhrase } from "./editing.js";
import { QUICK, canUndo, refresh, saved, textsIn, undo } from "./saved.js";

const HISTORY_PAGE = 20; // Texts that are shown at first, and added by each "Show more".

let chosen; // The name of a group, or HISTORY.
let isEditing = false;
let historyShown = HISTORY_PAGE;

function shownPlace() {
  const exists = chosen === HISTORY || textsIn(saved.phrases, chosen);
  return exists ? chosen : saved.phrases.groups[0]?.name ?? HISTORY;
}

function draw() {
  const place = shownPlace();
  const isHistory = place === HISTORY;
  const texts = isHistory ? saved.history.said.map(({ text }) => text) : textsIn(saved.phrases, place);
  const buttons = texts.slice(0, isHistory ? historyShown : Infinity).map((text) => phraseButton(text, place));
  if (buttons.length < texts.length) buttons.push(button("Show more", showMore, { className: "quiet" }));

  fill($("quick"), saved.phrases.quick.map((text) => phraseButton(text, QUICK)));
  fill($("tabs"), [...saved.phrases.groups.map(({ name }) => tab(name, name)), tab("History", HISTORY)]);
  fill($("shelf"), buttons);
  setText($("shelf-hint"), hint(isHistory, texts.length));

  document.body.classList.toggle("editing", isEditing);
  setText($("edit"), isEditing ? "Done editing" : "Edit phrases");
  $("add-phrase").hidden = !isEditing;
  $("add-group").hidden = !isEditing;
  $("edit-group").hidden = !isEditing || isHistory;
  $("undo").hidden = !canUndo();

  $("unreadable").hidden = !saved.problems.length;
  setText($("unreadable-why"), `${saved.problems.join(" ")} You can still talk.`);
}

/** The keyboard's focus stays on the same button, or else in the same position. */
function fill(container, buttons) {
  const before = [...container.children];
  const position = before.indexOf(document.activeElement);
  container.replaceChildren(...buttons);
  if (position < 0) return;
  const same = buttons.find(({ textContent }) => textContent === before[position].textContent);
  (same ?? buttons[position] ?? $("edit")).focus({ preventScroll: true });
}

function phraseButton(text, place) {
  const press = () => (isEditing ? editPhrase(text, place, usualGroup()) : sayAtOnce(text));
  return button(element("span", { dir: "auto" }, text), press);
}

function tab(label, place) {
  return button(label, () => choose(place), { ariaPressed: String(place === shownPlace()) });
}

function hint(isHistory, count) {
  if (isEditing && count) return "Choose a phrase or a quick reply to change it.";
  if (count) return "";
  if (!isHistory) return "This group is empty. Type a phrase, and choose Save phrase.";
  return saved.history.is_kept ? "What you say will appear here." : "History is off. You can turn it on in Settings.";
}

function choose(place) {
  chosen = place;
  draw();
}

function showMore() {
  historyShown += HISTORY_PAGE;
  draw();
}

/** Where a new phrase goes unless the user says otherwise. */
const usualGroup = () => (shownPlace() === HISTORY ? saved.phrases.groups[0]?.name : shownPlace());

$("edit").onclick = action(() => {
  isEditing = !isEditing;
  draw();
});
$("save").onclick = action(() => editPhrase(currentText(), null, usualGroup()));
$("add-phrase").onclick = action(() => editPhrase("", null, usualGroup()));
$("add-group").onclick = action(() => editGroup(null, choose));
$("edit-group").onclick = action(() => editGroup(shownPlace(), choose));
$("undo").onclick = action(async () => {
  await undo();
  draw();
  tell("Undone.");
  if (!canUndo()) $("edit").focus({ preventScroll: true });
});
$("recover").onclick = action(async () => {
  const aside = await api("recover", {});
  await refresh();
  tell(`Nothing was deleted. It is now ${aside.join(" and ")}`);
});

// The history is not reordered under a finger that may press again: it is drawn anew when its tab is chosen.
addEventListener("saved", ({ detail: changed }) => {
  const isOnShelf = [...$("shelf").children].some((own) => own.textContent === saved.history.said[0]?.text);
  const onlyReorders = changed.join() === "history" && !isEditing && (shownPlace() !== HISTORY || isOnShelf);
  if (!onlyReorders) draw();
});
draw();
