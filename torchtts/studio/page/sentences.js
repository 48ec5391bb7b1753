// Check the words of the recordings that were brought in. A change is saved as soon as its field is left.
import { showMissingSounds } from "./advice.js";
import { $, action, api, button, counted, element, playRecording } from "./common.js";

const PAGE = 50; // Sentences that are shown at first, and added by each "Show more".

const unsaved = new Map(); // By id, the field of each text that has been changed.
let sentences = [];
let shownCount = PAGE;

export async function showSentences() {
  await allSaved();
  sentences = await api("imported");
  drawList();
  await showSummary();
}

/** Resolves once every change is on the disk, and fails if one cannot be saved. */
export async function allSaved() {
  for (const [id, field] of unsaved) {
    const text = field.value;
    await api("change", { id, text });
    if (field.value === text) unsaved.delete(id);
    sentences.find((sentence) => sentence.id === id).text = text;
    field.closest("li").querySelector(".saved").textContent = "Saved.";
  }
}

async function showSummary() {
  const [script, progress] = await Promise.all([api("script"), api("progress")]);
  const amount = `${counted(progress.takes, "recording")}, ${progress.minutes.toFixed(1)} minutes in all`;
  $("brought").textContent = `You have ${amount}. Expect ${progress.outlook}.`;
  $("ready").hidden = !progress.takes;
  showMissingSounds($("missing-in-brought"), script, progress);
}

function drawList() {
  $("check-words").hidden = !sentences.length;
  $("sentences").replaceChildren(...sentences.slice(0, shownCount).map(row));
  $("more-sentences").hidden = shownCount >= sentences.length;
}

function row(sentence, index) {
  const { id } = sentence;
  const name = `sentence ${index + 1}`;
  const status = element("span", { className: "saved hint", role: "status" });
  const field = element("textarea", { className: "wide", rows: 2, value: sentence.text, ariaLabel: `The words of ${name}` });
  field.oninput = () => {
    unsaved.set(id, field);
    status.textContent = "";
  };
  field.onblur = () => unsaved.size && action(allSaved)();
  field.onkeydown = (event) => event.key === "Enter" && action(allSaved)(event);

  const leaveOut = element("input", { type: "checkbox", checked: sentence.excluded, ariaLabel: `Leave out ${name}` });
  leaveOut.onchange = action(async () => {
    try {
      await api("change", { id, excluded: leaveOut.checked });
      sentence.excluded = leaveOut.checked;
    } finally {
      leaveOut.checked = sentence.excluded;
    }
    if (!field.value.trim()) { // An empty text cannot be saved, and no longer needs to be.
      unsaved.delete(id);
      field.value = sentence.text;
    }
    await showSummary();
  });

  const play = button("Play", () => playRecording(id), { ariaLabel: `Play ${name}` });
  const item = element("li", { className: "row" }, play, field, element("label", { className: "tick" }, leaveOut, "Leave out"), status);
  if (sentence.doubt) item.append(element("p", { className: "doubt fault" }, `The last build left this out: ${sentence.doubt}.`));
  return item;
}

$("more-sentences").onclick = action(async () => {
  await allSaved();
  const firstNew = shownCount;
  shownCount += PAGE;
  drawList();
  $("sentences").children[firstNew].querySelector("button").focus();
});
addEventListener("beforeunload", (event) => {
  if (unsaved.size) event.preventDefault();
});
