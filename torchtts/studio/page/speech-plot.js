// A spoken sentence's words, phones and joins, with its pitch and the target for that.
import { INK, RED, fill, timeline } from "./canvas.js";

// In pixels.
const HEIGHT = 220;
const WORDS_HEIGHT = 24;
const WORDS_BASELINE = 17;
const PITCH_BOTTOM = 190;
const PITCH_HEIGHT = 160;
const PHONES_BASELINE = 212;
const LEAST_SCALE = 400; // A second.

const TAIL_SECONDS = 0.3;
const PITCH_MARGIN = 1.3; // A ratio, beyond the lowest and the highest target.

/** `onUnit` is given the unit that is clicked. */
export function drawSpeech(canvas, speech, onUnit) {
  const seconds = (speech.words.at(-1)?.end ?? 0) + TAIL_SECONDS;
  const { context, scale } = timeline(canvas, seconds, HEIGHT, LEAST_SCALE);
  drawLabels(context, scale, speech);
  for (const time of speech.joins) fill(context, "#7aa7ea", time * scale, WORDS_HEIGHT, 1, PITCH_BOTTOM - WORDS_HEIGHT);
  drawPitch(context, scale, speech);
  canvas.onclick = ({ offsetX }) => {
    const time = offsetX / scale;
    const unit = speech.units.find(({ start, end }) => start <= time && time < end);
    if (unit) onUnit(unit);
  };
}

function drawLabels(context, scale, { words, units }) {
  for (const { text, start, end } of words) {
    fill(context, "#deece8", start * scale + 1, 0, (end - start) * scale - 2, WORDS_HEIGHT);
    context.fillStyle = INK;
    context.fillText(text, ((start + end) / 2) * scale, WORDS_BASELINE);
  }
  for (let second = 1; second < units.length; second += 2) { // Two units make a phone.
    const left = units[second - 1].start * scale;
    const right = units[second].end * scale;
    context.fillText(units[second].text.replace(/\d/, ""), (left + right) / 2, PHONES_BASELINE, right - left - 1);
  }
}

function drawPitch(context, scale, { target, f0 }) {
  const targets = target.map(([, hertz]) => hertz);
  const low = Math.min(...targets) / PITCH_MARGIN;
  const high = Math.max(...targets) * PITCH_MARGIN;
  const y = (hertz) => PITCH_BOTTOM - (PITCH_HEIGHT * Math.log(hertz / low)) / Math.log(high / low);
  for (const [time, hertz] of target) fill(context, RED, time * scale - 2, y(hertz) - 1, 4, 3);
  for (const [time, hertz] of f0) fill(context, "#000", time * scale, y(hertz), 2, 2);
}
