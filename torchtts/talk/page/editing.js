// The dialogs that add, change and remove a phrase or a group.
import { $, action, element, notify, setText } from "./common.js";
import { tell } from "./composer.js";
import { QUICK, changeHistory, changePhrases, saved, textsIn } from "./saved.js";

export const HISTORY = Symbol("history"); // A place, as the name of a group is.
const FIRST_GROUP = "My phrases"; // It is offered while there are no groups.

let phrase; // The one in the dialog: its text, where it is now, where it is wanted, and at which position.
let group;
let abandoned = ""; // A new phrase whose dialog was closed, perhaps by a slip, before it was saved.

/** `place` is null for a new phrase, which goes into `usualGroup` unless another is chosen. */
export function editPhrase(text, place, usualGroup = FIRST_GROUP) {
  const isSaved = place !== null && place !== HISTORY;
  const position = isSaved ? textsIn(saved.phrases, place).indexOf(text) : null;
  phrase = { text, place, isSaved, position, wanted: isSaved ? place : usualGroup };

  const names = saved.phrases.groups.map(({ name }) => name);
  const places = [...(names.length ? names : [FIRST_GROUP]), QUICK];
  $("phrase-title").textContent = isSaved ? "Change a phrase" : "Save a phrase";
  $("phrase-text").value = text || abandoned;
  $("phrase-places").replaceChildren(...places.map(placeChoice));
  $("remove-phrase").hidden = place === null;
  $("remove-phrase").textContent = place === HISTORY ? "Forget it" : "Remove";
  showPosition();
  open($("phrase"));
}

/** `name` is null for a new group. `onSaved` is given its name. */
export function editGroup(name, onSaved) {
  group = { name, onSaved };
  $("group-title").textContent = name === null ? "Add a group" : "Change this group";
  $("group-name").value = name ?? "";
  $("remove-group").hidden = name === null;
  open($("group"));
}

function open(dialog) {
  dialog.showModal();
  notify("");
}

const nameOf = (place) => (place === QUICK ? "Quick replies" : place);

function placeChoice(place) {
  const onchange = () => {
    phrase.wanted = place;
    showPosition();
  };
  const radio = element("input", { type: "radio", name: "place", checked: place === phrase.wanted, onchange });
  return element("label", { className: "tick" }, radio, nameOf(place));
}

const staysInPlace = () => phrase.isSaved && phrase.wanted === phrase.place;

const neighbours = () => textsIn(saved.phrases, phrase.place) ?? [];

function showPosition() {
  $("phrase-order").hidden = !staysInPlace();
  setText($("phrase-position"), staysInPlace() ? `It is number ${phrase.position + 1} of ${neighbours().length}.` : "");
}

function move(by) {
  phrase.position = Math.max(0, Math.min(phrase.position + by, neighbours().length - 1));
  showPosition();
}

function takeOut(texts = [], text) {
  if (texts.includes(text)) texts.splice(texts.indexOf(text), 1);
}

async function savePhrase() {
  const text = $("phrase-text").value.trim();
  if (!text) throw new Error("Type the phrase first.");
  await changePhrases((phrases) => {
    if (phrase.isSaved) takeOut(textsIn(phrases, phrase.place), phrase.text);
    if (!textsIn(phrases, phrase.wanted)) phrases.groups.push({ name: phrase.wanted, phrases: [] });
    const texts = textsIn(phrases, phrase.wanted);
    if (!texts.includes(text)) texts.splice(staysInPlace() ? phrase.position : texts.length, 0, text);
  });
  $("phrase-text").value = "";
  $("phrase").close();
  tell(`Saved in ${nameOf(phrase.wanted)}.`);
}

async function removePhrase() {
  if (phrase.isSaved) await changePhrases((phrases) => takeOut(textsIn(phrases, phrase.place), phrase.text));
  else await changeHistory("forget", { text: phrase.text });
  $("phrase").close();
  tell(phrase.isSaved ? "Removed. Undo brings it back." : "Forgotten.");
}

async function saveGroup() {
  const name = $("group-name").value.trim();
  if (!name) throw new Error("Type a name first.");
  await changePhrases(({ groups }) => {
    const own = groups.find((other) => other.name === group.name);
    const isTaken = groups.some((other) => other !== own && other.name.toLowerCase() === name.toLowerCase());
    if (isTaken) throw new Error(`There is a group “${name}” already.`);
    if (own) own.name = name;
    else groups.push({ name, phrases: [] });
  });
  $("group").close();
  group.onSaved(name);
}

async function removeGroup() {
  await changePhrases((phrases) => {
    const own = phrases.groups.find(({ name }) => name === group.name);
    if (own?.phrases.length) throw new Error("This group still has phrases. Move or remove them first.");
    phrases.groups = phrases.groups.filter((other) => other !== own);
  });
  $("group").close();
  tell("Removed. Undo brings it back.");
}

$("phrase-form").onsubmit = action(savePhrase);
$("phrase-text").onkeydown = (event) => {
  if (event.key === "Enter" && !event.shiftKey && !event.isComposing) action(savePhrase)(event);
};
$("phrase").onclose = () => {
  if (!phrase.text) abandoned = $("phrase-text").value;
};
$("earlier").onclick = () => move(-1);
$("later").onclick = () => move(1);
$("remove-phrase").onclick = action(removePhrase);
$("group-form").onsubmit = action(saveGroup);
$("remove-group").onclick = action(removeGroup);
