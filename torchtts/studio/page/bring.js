// Bring recordings or a voice in, and find the words of recordings that have none.
import { build } from "./build.js";
import { $, action, api, button, counted, element, list, playRecording, roughly } from "./common.js";
import { chosenFiles, droppedFiles, upload } from "./files.js";
import { job } from "./job.js";
import { allSaved, showSentences } from "./sentences.js";
import { talkWith } from "./speak.js";

const MOST_SHOWN = 20; // Of skipped recordings, and of those whose words can be typed.
const STATES = {
  idle: "",
  done: "",
  failed: "The words could not be found.",
  cancelled: "Cancelled. Starting again goes on from there.",
};

const finding = job("transcribing", $("finding-panel"), STATES, async (_, hasJustFinished) => {
  if (!hasJustFinished) return;
  const { messages } = await api("transcribing");
  $("imported").replaceChildren(...messages.map((message) => element("p", {}, message)));
  await showRecordings();
  $("check-title").focus();
});

export async function show() {
  await Promise.all([showRecordings(), finding.watch()]);
}

const showRecordings = () => Promise.all([showUntranscribed(), showSentences()]);

async function showUntranscribed() {
  const files = await api("untranscribed");
  $("needs-text").hidden = !files.length;
  const which = files.length === 1 ? files[0].file : counted(files.length, "recording");
  const length = roughly(files.reduce((total, { seconds }) => total + seconds, 0));
  $("without-words").textContent = `The studio can cut ${which} (about ${length}) into sentences, and write down what is said.`;

  const old = new Map([...$("untranscribed").children].map((form) => [form.dataset.id, form])); // With what was typed.
  $("untranscribed").replaceChildren(...files.slice(0, MOST_SHOWN).map((own) => old.get(own.id) ?? transcriptForm(own)));
}

function transcriptForm({ id, file }) {
  const text = element("textarea", { rows: 2, required: true });
  const onsubmit = action(async () => {
    await api("transcript", { id, text: text.value });
    await showRecordings();
    $("imported").textContent = `Saved the words of ${file}.`;
    ($("untranscribed").querySelector("button") ?? $("import-files")).focus();
  });
  const form = element(
    "form",
    { className: "row", onsubmit },
    button("Play", () => playRecording(id), { ariaLabel: `Play ${file}` }),
    element("label", { className: "wide" }, `The words of ${file}`, text),
    element("button", { ariaLabel: `Save the words of ${file}` }, "Save"),
  );
  form.dataset.id = id;
  return form;
}

/** Nothing is downloaded until the user agrees. */
async function findWords() {
  const download = await api("transcribing/download");
  if (!download) {
    await finding.start();
    return;
  }
  const size = download.megabytes ? `, about ${download.megabytes} MB,` : "";
  $("download-what").textContent = `This needs the speech recogniser ${download.name}. The studio would download it once${size} from huggingface.co.`;
  $("ask-download").showModal();
}

async function bringIn(files) {
  if (!files.length) return;
  const outcome = await upload(files, "import", $("imported"));
  await showRecordings();
  showOutcome(outcome);
  if (outcome.without_text) await findWords();
}

function showOutcome({ added, without_text: withoutText, already_here: alreadyHere, voices, skipped }) {
  const sentences = [];
  if (added + withoutText) sentences.push(`Added ${counted(added + withoutText, "recording")}.`);
  if (alreadyHere) sentences.push(`Already here: ${alreadyHere}.`);
  if (skipped.length) sentences.push(`Not taken in: ${skipped.length}.`);
  $("imported").replaceChildren(...voices.map(voiceNotice), element("p", {}, sentences.join(" ")));
  if (skipped.length) $("imported").append(list(skipped.slice(0, MOST_SHOWN)));
}

function voiceNotice(name) {
  const talk = button("Talk with this voice", () => talkWith(name), { className: "main" });
  return element("div", { className: "callout good" }, element("p", {}, `Added the voice “${name}”.`), talk);
}

for (const input of [$("import-files"), $("import-folder")]) {
  input.onchange = action(() => bringIn(chosenFiles(input)).finally(() => { input.value = ""; }));
}

// Anywhere on the page, since a browser would otherwise leave the studio to show the file.
const holdsFiles = (event) => event.dataTransfer.types.includes("Files");
const takeDrop = action(async ({ dataTransfer }) => {
  const files = droppedFiles(dataTransfer);
  location.hash = "bring";
  await bringIn(await files);
});
addEventListener("dragover", (event) => holdsFiles(event) && event.preventDefault());
addEventListener("drop", (event) => holdsFiles(event) && takeDrop(event));

$("find-words").onclick = action(findWords);
$("cancel-finding").onclick = action(finding.cancel);
$("refuse-download").onclick = () => $("ask-download").close();
$("allow-download").onclick = action(async () => {
  $("ask-download").close();
  await finding.start({ may_download: true });
});
$("build-now").onclick = action(async () => {
  await allSaved();
  const { state } = await api("build");
  if (state !== "running") await build.start();
  location.hash = "speak";
});
