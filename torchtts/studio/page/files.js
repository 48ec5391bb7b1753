// Files that the user drops or chooses, on their way to the server. Each is a pair of a name and a File.
import { api, counted, query, request } from "./common.js";

/** Send the files, and then have the server's `route` use them. `status` says so meanwhile. */
export async function upload(files, route, status) {
  const batch = crypto.randomUUID();
  status.textContent = `Copying ${counted(files.length, "file")}…`;
  try {
    for (const [name, file] of files) await request(`uploads/${batch}?${query({ name })}`, file);
    return await api(`${route}/${batch}`, {});
  } finally {
    status.replaceChildren();
  }
}

export const chosenFiles = (input) => [...input.files].map((file) => [file.webkitRelativePath || file.name, file]);

/** Call this before any await, as a browser empties `dataTransfer` when the event is over. */
export async function droppedFiles(dataTransfer) {
  const items = [...dataTransfer.items].filter(({ kind }) => kind === "file");
  const found = items.map((item) => {
    const entry = item.webkitGetAsEntry();
    return entry ? filesOf(entry) : [[item.getAsFile().name, item.getAsFile()]];
  });
  return (await Promise.all(found)).flat();
}

/** A folder's reader gives its entries a few at a time. */
async function filesOf(entry) {
  if (entry.isFile) {
    const file = await new Promise((done, fail) => { entry.file(done, fail); });
    return [[entry.fullPath.slice(1), file]];
  }
  const reader = entry.createReader();
  const found = [];
  for (;;) {
    const entries = await new Promise((done, fail) => { reader.readEntries(done, fail); });
    if (!entries.length) return found;
    for (const inner of entries) found.push(...await filesOf(inner));
  }
}
