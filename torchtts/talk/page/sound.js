// Have the server speak a text, and play each sentence as it arrives.
import { Unavailable, request } from "./common.js";
import { preferences } from "./device.js";

const PATIENCE_MS = 20000; // A lost network gives no error for minutes.

const context = new AudioContext();
let ready = new Map(); // The sentences of each quick reply, which can then be said with no network.
let stopper = new AbortController();
let queue = Promise.resolve();

/** Say a text after those that came before. `onStart` is called at its first sound, and so never if it is stopped first. */
export function say(text, { onStart, trying } = {}) {
  const { signal } = stopper;
  const sentences = (!trying && ready.get(text)) || fetchSentences(text, trying, signal);
  const turn = queue.then(() => play(sentences, signal, onStart));
  queue = turn.catch(() => {}); // The caller hears of it.
  return turn;
}

/** Also drops what is waiting its turn. */
export function stop() {
  stopper.abort();
  stopper = new AbortController();
  queue = Promise.resolve();
  document.body.classList.remove("speaking");
}

/** Keep the sound of these texts, in place of any that were kept before. */
export async function prepare(texts) {
  const fresh = new Map();
  for (const text of texts) {
    try {
      const sentences = [];
      for await (const sentence of fetchSentences(text)) sentences.push(sentence);
      fresh.set(text, sentences);
    } catch (error) {
      if (error instanceof Unavailable) return; // What was kept is then all that can be said.
    }
  }
  ready = fresh;
}

async function play(sentences, signal, onStart) {
  const sources = [];
  let nextStart = 0;
  let ended;
  const silence = () => sources.forEach((source) => source.stop());
  signal.addEventListener("abort", silence);
  try {
    for await (const buffer of sentences) {
      if (signal.aborted) return;
      const source = new AudioBufferSourceNode(context, { buffer });
      source.connect(context.destination);
      nextStart = Math.max(nextStart, context.currentTime);
      source.start(nextStart);
      nextStart += buffer.duration;
      ended = new Promise((resolve) => { source.onended = resolve; });
      sources.push(source);
      document.body.classList.add("speaking");
      if (sources.length === 1) onStart?.();
    }
  } catch (error) {
    if (!signal.aborted) throw error;
  } finally {
    await ended;
    signal.removeEventListener("abort", silence);
    if (!signal.aborted) document.body.classList.remove("speaking");
  }
}

/** The server sends a line for each sentence: a WAV file in base64. */
async function* fetchSentences(text, trying, signal) {
  const reply = await patiently(request("speak", { text, rate: preferences.rate, trying }, signal));
  const reader = reply.body.pipeThrough(new TextDecoderStream()).getReader();
  let unfinished = "";
  for (;;) {
    const { done, value } = await patiently(reader.read().catch(() => Promise.reject(new Unavailable())));
    if (done) return;
    const lines = (unfinished + value).split("\n");
    unfinished = lines.pop();
    for (const line of lines) yield context.decodeAudioData(bytesOf(line).buffer);
  }
}

function bytesOf(base64) {
  const characters = atob(base64);
  const bytes = new Uint8Array(characters.length);
  for (let index = 0; index < bytes.length; index++) bytes[index] = characters.charCodeAt(index);
  return bytes;
}

function patiently(promise) {
  const givingUp = new Promise((_, reject) => { setTimeout(() => reject(new Unavailable()), PATIENCE_MS); });
  return Promise.race([promise, givingUp]);
}

// Browsers allow sound only after a key or a touch, and a tablet suspends it whenever it sleeps.
for (const kind of ["keydown", "pointerup"]) addEventListener(kind, () => context.resume(), true);
// Otherwise an iPad in silent mode says nothing.
if (navigator.audioSession) navigator.audioSession.type = "playback";
