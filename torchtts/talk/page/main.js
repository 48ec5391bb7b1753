// Start the page, and keep it up to date with the computer.
import { $, action, api, notify } from "./common.js";
import "./fixing.js";
import "./large.js";
import { refresh, saved } from "./saved.js";
import { applyPreferences } from "./settings.js";
import "./shelves.js";
import { prepare } from "./sound.js";

const RETRY_MS = 3000;

async function start() {
  try {
    await Promise.all([showAbout(), refresh(), applyPreferences()]);
    notify("");
  } catch (error) {
    notify(error.message);
    setTimeout(start, RETRY_MS);
  }
}

async function showAbout() {
  const about = await api("about");
  $("voice").textContent = about.is_synthetic ? "The built-in voice, which is synthetic" : `Voice: ${about.voice}`;
  $("to-studio").hidden = !about.in_studio;
  $("open-tablet").hidden = !about.tablet;
  if (about.tablet) {
    $("tablet-code").src = about.tablet.code;
    $("tablet-url").textContent = about.tablet.url;
  }
  for (const id of ["text", "quick", "suggestions", "large-text"]) $(id).lang = about.language;
}

$("open-tablet").onclick = () => $("tablet").showModal();
$("renew").onclick = action(async () => {
  await api("tablet/renew", {});
  await showAbout();
});
for (const closer of document.querySelectorAll("[data-closes]")) {
  closer.onclick = () => closer.closest("dialog").close();
}
addEventListener("saved", ({ detail: changed }) => {
  if (changed.includes("phrases")) prepare(saved.phrases.quick);
});
document.addEventListener("visibilitychange", () => {
  if (!document.hidden) refresh().catch(() => {}); // The next thing that needs the computer says if it is gone.
});

$("text").focus();
start();
