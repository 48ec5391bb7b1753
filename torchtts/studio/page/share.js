// Take the voice or the whole project out, and restore a project.
import { showStaleness } from "./advice.js";
import { $, action, api, download, fields, request } from "./common.js";
import { upload } from "./files.js";

let projectName;

export async function show() {
  const [{ folder }, voice] = await Promise.all([api("project"), showStaleness()]);
  const today = new Date().toISOString().slice(0, "YYYY-MM-DD".length);
  projectName = folder.split(/[\\/]/).at(-1);
  $("no-voice").hidden = voice.is_built;
  $("own-voice").hidden = !voice.is_built;
  $("library").elements.name.value ||= projectName;
  $("backup").download = `${projectName} backup ${today}.zip`;
  $("folder").textContent = `The project is the folder ${folder}`;
}

$("export").onsubmit = action(async ({ target }) => {
  $("shared").textContent = "Packing the voice…";
  const reply = await request(`export?compact=${target.elements.compact.checked}`).finally(() => $("shared").replaceChildren());
  await download(reply, `${projectName}.voice`);
  $("shared").textContent = `Your browser is saving ${projectName}.voice.`;
});
$("library").onsubmit = action(async ({ target }) => {
  const { name } = await api("library", fields(target));
  $("shared").textContent = `Added. This computer now knows the voice as “${name}”.`;
});
$("restore").onsubmit = action(async ({ target }) => {
  const { moved_to: movedTo } = await upload([["backup.zip", fields(target).file]], "restore", $("restored"));
  target.reset();
  await show();
  $("restored").textContent = movedTo ? `Restored. What was here before is now in ${movedTo}` : "Restored.";
});
