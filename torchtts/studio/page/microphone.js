// Uncompressed recording, with the browser's own processing off.

const PROBLEMS = {
  NotFoundError: "No microphone was found. Plug one in, and try again.",
  NotAllowedError: "The microphone was refused. Allow it for this page in the browser's address bar, and try again.",
  OverconstrainedError: "The microphone that you chose is not plugged in. Plug it in, or choose another under Set up.",
};
const METER_MS = 50;
const METER_FALL = 0.985; // Of the level, with each block of samples.
let opened; // The stream and its audio context, while the microphone is on.
let blocks = null; // The samples so far, while it records.
let peak = 0;

export async function open() {
  if (opened) return;
  const device = localStorage.getItem("microphone");
  const audio = { echoCancellation: false, noiseSuppression: false, autoGainControl: false, channelCount: 1 };
  if (device) audio.deviceId = { exact: device }; // Another microphone must never stand in unnoticed.
  const stream = await navigator.mediaDevices.getUserMedia({ audio }).catch((error) => {
    throw new Error(PROBLEMS[error.name] ?? "The microphone cannot be opened. Close other programs that use it.");
  });
  const context = new AudioContext();
  await context.audioWorklet.addModule("capture.js");
  const capture = new AudioWorkletNode(context, "capture", { numberOfOutputs: 0 });
  context.createMediaStreamSource(stream).connect(capture);
  capture.port.onmessage = ({ data }) => {
    blocks?.push(data);
    peak = data.reduce((most, sample) => Math.max(most, Math.abs(sample)), peak * METER_FALL);
  };
  stream.getAudioTracks()[0].onended = interrupt; // It was unplugged.
  close();
  opened = { stream, context, meter: setInterval(showLevel, METER_MS) };
}

export function close() {
  if (!opened) return;
  opened.stream.getTracks().forEach((track) => track.stop());
  opened.context.close();
  clearInterval(opened.meter);
  opened = null;
  blocks = null;
  peak = 0;
  showLevel();
}

/** Whoever is recording hears "interrupt" and stops, and then the microphone goes off. */
export function interrupt() {
  dispatchEvent(new Event("interrupt"));
  close();
}

export async function start() {
  await open();
  blocks = [];
}

/** What was recorded, as a WAV file. */
export function stop() {
  const take = wav(blocks, opened.context.sampleRate);
  blocks = null;
  return take;
}

/** The microphones that there are, as options. Browsers name them only once one has been allowed. */
export async function devices() {
  const inUse = opened?.stream.getAudioTracks()[0].getSettings().deviceId ?? localStorage.getItem("microphone");
  const all = await navigator.mediaDevices.enumerateDevices();
  const inputs = all.filter(({ kind, label }) => kind === "audioinput" && label);
  return inputs.map(({ label, deviceId }) => new Option(label, deviceId, false, deviceId === inUse));
}

export async function choose(device) {
  interrupt();
  localStorage.setItem("microphone", device);
  await open();
}

function showLevel() {
  for (const meter of document.querySelectorAll("meter.level")) meter.value = 20 * Math.log10(peak + 1e-6);
}

function wav(samples, rate) {
  const size = samples.reduce((total, block) => total + block.byteLength, 0);
  const floatMono = 3 | (1 << 16);
  const fourBytesEach = 4 | (32 << 16);
  const words = (...values) => new Uint32Array(values);
  const format = words(16, floatMono, rate, 4 * rate, fourBytesEach);
  return new Blob(["RIFF", words(36 + size), "WAVEfmt ", format, "data", words(size), ...samples], { type: "audio/wav" });
}

document.addEventListener("visibilitychange", () => {
  if (document.hidden) interrupt();
});
