// Show the text to someone, as large as the screen allows.
import { $, action } from "./common.js";
import { currentText } from "./composer.js";

const LARGEST_PX = 240;
const SMALLEST_PX = 28; // A text that is too long even for this scrolls.
const SHRINK = 0.92;

const shown = $("large-text");

function fit() {
  const overflows = () => shown.scrollHeight > shown.clientHeight || shown.scrollWidth > shown.clientWidth;
  for (let size = LARGEST_PX; size >= SMALLEST_PX; size *= SHRINK) {
    shown.style.fontSize = `${size}px`;
    if (!overflows()) return;
  }
}

$("show-large").onclick = action(() => {
  shown.textContent = currentText();
  $("large").showModal();
  fit();
});
$("turn").onclick = () => {
  $("turn").ariaPressed = String(shown.classList.toggle("turned"));
};
addEventListener("resize", fit);
