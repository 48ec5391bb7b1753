// Read the script, a sentence at a time.
import { showMissingSounds } from "./advice.js";
import { $, action, api, button, counted, element, fields, list, playRecording, recordLink, setText } from "./common.js";
import * as microphone from "./microphone.js";
import * as outbox from "./outbox.js";
import { recorder } from "./recorder.js";

const SHORTCUTS = { " ": "record", ArrowLeft: "previous", ArrowRight: "next", p: "replay", s: "show-score" };
const FIRST_BUILD_MINUTES = 2;
const skipped = new Set(); // Sentences that the user went past, which are not offered again today.
let script = [];
let place = 0;
let lastSaved;

const inUse = (prompt) => prompt.takes.find((take) => take.used);
const isFlagged = (prompt) => inUse(prompt)?.good === false;
const isOpen = ({ take, text }) => !take && !skipped.has(text) && !outbox.isWaiting(text);

const recording = recorder($("record"), { idle: "Record", recording: "Stop" }, { start: () => say(""), stop: save });

export const leave = microphone.interrupt;

export async function show(asked) {
  if (recording.isBusy()) return;
  const project = await api("project");
  await load();
  if (recording.isBusy()) return; // The user has begun with the sentence that was showing.
  $("show-score").hidden = !project.is_english;
  $("prompt").lang = project.language;
  const latest = script.findLast((prompt) => prompt.takes.length);
  await moveToText(asked.get("text") ?? (latest && isFlagged(latest) ? latest.text : null));
  showFlag();
  if (script.length && document.activeElement.tagName === "H1") $("record").focus({ preventScroll: true });
}

async function load() {
  const [prompts, progress] = await Promise.all([api("script"), api("progress")]);
  script = prompts;
  $("no-script").hidden = script.length > 0;
  if (!script.length) $("from-text").open = true;
  const flagged = script.filter(isFlagged);
  $("flagged").hidden = !flagged.length;
  $("again").replaceChildren(...flagged.map((prompt) => element("li", {}, recordLink(prompt.text), ` ${inUse(prompt).faults[0]}`)));
  showProgress(progress);
  showMissingSounds($("missing-in-takes"), script, progress);
}

function showProgress({ takes, minutes, outlook, goal, minutes_left: left }) {
  $("goal").max = goal?.minutes ?? (minutes + left || 1);
  $("goal").value = minutes;
  const sentences = [`${counted(takes, "good take")}, ${minutes.toFixed(1)} minutes.`];
  if (takes) sentences.push(`Built now, it would be ${outlook}.`);
  if (goal) sentences.push(`At ${goal.minutes} minutes, expect ${goal.outlook}.`);
  else if (left) sentences.push(`The rest of the script lasts about ${counted(Math.ceil(left), "minute")}.`);
  $("progress").textContent = sentences.join(" ");
  $("try-it").hidden = minutes < FIRST_BUILD_MINUTES;
}

/** To this sentence, or else to the most useful one that is still open. */
function moveToText(text) {
  const prompt = script.find((own) => own.text === text) ?? script.find(isOpen) ?? script.find((own) => !own.take);
  return moveTo(prompt ? script.indexOf(prompt) : place);
}

async function moveTo(index) {
  place = Math.max(0, Math.min(index, script.length - 1));
  const prompt = script[place];
  $("recorder").hidden = !prompt;
  if (!prompt) return;
  const position = [`Sentence ${place + 1}`];
  if (prompt.own) position.push("one of your own");
  if (prompt.take) position.push("recorded");
  $("position").textContent = position.join(", ");
  setText($("prompt"), prompt.text);
  $("replay").disabled = !(prompt.take ?? lastSaved);
  $("remove-phrase").hidden = !prompt.own || prompt.takes.length > 0;
  $("prompt-takes").hidden = !prompt.takes.length;
  $("takes").replaceChildren(...prompt.takes.map(takeRow));
  // The server escapes the text in the score.
  if (!$("score").hidden) $("notes").innerHTML = (await api("score", { text: prompt.text })).html;
}

function takeRow({ id, used, good, faults }, index) {
  const name = `take ${index + 1}`;
  const choose = async () => {
    await api("takes/choose", { id });
    await reload();
    say(`Take ${index + 1} is now the one in use.`);
    $("record").focus();
  };
  const row = element("li", { className: "row" }, button(`Play ${name}`, () => playRecording(id)));
  if (!used) row.append(button(`Use ${name}`, choose));
  else if (!good) row.append(button(`Keep ${name} anyway`, choose));
  if (used) row.append(element("strong", {}, "In use."));
  row.append(element("span", { className: "fault wide" }, faults.join(" ")));
  return row;
}

async function reload() {
  const text = script[place]?.text;
  await load();
  await moveToText(text);
}

function say(message, faults = []) {
  $("verdict").className = faults.length ? "callout" : "";
  $("verdict").replaceChildren(message, faults.length ? list(faults) : "");
}

function showFlag() {
  if (script[place] && isFlagged(script[place])) say("Please record this again.", inUse(script[place]).faults);
  else say("");
}

async function save(sound) {
  const text = $("prompt").textContent; // The script may have been reordered meanwhile.
  const saved = await outbox.send(text, sound);
  if (saved) {
    lastSaved = saved.id;
    await load();
    say(verdict(text, saved), saved.faults);
  }
  await moveToText(saved?.faults.length ? text : null);
}

function verdict(text, { faults, used }) {
  if (!faults.length) {
    return script.every((prompt) => prompt.take) ? "Saved. That is the whole script: go on to Build and speak." : "Saved.";
  }
  const earlierIsGood = !used && !isFlagged(script.find((prompt) => prompt.text === text));
  return earlierIsGood ? "Your earlier take is better, and stays in use." : "Saved, but please record it again.";
}

async function step(by) {
  if (recording.isBusy()) return;
  if (by > 0) skipped.add(script[place].text);
  await moveTo(place + by);
  showFlag();
}

const adding = (path, noun) => action(async ({ target }) => {
  if (recording.isBusy()) throw new Error("Stop recording first.");
  const { added } = await api(path, fields(target));
  target.reset();
  target.closest("details").open = false;
  await load();
  await moveToText(null);
  say(`Added ${counted(added, noun)} to the script.`);
  $("record").focus();
});

$("previous").onclick = action(() => step(-1));
$("next").onclick = action(() => step(1));
$("replay").onclick = action(() => recording.isBusy() || playRecording(script[place].take ?? lastSaved));
$("show-score").onclick = action(() => {
  $("score").hidden = !$("score").hidden;
  $("show-score").ariaExpanded = String(!$("score").hidden);
  return moveTo(place);
});
$("remove-phrase").onclick = action(async () => {
  if (recording.isBusy()) return;
  await api("phrases/remove", { text: script[place].text });
  await reload();
  say("Removed.");
  $("record").focus();
});
$("phrases").onsubmit = adding("phrases", "phrase");
$("new-script").onsubmit = adding("script", "sentence");

addEventListener("resent", action(() => recording.isBusy() || reload()));
addEventListener("keydown", (event) => {
  const { target, key } = event;
  const wanted = $(SHORTCUTS[key]);
  // Shortcuts work only at the recorder, and Space on a button presses that button.
  const isAtRecorder = target.closest("#recorder") || target.matches("body, h1");
  const isForBrowser = event.ctrlKey || event.metaKey || event.altKey || (key === " " && target.matches("button"));
  if (!wanted?.checkVisibility() || !isAtRecorder || isForBrowser) return;
  event.preventDefault();
  if (!event.repeat) wanted.click();
});
