// Say what the recordings and the voice lack, and what to record next.
import { $, api, counted, element, list, listItems, notify, recordLink } from "./common.js";

const SUGGESTED = 3; // Sentences.

/** Fill the notices that the voice is out of date, and return what the server knows of it. */
export async function showStaleness() {
  const voice = await api("voice");
  const lacks = [];
  if (voice.newer.recordings) lacks.push(counted(voice.newer.recordings, "newer recording"));
  if (voice.newer.corrections) lacks.push("your latest corrections");
  const message = `Your voice does not have ${lacks.join(" or ")} yet. Build it again to bring it up to date.`;
  for (const notice of document.querySelectorAll(".stale")) notify(lacks.length ? message : "", notice);
  return voice;
}

/** Name the sounds that no recording has, with the next sentences that hold them. */
export function showMissingSounds(target, script, { takes, missing_sounds: sounds }) {
  target.hidden = !takes || !sounds;
  const links = script.filter((prompt) => prompt.has_missing_sound).map(({ text }) => recordLink(text));
  const remedy = links.length ? "Please record:" : "Add sentences with them under Record.";
  target.replaceChildren(element("p", {}, `Your recordings still lack ${sounds}. ${remedy}`));
  if (links.length) target.append(list(links.slice(0, SUGGESTED)));
}

export async function showAdvice() {
  const [voice, script, progress] = await Promise.all([showStaleness(), api("script"), api("progress")]);
  showMissingSounds($("missing-in-voice"), script, progress);
  $("advice").hidden = !voice.is_built;

  const open = script.filter((prompt) => !prompt.take && !prompt.has_missing_sound).slice(0, SUGGESTED);
  const sentences = [];
  if (progress.goal) {
    const more = counted(Math.ceil(progress.goal.minutes - progress.minutes), "more minute");
    sentences.push(`With ${more}, expect ${progress.goal.outlook}.`);
  }
  sentences.push(open.length ? "These sentences would help." : "You can add your own phrases under Record.");
  $("outlook").textContent = sentences.join(" ");

  const retakes = voice.left_out.map(({ text, reason }) => (
    element("li", {}, recordLink(text), ` The build left your take out: ${reason}.`)
  ));
  $("suggestions").replaceChildren(...retakes, ...listItems(open.map(({ text }) => recordLink(text))));
}
