// Hear the voice, fix its words, and take it to the talk page.
import { showAdvice } from "./advice.js";
import { build } from "./build.js";
import { $, action, api, button, element, fields, listItems, notify, options, play, query } from "./common.js";
import { drawSpeech } from "./speech-plot.js";
import { fixWord } from "./talk/names.js";

const OWN_VOICE = "mine";
const form = $("say").elements;
let realVoices = []; // All but the embedded one, which is the last.

export async function show() {
  await listVoices();
  await build.watch();
  await showAdvice();
}

export async function talkWith(voice) {
  await api("talk", { voice });
  location.href = "talk/";
}

async function listVoices() {
  const { voices, methods } = await api("voices");
  if (form.voice.length !== voices.length) form.voice.replaceChildren(...options(voices));
  if (!form.method.length) form.method.append(...options(methods));
  realVoices = voices.slice(0, -1);
  $("voice-ready").hidden = !realVoices.length;
  $("build").classList.toggle("main", !realVoices.length);
}

const asSource = (base64) => `data:audio/wav;base64,${base64}`;

async function speak(asked) {
  const speech = await api("speak", asked);
  $("spoken").hidden = false;
  $("fixed").textContent = "";
  $("download").href = asSource(speech.audio);
  $("player").src = asSource(speech.audio);
  $("player").play().catch(() => {}); // Where playing by itself is not allowed, the controls remain.

  // Several spoken words may come from one written word.
  const words = speech.words.filter(({ written, span }, index) => written && span[0] !== speech.words[index - 1]?.span[0]);
  $("words").replaceChildren(...words.map((word, index) => button(word.written, () => fix(word, index, speech, asked))));

  drawSpeech($("speech"), speech, (unit) => {
    if (asked.voice === OWN_VOICE) location.hash = placeOf(unit);
    else notify("Only your own voice's recordings can be corrected.");
  });
}

async function fix(word, index, speech, asked) {
  const sources = asked.voice === OWN_VOICE ? sourceLinks(speech, word) : [];
  $("source-list").replaceChildren(...listItems(sources));
  $("sources").hidden = !sources.length;
  const hear = async (trying) => {
    const { audio } = await api("speak", { ...asked, text: `${trying.word}.`, trying });
    await play(asSource(audio));
  };
  const isSaved = await fixWord(word.written, { hear, save: (entry) => api("pronunciation", entry) });
  if (!isSaved) return;
  await speak(asked);
  $("fixed").textContent = `Saved. Your voice now says “${word.written}” that way.`;
  ($("words").children[index] ?? form.text).focus();
}

function placeOf(unit) {
  const { recording, start, end } = unit.sources[0];
  return `#correct?${query({ id: recording, start, end })}`;
}

/** A link for each run of a word's units that came from one recording. */
function sourceLinks(speech, word) {
  const middle = ({ start, end }) => (start + end) / 2;
  const recordingOf = (unit) => unit?.sources[0].recording;
  const units = speech.units.filter((unit) => word.start < middle(unit) && middle(unit) < word.end);
  const firsts = units.filter((unit, index) => recordingOf(unit) !== recordingOf(units[index - 1]));
  return firsts.map((unit) => element("a", { href: placeOf(unit) }, `${unit.text.replace(/\d/, "")} in ${recordingOf(unit)}`));
}

$("say").onsubmit = action(({ target }) => speak(fields(target)));
$("talk").onclick = action(() => talkWith(realVoices.includes(form.voice.value) ? form.voice.value : realVoices[0]));
addEventListener("built", action(async () => {
  await listVoices();
  form.voice.value = OWN_VOICE;
  await showAdvice();
}));
