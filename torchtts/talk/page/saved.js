// The phrases and the history, as the server keeps them. Each change is announced with a "saved" event.
import { Unavailable, api } from "./common.js";

export const QUICK = Symbol("quick replies"); // A place, as the name of a group is.

export const saved = {
  phrases: { quick: [], groups: [], pronunciations: [] },
  history: { is_kept: true, said: [] },
  problems: [], // Why files could not be read.
};
const undoable = []; // The phrases before each change, with the revision that it made.

export const canUndo = () => undoable.length > 0;

/** The list of texts in a place, or undefined if there is no such group. */
export function textsIn(phrases, place) {
  return place === QUICK ? phrases.quick : phrases.groups.find(({ name }) => name === place)?.phrases;
}

/** Another device may have changed them. */
export async function refresh() {
  const unreadable = (error) => {
    if (error instanceof Unavailable) throw error;
    return { ...saved.history, problem: error.message };
  };
  const [current, history] = await Promise.all([api("phrases"), api("history").catch(unreadable)]);
  const problems = [current.problem, history.problem].filter(Boolean);
  update({ phrases: current.phrases, history: { is_kept: history.is_kept, said: history.said }, problems });
}

/** `edit` changes a copy of the latest phrases. Nothing changes on the page until the server has saved it. */
export async function changePhrases(edit) {
  const { phrases: before, revision, problem } = await api("phrases");
  if (problem) throw new Error(problem);
  const phrases = structuredClone(before);
  edit(phrases);
  const after = await api("phrases", { phrases, revision });
  undoable.push({ phrases: before, revision: after.revision });
  update({ phrases: after.phrases });
}

export async function undo() {
  const { phrases } = await api("phrases", undoable.at(-1));
  undoable.pop();
  update({ phrases });
}

export async function importPhrases(file) {
  const { phrases } = await api("phrases/import", file);
  undoable.length = 0;
  update({ phrases });
}

/** `change` is "add", "forget", "clear" or "keep". */
export async function changeHistory(change, body = {}) {
  await api(`history/${change}`, body);
  update({ history: await api("history") });
}

/** What is the same is not announced, since drawing it again would disturb a finger or a switch. */
function update(parts) {
  const changed = Object.keys(parts).filter((name) => JSON.stringify(parts[name]) !== JSON.stringify(saved[name]));
  Object.assign(saved, parts);
  if (changed.length) dispatchEvent(new CustomEvent("saved", { detail: changed }));
}
