// A recording's waveform, spectrogram, pitch marks and labels, with boundaries that can be dragged.
import { INK, RED, fill, timeline } from "./canvas.js";

export const PAUSE = "pau";

// In pixels.
const WAVE = 90;
const SPECTRUM = 140;
const TIER = 26;
const HEIGHT = WAVE + SPECTRUM + 2 * TIER;
const TEXT_RISE = 8; // Of a label above the bottom of its tier.
const MARK_HEIGHT = 6;
const GRIP = 5; // How near a boundary must be taken.
const LEAST_DRAG = 2;
const LEAST_SCALE = 450; // A second.

const WAVE_SHARE = 0.85; // Of its strip, which the highest peak fills.
const CUT_STYLE = { width: 4, colour: "#14853b" };
const BOUNDARY_STYLE = { width: 1, colour: "#1d5fc4" };

/** The boundaries that can be moved. `change(to)` gives what the server must be told. */
export function handlesOf({ cut, phones }) {
  const named = ({ text }) => (text === PAUSE ? "a pause" : text);
  const cuts = (cut ?? []).map((time, side) => ({
    ...CUT_STYLE,
    name: side ? "The sentence's end" : "The sentence's start",
    time,
    change: (to) => ({ cut: cut.with(side, to) }),
  }));
  const boundaries = phones.slice(0, -1).map((phone, index) => ({
    ...BOUNDARY_STYLE,
    name: `Between ${named(phone)} and ${named(phones[index + 1])}`,
    time: phone.end,
    change: (to) => ({ boundary: [index, to] }),
  }));
  return [...cuts, ...boundaries];
}

/** `on` has `select(span)` and `change(change)`. Spans are [start, end], in seconds of the recording's file. */
export function edit(canvas, recording, samples, selection, on) {
  const { context, scale } = timeline(canvas, recording.seconds, HEIGHT, LEAST_SCALE);
  const x = (time) => (time - recording.start) * scale;
  const timeAt = ({ offsetX }) => recording.start + Math.max(offsetX, 0) / scale;
  const distance = (time, { offsetX }) => Math.abs(x(time) - offsetX);
  const shade = (colour, [start, end]) => fill(context, colour, x(start), 0, x(end) - x(start), HEIGHT);
  const handles = handlesOf(recording);
  let drag = null;

  drawWave(context, samples);
  context.drawImage(spectrogramImage(recording.spectrogram), 0, WAVE, canvas.width, SPECTRUM);
  for (const time of recording.marks) fill(context, RED, x(time), WAVE - MARK_HEIGHT, 0.7, MARK_HEIGHT);
  drawTier(context, recording.phones, HEIGHT - TIER, x);
  drawTier(context, recording.words, HEIGHT, x);
  for (const span of recording.banned) shade(`${RED}44`, span);
  const background = context.getImageData(0, 0, canvas.width, HEIGHT);

  function draw() {
    context.putImageData(background, 0, 0);
    if (selection) shade("#f2b70544", selection);
    for (const { time, width, colour } of handles) fill(context, colour, x(time) - width / 2, 0, width, HEIGHT - TIER);
  }

  function handleAt(event) {
    const near = handles.filter(({ time }) => distance(time, event) <= GRIP);
    return near.sort((first, second) => distance(first.time, event) - distance(second.time, event))[0];
  }

  function spanAt(event, time) {
    const tier = event.offsetY > HEIGHT - TIER ? recording.words : recording.phones;
    const clicked = tier.find(({ start, end }) => start <= time && time < end);
    return clicked && [clicked.start, clicked.end];
  }

  canvas.onpointerdown = (event) => {
    drag = { handle: handleAt(event), from: timeAt(event), moved: false };
    canvas.setPointerCapture(event.pointerId);
  };
  canvas.onpointermove = (event) => {
    canvas.style.cursor = drag?.handle || handleAt(event) ? "ew-resize" : "text";
    if (!drag) return;
    drag.moved ||= distance(drag.from, event) >= LEAST_DRAG;
    if (!drag.moved) return;
    const time = timeAt(event);
    if (drag.handle) drag.handle.time = time;
    else selection = [Math.min(drag.from, time), Math.max(drag.from, time)];
    draw();
  };
  canvas.onpointerup = (event) => {
    if (!drag) return;
    const { handle, moved, from } = drag;
    drag = null;
    if (handle && moved) {
      on.change(handle.change(handle.time));
      return;
    }
    if (!moved) selection = spanAt(event, from);
    draw();
    on.select(selection);
  };

  draw();
  if (selection) canvas.parentElement.scrollLeft = x(selection[0]) - canvas.parentElement.clientWidth / 2;
}

function drawWave(context, samples) {
  const peak = samples.reduce((most, sample) => Math.max(most, Math.abs(sample)), 1e-3);
  const y = (sample) => (WAVE / 2) * (1 - (WAVE_SHARE * sample) / peak);
  const step = samples.length / context.canvas.width;
  for (let column = 0; column < context.canvas.width; column++) {
    const part = samples.subarray(column * step, (column + 1) * step + 1);
    const top = y(Math.max(...part));
    const bottom = y(Math.min(...part));
    fill(context, INK, column, top, 1, bottom - top + 1);
  }
}

function drawTier(context, spans, bottom, x) {
  context.fillStyle = INK;
  for (const { text, start, end } of spans) {
    if (text !== PAUSE) context.fillText(text, x((start + end) / 2), bottom - TEXT_RISE, x(end) - x(start));
  }
}

/** `data` has a byte for each bin of each frame, in base64. It becomes the opacity of a black pixel. */
function spectrogramImage({ bins, data }) {
  const levels = atob(data);
  const image = new ImageData(levels.length / bins, bins);
  for (let index = 0; index < levels.length; index++) {
    const column = Math.floor(index / bins);
    const row = bins - 1 - (index % bins);
    image.data[4 * (row * image.width + column) + 3] = levels.charCodeAt(index);
  }
  const canvas = new OffscreenCanvas(image.width, image.height);
  canvas.getContext("2d").putImageData(image, 0, 0);
  return canvas;
}
