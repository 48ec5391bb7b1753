// Fix how a word is said: pick a guess or type a respelling, hear it, and save it. The studio uses this too.
import { $, action, api, element, notify } from "./common.js";

let current;

/**
 * Resolves, once the dialog closes, to whether a pronunciation was saved.
 * The page's own `hear` and `save` each take { word, phones }.
 */
export async function fixWord(word, { hear, save }) {
  current = { word, hear, save };
  const guesses = await api("pronunciation/choices", { word });
  $("fix-title").textContent = `How is “${word}” said?`;
  $("guesses").replaceChildren(...guesses.map(guessChoice));
  $("guesses").parentElement.hidden = !guesses.length;
  $("respelling").value = "";
  $("fix").returnValue = "";
  $("fix").showModal();
  notify("");
  return new Promise((resolve) => {
    $("fix").onclose = () => resolve($("fix").returnValue === "saved");
  });
}

function guessChoice({ spelling, phones }) {
  const radio = element("input", { type: "radio", name: "phones", value: phones });
  radio.onclick = () => { // The arrow keys send this too.
    $("respelling").value = "";
    hearChosen();
  };
  return element("label", { className: "tick" }, radio, spelling);
}

async function chosen() {
  const { word } = current;
  const respelling = $("respelling").value.trim();
  if (respelling) {
    const [{ phones }] = await api("pronunciation/choices", { word, respelling });
    return { word, phones };
  }
  const radio = $("guesses").querySelector(":checked");
  if (!radio) throw new Error("Choose a way to say it, or spell it as it sounds.");
  return { word, phones: radio.value };
}

const hearChosen = action(async () => current.hear(await chosen()));

$("respelling").oninput = () => {
  for (const radio of $("guesses").querySelectorAll("input")) radio.checked = false;
};
$("respelling").onkeydown = (event) => {
  if (event.key === "Enter") hearChosen(event);
};
$("hear-fix").onclick = hearChosen;
$("close-fix").onclick = () => $("fix").close();
$("fix-form").onsubmit = action(async () => {
  await current.save(await chosen());
  $("fix").close("saved");
});
