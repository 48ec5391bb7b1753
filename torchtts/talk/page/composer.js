// The text box, and saying things. Typed text is kept until it has been heard, whatever goes wrong.
import { $, action, element, openDialog, setText } from "./common.js";
import { Completer } from "./completion.js";
import { recall, store } from "./device.js";
import { changeHistory, saved } from "./saved.js";
import * as sound from "./sound.js";

const TREMOR_MS = 700; // A second press of the same phrase within this time was not meant.

const box = $("text");
let unsaid = []; // What has left the box, and has not begun to sound.
let lastSaid = "";
let lastPress = { text: "", time: 0 };
let cleared = "";
let completer = new Completer([]);

export const tell = (message) => setText($("status"), message);

/** What the tools work on: the text in the box, or else the last that was said. */
export function currentText() {
  const text = box.value.trim() || latest();
  if (!text) throw new Error("Type something first.");
  return text;
}

/** For a button. It cuts short whatever is being said, as "Help!" cannot wait. */
export async function sayAtOnce(text) {
  const isRepeat = text === lastPress.text && performance.now() - lastPress.time < TREMOR_MS;
  if (isRepeat) return;
  lastPress = { text, time: performance.now() };
  sound.stop();
  await sound.say(text, { onStart: () => noteSaid(text) });
}

export async function sayTyped() {
  const entry = { text: box.value.trim() };
  if (!entry.text) return;
  unsaid.push(entry);
  setTyped("");
  const onStart = () => {
    unsaid = unsaid.filter((other) => other !== entry);
    keepDraft();
    noteSaid(entry.text);
  };
  try {
    await sound.say(entry.text, { onStart });
  } finally {
    if (unsaid.includes(entry)) giveBack();
  }
}

const latest = () => lastSaid || (saved.history.said[0]?.text ?? "");

function noteSaid(text) {
  lastSaid = text;
  tell(`“${text}”`);
  changeHistory("add", { text }).catch(() => tell(`“${text}” was said, but is not in the history.`));
}

const draft = () => [...unsaid.map(({ text }) => text), box.value].join(" ");

const keepDraft = () => store("draft", draft());

function giveBack() {
  const text = box.value ? draft() : draft().trimEnd();
  unsaid = [];
  setTyped(text);
}

function setTyped(text) {
  box.value = text;
  onTyping();
}

function onTyping() {
  keepDraft();
  if (box.value) cleared = "";
  setText($("clear").lastChild, cleared ? "Undo clear" : "Clear");
  showSuggestions();
}

function showSuggestions() {
  const buttons = completer.suggest(box.value).map(({ label, text }) => {
    const onclick = () => {
      const hadFocus = $("suggestions").contains(document.activeElement);
      setTyped(text);
      if (hadFocus) box.focus();
    };
    return element("button", { onclick }, element("span", {}, label));
  });
  $("suggestions").replaceChildren(...buttons);
}

function learn() {
  const { quick, groups } = saved.phrases;
  const phrases = [...quick, ...groups.flatMap((group) => group.phrases)];
  completer = new Completer([...saved.history.said, ...phrases.map((text) => ({ text, count: 1 }))]);
  if (!$("suggestions").contains(document.activeElement)) showSuggestions();
}

function clearOrUndo() {
  const restored = cleared;
  cleared = box.value;
  setTyped(restored);
}

function onKeyInBox(event) {
  if (event.isComposing) return;
  if (event.key === "Enter" && !event.shiftKey) {
    action(sayTyped)(event);
  } else if (event.key === "ArrowUp" && !box.value) {
    event.preventDefault();
    setTyped(latest());
  }
}

/** Wherever the focus has strayed, typing goes into the box. */
function onKeyAnywhere(event) {
  if (openDialog()) return;
  if (event.key === "Escape") sound.stop();
  const isShortcut = event.ctrlKey || event.metaKey || event.altKey;
  const isTyping = event.key === "Backspace" || /^\S$/u.test(event.key);
  if (isTyping && !isShortcut) box.focus();
}

/** A click or a tap on a button leaves the focus, and a tablet's keyboard, as they are. */
function keepFocus(event) {
  if (event.target.closest("main button")) event.preventDefault();
}

/** A trembling hand clicks twice, and the second click would take another completion or undo the first. */
function ignoreDoubleClick(event) {
  if (event.detail > 1 && event.target.closest("#suggestions, #clear, #shelf-tools")) event.stopPropagation();
}

box.oninput = onTyping;
box.onkeydown = onKeyInBox;
$("speak").onclick = action(sayTyped);
$("stop").onclick = action(sound.stop);
$("again").onclick = action(() => (latest() ? sayAtOnce(latest()) : tell("Nothing has been said yet.")));
$("clear").onclick = action(clearOrUndo);
addEventListener("keydown", onKeyAnywhere);
addEventListener("mousedown", keepFocus);
addEventListener("click", ignoreDoubleClick, true);
addEventListener("saved", learn);

setTyped((recall("draft") ?? "") + box.value); // Keys may have been pressed before this script ran.
