// What the studio's views share, on top of what it shares with the talk page.
import { element } from "./talk/common.js";

export * from "./talk/common.js";

export const query = (values) => new URLSearchParams(values);

export const options = (names) => names.map((name) => new Option(name, name));

export const listItems = (items) => items.map((item) => element("li", {}, item));

export const list = (items) => element("ul", {}, ...listItems(items));

/** A link that opens the recorder at a sentence. */
export const recordLink = (text) => element("a", { href: `#record?${query({ text })}` }, text);

export function roughly(seconds) {
  if (seconds < 90) return `${Math.max(5, 5 * Math.round(seconds / 5))} seconds`;
  return `${Math.round(seconds / 60)} minutes`;
}

const player = new Audio();

/** Only one thing sounds at a time. */
export function silence(except) {
  for (const audio of [player, ...document.querySelectorAll("audio")]) {
    if (audio !== except) audio.pause();
  }
}

export async function play(source) {
  silence();
  player.src = source;
  await player.play().catch((error) => {
    if (error.name !== "AbortError") throw new Error("That cannot be played."); // An abort only means that another began.
  });
}

export const playRecording = (id) => play(`api/audio?${query({ id })}`);

addEventListener("play", ({ target }) => silence(target), true);
