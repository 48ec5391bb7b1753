// A take stays in the browser's own storage until the server has confirmed it, and is sent again until then.
import { $, Unavailable, api, counted, notify, query } from "./common.js";

const RETRY_MS = 3000;
const waiting = new Map(); // By key. It also holds what the browser had no room to store.
let folder; // Another project may be served at this address another day, and must not get these takes.
let timer;

const finished = (asked) => new Promise((resolve, reject) => {
  asked.onsuccess = () => resolve(asked.result);
  asked.onerror = () => reject(asked.error);
});

const database = (async () => {
  const opening = indexedDB.open("torchtts-studio");
  opening.onupgradeneeded = () => opening.result.createObjectStore("takes", { keyPath: "key" });
  return finished(opening);
})();

/** The result of `use(store)`, or undefined where the browser will not store anything. */
async function stored(use) {
  try {
    return await finished(use((await database).transaction("takes", "readwrite").objectStore("takes")));
  } catch {
    return undefined;
  }
}

async function forget({ key }) {
  waiting.delete(key);
  await stored((takes) => takes.delete(key));
}

/** The server's answer, or null if the take has to wait. One that the server refuses is given up. */
async function deliver(take) {
  try {
    if (take.wasDelayed && (await api("project")).folder !== take.folder) throw new Unavailable("Another folder is open.");
    const saved = await api(`takes?${query({ text: take.text })}`, take.sound);
    await forget(take);
    return saved;
  } catch (error) {
    if (!(error instanceof Unavailable)) {
      await forget(take);
      throw error;
    }
    waiting.set(take.key, { ...take, wasDelayed: true });
    const state = `${counted(waiting.size, "take")} not saved yet, but kept in this browser and sent again by itself.`;
    notify(`${state} ${error.message}`, $("unsaved"));
    timer ??= setTimeout(retry, RETRY_MS);
    return null;
  }
}

async function retry() {
  for (const take of [...waiting.values()]) {
    const saved = await deliver(take).catch((error) => notify(error.message));
    if (saved === null) break;
    dispatchEvent(new Event("resent"));
  }
  timer = waiting.size ? setTimeout(retry, RETRY_MS) : null;
  if (!waiting.size) notify("", $("unsaved"));
}

export async function send(text, sound) {
  const take = { key: `${Date.now()}`, folder, text, sound };
  await stored((takes) => takes.put(take));
  return deliver(take);
}

/** Send what an earlier visit could not. */
export async function resend() {
  ({ folder } = await api("project"));
  for (const take of (await stored((takes) => takes.getAll())) ?? []) {
    if (take.folder === folder) waiting.set(take.key, take);
  }
  await retry();
}

export const isWaiting = (text) => [...waiting.values()].some((take) => take.text === text);

addEventListener("beforeunload", (event) => {
  if (waiting.size) event.preventDefault();
});
