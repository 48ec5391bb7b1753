// Choose the word that is said wrongly, and keep its pronunciation with the phrases.
import { $, action, api, button, notify } from "./common.js";
import { wordsOf } from "./completion.js";
import { currentText, tell } from "./composer.js";
import { fixWord } from "./names.js";
import { changePhrases } from "./saved.js";
import * as sound from "./sound.js";

const ENDING = /(['’]s|['’-]+)$/; // A lexicon lists the word without it.

function pickWord() {
  const words = wordsOf(currentText()).filter((word) => /\p{L}/u.test(word));
  const distinct = new Set(words.map((word) => word.replace(ENDING, "")));
  if (!distinct.size) throw new Error("Type the word first.");
  $("words").replaceChildren(...[...distinct].map((word) => button(word, () => fix(word))));
  $("pick").showModal();
  notify("");
}

async function fix(word) {
  $("pick").close();
  if (await fixWord(word, { hear, save })) tell(`Saved. “${word}” is said that way from now on.`);
}

function hear(trying) {
  sound.stop();
  return sound.say(`${trying.word}.`, { trying });
}

async function save({ word, phones }) {
  const { language } = await api("about");
  const isSame = (other) => other.language === language && other.word.toLowerCase() === word.toLowerCase();
  await changePhrases((phrases) => {
    const others = phrases.pronunciations.filter((other) => !isSame(other));
    phrases.pronunciations = [...others, { word, phones, language }];
  });
}

$("fix-word").onclick = action(pickWord);
