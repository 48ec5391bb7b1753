// Keyboards on the page, for typing with a switch. Each element with `data-keyboard-for` gets one for that field.
import { $, api, button, element } from "./common.js";
import { sayTyped } from "./composer.js";

const LETTERS_IN_A_ROW = 7;
const SIGNS = [..."?!.,'-"];
const DIGITS = [..."1234567890"];

export async function addKeyboards() {
  if (document.querySelector(".keys")) return;
  const letters = await api("letters");
  for (const host of document.querySelectorAll("[data-keyboard-for]")) {
    const rows = keyRows($(host.dataset.keyboardFor), letters);
    for (const old of host.querySelectorAll(".keys")) old.remove();
    host.append(...rows.map(scannedRow));
  }
}

function keyRows(field, letters) {
  const setValue = (value) => {
    field.value = value;
    field.scrollTop = field.scrollHeight;
    field.dispatchEvent(new Event("input"));
  };
  const isCapital = () => capital.ariaPressed === "true";
  const type = (character) => {
    setValue(field.value + (isCapital() ? character.toUpperCase() : character));
    capital.ariaPressed = "false";
  };
  const keys = (characters) => characters.map((character) => button(character, () => type(character)));

  const space = button("Space", () => type(" "));
  const erase = button("Delete", () => setValue([...field.value].slice(0, -1).join("")));
  const capital = button("Capital", () => { capital.ariaPressed = String(!isCapital()); }, { ariaPressed: "false" });
  const finish = field === $("text") ? button("Speak", sayTyped) : button("Done", () => {});
  finish.dataset.endsTyping = "";

  const rows = [[space, finish, erase, capital]];
  for (let first = 0; first < letters.length; first += LETTERS_IN_A_ROW) {
    rows.push(keys(letters.slice(first, first + LETTERS_IN_A_ROW)));
  }
  return [...rows, keys(SIGNS), keys(DIGITS)];
}

function scannedRow(keys) {
  const row = element("div", { className: "keys" }, ...keys);
  row.dataset.scan = "";
  return row;
}
