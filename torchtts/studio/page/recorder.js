// One button that starts and stops a recording, which also stops when the user leaves.
import { action, silence } from "./common.js";
import * as microphone from "./microphone.js";

const LONGEST_MS = 38000; // Just under the longest take that the server accepts.

/** `on` has `start()`, and `stop(sound)`, which the button waits for. `labels` are for idle and for recording. */
export function recorder(button, labels, on) {
  let state = "idle"; // Or "waiting" or "recording".
  let timer;
  let isInterrupted;

  function setState(next) {
    state = next;
    button.ariaDisabled = next === "waiting" ? "true" : null;
    button.classList.toggle("live", next === "recording");
    if (next !== "waiting") button.textContent = labels[next];
  }

  async function start() {
    setState("waiting");
    silence();
    isInterrupted = false;
    try {
      await microphone.start();
    } finally {
      setState("idle");
    }
    if (isInterrupted) return microphone.close();
    timer = setTimeout(action(stop), LONGEST_MS);
    on.start();
    setState("recording");
  }

  async function stop() {
    clearTimeout(timer);
    setState("waiting");
    try {
      await on.stop(microphone.stop());
    } finally {
      setState("idle");
    }
  }

  button.onclick = action(async () => {
    if (state === "idle") await start();
    else if (state === "recording") await stop();
  });
  addEventListener("interrupt", () => {
    isInterrupted = true;
    if (state === "recording") action(stop)();
  });
  addEventListener("beforeunload", (event) => {
    if (state !== "idle") event.preventDefault();
  });
  return { isBusy: () => state !== "idle" };
}
