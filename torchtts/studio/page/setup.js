// Choose the microphone, and check the room.
import { $, action, api, element, list, play } from "./common.js";
import * as microphone from "./microphone.js";
import { recorder } from "./recorder.js";

const LATER_HOURS = 6; // After so long, the room or the microphone may have changed.
const TRIAL_SENTENCE = "Pack a picnic basket, and take the path up to the top of the cliff.";
let trial;

export const leave = microphone.interrupt;

export const isDue = (project) => project.hours_since_last_take > LATER_HOURS;

export async function show() {
  const project = await api("project");
  $("welcome-back").hidden = !isDue(project);
  $("trial-sentence").textContent = project.is_english ? TRIAL_SENTENCE : "Say any two sentences in your language.";
  await listDevices();
}

async function listDevices() {
  $("devices").replaceChildren(...await microphone.devices());
  $("devices-label").hidden = !$("devices").length;
}

function startCheck() {
  $("room").replaceChildren();
  listDevices();
}

async function finishCheck(sound) {
  URL.revokeObjectURL(trial);
  trial = URL.createObjectURL(sound);
  $("hear-check").hidden = false;
  const { faults, compared } = await api("room", sound);
  $("room").className = faults.length ? "callout" : "callout good";
  if (faults.length) {
    const advice = "This could be better. Try the advice and check again, or go on as it is.";
    $("room").replaceChildren(element("p", {}, advice), list(faults));
  } else {
    const match = compared ? " It matches your earlier takes." : "";
    const praise = `The level is good, and there is little noise or echo.${match} You are ready to record.`;
    $("room").replaceChildren(element("p", {}, praise));
  }
}

recorder($("check"), { idle: "Start the check", recording: "Stop the check" }, { start: startCheck, stop: finishCheck });

$("allow").onclick = action(async () => {
  await listDevices();
  if ($("devices").value) await microphone.choose($("devices").value);
  else await microphone.open();
  await listDevices();
});
$("devices").onchange = action(({ target }) => microphone.choose(target.value));
$("hear-check").onclick = action(() => play(trial));
