// Work the whole page with one switch. A highlight steps through the parts that are marked `data-scan`. The switch
// enters a part, or presses a control. After one round inside a part, the highlight goes back out.
import { openDialog } from "./common.js";
import { preferences } from "./device.js";

const STOPS = "[data-scan], button, a, label.tick";
const MOST_CHOICES = 10; // More are offered in blocks.
const FIRST_STEP = 1.5; // Times the usual step: a hand needs a moment between two presses.
const BOUNCE_MS = 200; // A second press within this time was not meant.

let mode = "off"; // Or "key" or "tap".
let root; // The page, or the dialog in front of it.
let levels = []; // From the outside in: the elements of each part that was entered.
let position = 0;
let highlighted = [];
let timer;
let lastPress = 0;

export function setScanning(wanted) {
  mode = wanted;
  document.body.classList.toggle("scanning", mode !== "off");
  restart();
}

/** `inside` is a part to enter at once. */
function restart(inside) {
  root = openDialog() ?? document.body;
  levels = inside ? [[root], [inside]] : [[root]];
  moveTo(0);
}

function moveTo(next) {
  clearTimeout(timer);
  for (const own of highlighted) own.classList.remove("highlighted");
  if (mode === "off") return;
  position = next;
  highlighted = choicesOf(levels.at(-1))[position] ?? [];
  for (const own of highlighted) own.classList.add("highlighted");
  highlighted[0]?.scrollIntoView({ block: "nearest" });
  timer = setTimeout(step, 1000 * preferences.stepSeconds * (position ? 1 : FIRST_STEP));
}

function step() {
  if (position + 1 < choicesOf(levels.at(-1)).length) return moveTo(position + 1);
  if (levels.length > 1) levels.pop();
  return moveTo(0);
}

function press() {
  if (performance.now() - lastPress < BOUNCE_MS) return;
  lastPress = performance.now();
  const elements = opened(highlighted);
  if (elements.length > 1) {
    levels.push(highlighted);
    moveTo(0);
    return;
  }
  const [control] = elements;
  const keyboard = control?.closest("[data-keyboard-for]");
  control?.click();
  restart(keyboard && !("endsTyping" in control.dataset) ? keyboard : null);
}

/** What to offer one after another, each as a list of elements. */
function choicesOf(elements) {
  const parts = opened(elements);
  const size = parts.length > MOST_CHOICES ? Math.ceil(Math.sqrt(parts.length)) : 1;
  const choices = [];
  for (let first = 0; first < parts.length; first += size) choices.push(parts.slice(first, first + size));
  return choices;
}

/** A part that stands alone gives way to what is in it. */
function opened(elements) {
  const shown = elements.filter(isShown);
  return shown.length === 1 && isPart(shown[0]) ? opened(partsOf(shown[0])) : shown;
}

function partsOf(container) {
  const isOwn = (stop) => (stop.parentElement.closest("[data-scan]") ?? root) === container;
  const isEmpty = (stop) => isPart(stop) && !partsOf(stop).length;
  return [...container.querySelectorAll(STOPS)].filter((stop) => isShown(stop) && isOwn(stop) && !isEmpty(stop));
}

const isPart = (own) => own === root || "scan" in own.dataset;

const isShown = (own) => own.getClientRects().length > 0;

function swallow(event) {
  event.preventDefault();
  event.stopImmediatePropagation();
}

function onKey(event) {
  if (mode !== "key" || ![" ", "Enter"].includes(event.key)) return;
  swallow(event);
  if (event.type === "keydown" && !event.repeat) press();
}

function onPointer(event) {
  const isFromKeyboardOrScript = event.type === "click" && event.detail === 0;
  if (mode !== "tap" || isFromKeyboardOrScript) return;
  swallow(event);
  if (event.type === "pointerdown") press();
}

for (const kind of ["keydown", "keyup"]) addEventListener(kind, onKey, true);
for (const kind of ["pointerdown", "mousedown", "click", "contextmenu"]) addEventListener(kind, onPointer, true);
// A dialog has opened or closed.
new MutationObserver(() => restart()).observe(document.body, { subtree: true, attributeFilter: ["open"] });
