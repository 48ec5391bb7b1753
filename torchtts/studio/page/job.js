// Follow long work on the server: a build, or the finding of words.
import { api, listItems, notify, roughly, setText } from "./common.js";

const POLL_MS = 700;

/**
 * `panel` has the buttons, the bar and the messages. `states` has a sentence for each state but "running".
 * `onStatus(state, hasJustFinished)` is awaited after each look at the server.
 */
export function job(path, panel, states, onStatus) {
  const part = (name) => panel.querySelector(`.${name}`);
  let poll;
  let wasRunning = false;

  async function watch() {
    clearTimeout(poll);
    const status = await api(path);
    const isRunning = status.state === "running";
    const hasJustFinished = wasRunning && status.state === "done";
    wasRunning = isRunning;
    draw(status, isRunning);
    if (isRunning) {
      clearTimeout(poll);
      poll = setTimeout(() => watch().catch((error) => notify(error.message)), POLL_MS);
    }
    await onStatus(status.state, hasJustFinished);
  }

  function draw({ state, step, percent, seconds_left: left, messages }, isRunning) {
    if (!isRunning && document.activeElement === part("cancel")) part("start").focus();
    part("start").ariaDisabled = isRunning ? "true" : null;
    part("cancel").hidden = !isRunning;
    part("running").hidden = !isRunning;
    if (percent) part("bar").value = percent;
    else part("bar").removeAttribute("value"); // It then only shows that something is going on.
    setText(part("time-left"), left ? `${percent} % done, about ${roughly(left)} left.` : "");
    setText(part("state"), isRunning ? `${step}…` : states[state]);
    part("messages").classList.toggle("fault", state === "failed");
    part("messages").replaceChildren(...listItems(messages));
  }

  async function tell(route, body) {
    await api(route, body);
    wasRunning = true;
    await watch();
  }

  return { watch, start: (body = {}) => tell(path, body), cancel: () => tell(`${path}/cancel`, {}) };
}
