// Correct a recording's labels and text. Whatever can be dragged can also be typed.
import { $, action, api, element, fields, request, silence } from "./common.js";
import { PAUSE, edit, handlesOf } from "./editor.js";

const DECODING_RATE = 48000; // Hz.

let recording;
let sound;
let selection;
let context;
let playing;

export async function show(query) {
  const rows = await list();
  const id = query.get("id") ?? rows[0]?.id;
  selection = query.has("start") ? [Number(query.get("start")), Number(query.get("end"))] : null;
  $("saved").textContent = "";
  if (id) await open(id);
  if (query.has("id")) $("recording-name").focus();
  scrollTo(0, 0);
}

export const leave = () => playing?.stop();

async function list() {
  const rows = await api("recordings");
  $("no-recordings").hidden = rows.length > 0;
  $("recordings").replaceChildren(...rows.map(listRow));
  return rows;
}

function listRow(row) {
  const status = statusOf(row);
  const note = element("small", { className: status === row.note ? "fault" : "" }, `${row.id}: ${status}`);
  return element("li", {}, element("a", { href: `#correct?${new URLSearchParams({ id: row.id })}` }, row.text, note));
}

function statusOf({ excluded, corrected, note, confidence }) {
  if (excluded) return "excluded";
  if (corrected) return "corrected";
  if (note) return note;
  return confidence === null ? "not built yet" : `confidence ${confidence.toFixed(2)}`;
}

async function open(id) {
  const query = new URLSearchParams({ id });
  const [details, audio] = await Promise.all([api(`recording?${query}`), request(`audio?${query}`)]);
  sound = await new OfflineAudioContext(1, 1, DECODING_RATE).decodeAudioData(await audio.arrayBuffer());
  recording = details;
  $("editor").hidden = false;
  $("recording-name").textContent = id;
  $("transcript").elements.text.value = recording.text;
  $("exclude").textContent = recording.excluded ? "Use this take again" : "Exclude this take";
  $("editor-hint").textContent = hint();
  listParts();
  select(selection);
  draw();
}

function hint() {
  if (!recording.phones.length) return "Build the voice to see this recording's words, phones and pitch marks.";
  const cuts = recording.cut ? ", or a green one to move the sentence's cut" : "";
  return `Drag a blue line to move a boundary${cuts}. Click a phone or a word, or drag, to select. Red ticks are pitch marks.`;
}

function draw() {
  const on = { select, change: (made) => action(() => change(made))() };
  edit($("recording"), recording, sound.getChannelData(0), selection, on);
}

function listParts() {
  const option = (kind, { text, start, end }) => new Option(`${kind} ${text} at ${start.toFixed(2)}`, `${start} ${end}`);
  const words = recording.words.map((word) => option("The word", word));
  const sounds = recording.phones.filter(({ text }) => text !== PAUSE).map((phone) => option("The sound", phone));
  $("selection").elements.part.replaceChildren(new Option("By its times", ""), ...words, ...sounds);

  const { handle } = $("boundary").elements;
  const handles = handlesOf(recording);
  const chosen = handle.selectedIndex;
  handle.replaceChildren(...handles.map(({ name }) => new Option(name)));
  handle.selectedIndex = Math.max(0, Math.min(chosen, handles.length - 1));
  $("boundary").hidden = !handles.length;
  showBoundary();
}

function showBoundary() {
  const { handle, time } = $("boundary").elements;
  time.value = handlesOf(recording)[handle.selectedIndex]?.time.toFixed(3) ?? "";
}

function select(span) {
  selection = span;
  $("ban").disabled = !span;
  const times = $("selection").elements;
  times.start.value = span ? span[0].toFixed(3) : "";
  times.end.value = span ? span[1].toFixed(3) : "";
  if (span) showWordAt((span[0] + span[1]) / 2);
}

function showWordAt(time) {
  const word = recording.words.find(({ start, end }) => start <= time && time < end);
  if (!word) return;
  const phones = recording.phones.filter(({ start, end }) => word.start <= start && end <= word.end);
  const form = $("pronunciation").elements;
  form.word.value = word.text;
  form.phones.value = phones.map(({ text }) => text).join(" ");
}

function play([start, end]) {
  context ??= new AudioContext();
  silence();
  playing?.stop();
  playing = new AudioBufferSourceNode(context, { buffer: sound });
  playing.connect(context.destination);
  playing.start(0, Math.max(start - recording.start, 0), end - start);
}

async function confirm(message) {
  await Promise.all([open(recording.id), list()]);
  $("saved").textContent = message;
}

async function save(path, body) {
  $("saved").textContent = "";
  await api(path, body);
  await confirm("Saved. The next build will use it.");
}

const change = (made) => save("change", { id: recording.id, ...made });

$("play-all").onclick = action(() => play(recording.cut ?? [0, recording.seconds]));
$("selection").onsubmit = action(() => selection && play(selection));
$("selection").onchange = action(({ target }) => {
  const { part, start, end } = $("selection").elements;
  const span = (target === part ? part.value.split(" ") : [start.value, end.value]).map(parseFloat);
  if (!(span[0] < span[1])) return;
  select(span);
  draw();
});
$("boundary").elements.handle.onchange = showBoundary;
$("boundary").onsubmit = action(({ target }) => {
  const { handle, time } = target.elements;
  return change(handlesOf(recording)[handle.selectedIndex].change(time.valueAsNumber));
});
$("ban").onclick = action(() => change({ ban: selection }));
$("exclude").onclick = action(() => change({ excluded: !recording.excluded }));
$("undo").onclick = action(async () => {
  const { undone } = await api("undo", {});
  await confirm(`Undone: ${undone}.`);
});
$("transcript").onsubmit = action(({ target }) => change(fields(target)));
$("pronunciation").onsubmit = action(({ target }) => save("pronunciation", fields(target)));
