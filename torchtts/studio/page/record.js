import { $, action, api, fields } from "./common.js";
import { openMicrophone } from "./microphone.js";

const LONGEST_MS = 38000;
let script = [];
let place = 0;
let microphone;
let state = "idle"; // Or "waiting", "recording", or "unsaved" when the server did not take the last take.
let take;
let lastSaved;
let timer;

export async function show() {
  if (state !== "idle") return;
  script = await api("script");
  await moveTo(Math.max(script.findIndex((prompt) => !prompt.take), 0));
  await showProgress();
}

async function moveTo(index) {
  if (state !== "idle") return;
  place = Math.max(0, Math.min(index, script.length - 1));
  const prompt = script[place];
  $("position").textContent = `Prompt ${place + 1} of ${script.length}${prompt.take ? ", recorded. Recording it again keeps the earlier take." : ""}`;
  $("prompt").textContent = prompt.text;
  $("replay").disabled = !(prompt.take ?? lastSaved);
  // The server escapes the text in the score.
  if (!$("score").hidden) $("notes").innerHTML = (await api("score", { text: prompt.text })).html;
}

async function showProgress() {
  const { takes, minutes, diphones } = await api("progress");
  $("progress").textContent = `${takes} takes, ${minutes.toFixed(1)} minutes. They cover ${diphones} pairs of sounds; a full voice has about 1,200.`;
}

function setState(next) {
  state = next;
  const labels = { idle: "Record (Space)", waiting: "Wait…", recording: "Stop (Space)", unsaved: "Save the take again (Space)" };
  $("record").textContent = labels[next];
  $("record").classList.toggle("live", next === "recording");
}

async function start() {
  setState("waiting");
  try {
    microphone ??= await openMicrophone((level) => { $("level").value = level; });
  } finally {
    setState("idle");
  }
  microphone.start();
  timer = setTimeout(action(toggle), LONGEST_MS);
  $("verdict").textContent = "";
  setState("recording");
}

async function save() {
  setState("waiting");
  let saved;
  try {
    saved = await api(`takes?${new URLSearchParams({ text: script[place].text })}`, take);
  } catch (error) {
    setState(error.message.includes("does not answer") ? "unsaved" : "idle");
    throw error;
  }
  setState("idle");
  script[place].take = lastSaved = saved.id;
  const isLast = script.every((prompt) => prompt.take);
  $("verdict").className = saved.faults.length ? "fault" : "";
  $("verdict").textContent = saved.faults.length
    ? `Saved, but please record it again. ${saved.faults.join(" ")}`
    : `Saved.${isLast ? " That is the whole script: go on to Build and speak." : ""}`;
  await moveTo(place + (saved.faults.length ? 0 : 1));
  await showProgress();
}

async function toggle() {
  if (state === "idle") return start();
  if (state === "recording") {
    clearTimeout(timer);
    take = microphone.stop();
  }
  if (state !== "waiting") await save();
}

$("record").onclick = action(toggle);
$("previous").onclick = action(() => moveTo(place - 1));
$("next").onclick = action(() => moveTo(place + 1));
$("replay").onclick = action(() => new Audio(`/api/audio?${new URLSearchParams({ id: script[place].take ?? lastSaved })}`).play());
$("show-score").onclick = action(() => {
  $("score").hidden = !$("score").hidden;
  return moveTo(place);
});
$("new-script").onsubmit = action(async ({ target }) => {
  await api("script", fields(target));
  target.closest("details").open = false;
  await show();
});

addEventListener("keydown", (event) => {
  const button = { " ": "record", ArrowLeft: "previous", ArrowRight: "next", p: "replay", s: "show-score" }[event.key];
  const isTyping = event.target.closest("details") || event.ctrlKey || event.metaKey || event.altKey;
  if (!button || $("view-record").hidden || isTyping) return;
  event.preventDefault();
  document.activeElement.blur();
  if (!event.repeat) $(button).click();
});
addEventListener("beforeunload", (event) => {
  if (state !== "idle") event.preventDefault();
});
