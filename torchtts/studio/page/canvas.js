// Drawing along a time axis.

export const INK = "#1f2a2c";
export const RED = "#d4372b";
const WIDEST = 16000; // Pixels. Browsers refuse a much wider canvas.

/** Size a canvas for `seconds` of sound, and return its context and its scale in pixels a second. */
export function timeline(canvas, seconds, height, leastScale) {
  canvas.width = Math.min(Math.max(canvas.parentElement.clientWidth, seconds * leastScale), WIDEST);
  canvas.height = height;
  const context = canvas.getContext("2d");
  context.font = "13px sans-serif";
  context.textAlign = "center";
  return { context, scale: canvas.width / seconds };
}

export function fill(context, colour, ...rectangle) {
  context.fillStyle = colour;
  context.fillRect(...rectangle);
}
