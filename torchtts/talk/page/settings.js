// The settings, and taking the phrases out and in.
import { $, action, counted, download, fields, notify, request, setText } from "./common.js";
import { preferences, store } from "./device.js";
import { addKeyboards } from "./keyboard.js";
import { changeHistory, importPhrases, saved } from "./saved.js";
import { setScanning } from "./scanning.js";
import { prepare } from "./sound.js";

const report = (message) => setText($("settings-status"), message);

export async function applyPreferences() {
  setScanning(preferences.switch);
  const hasSwitch = preferences.switch !== "off";
  // A tablet's own keyboard would cover what is being scanned.
  for (const { dataset } of document.querySelectorAll("[data-keyboard-for]")) {
    $(dataset.keyboardFor).inputMode = hasSwitch ? "none" : "text";
  }
  if (hasSwitch) await addKeyboards();
}

function open() {
  for (const [name, value] of Object.entries(preferences)) $("preferences").elements[name].value = value;
  $("keep-history").checked = saved.history.is_kept;
  report("");
  $("settings").showModal();
  notify("");
}

/** They take effect only now, so that one slip of a switch cannot turn the switch off. */
async function onClose() {
  Object.assign(preferences, fields($("preferences")));
  store("preferences", preferences);
  prepare(saved.phrases.quick); // At the new speed.
  await applyPreferences();
}

async function exportPhrases() {
  await download(await request("phrases/export"), "phrases.json");
  report("Your browser is saving phrases.json.");
}

async function exportBoards() {
  report("Speaking every phrase…");
  const reply = await request("phrases/boards").finally(() => report(""));
  await download(reply, "phrases.obz");
  const silent = Number(reply.headers.get("X-Without-Sound"));
  const caveat = silent ? ` It has no sound for ${counted(silent, "phrase")} that this voice cannot say.` : "";
  report(`Your browser is saving phrases.obz, in the Open Board Format.${caveat}`);
}

async function bringIn({ target }) {
  const [file] = target.files;
  if (!file) return;
  report("");
  await importPhrases(file).finally(() => { target.value = ""; });
  report(`The phrases of ${file.name} are now here too.`);
}

async function keepHistory({ target }) {
  await changeHistory("keep", { is_kept: target.checked }).finally(() => { target.checked = saved.history.is_kept; });
}

async function clearHistory() {
  await changeHistory("clear");
  $("sure").close();
  report("The history is empty.");
}

$("open-settings").onclick = action(open);
$("settings").onclose = action(onClose);
$("export").onclick = action(exportPhrases);
$("export-boards").onclick = action(exportBoards);
$("import").onclick = () => $("import-file").click();
$("import-file").onchange = action(bringIn);
$("keep-history").onchange = action(keepHistory);
$("clear-history").onclick = () => $("sure").showModal();
$("really-clear").onclick = action(clearHistory);
