import { $, action, api, element, fields, fill, notify, options, timeline } from "./common.js";

const STATES = { idle: "", done: "Built. Type something below to hear it.", failed: "The build failed.", cancelled: "Cancelled. Building again resumes it." };
let poll;

export async function show() {
  await listVoices();
  await watchBuild();
}

async function listVoices() {
  const { voices, methods, path } = await api("voices");
  const { voice, method } = $("say").elements;
  if (voice.length !== voices.length) voice.replaceChildren(...options(voices));
  if (!method.length) method.append(...options(methods));
  $("voice-path").textContent = voices.includes("mine") ? `Your voice is the folder ${path}` : "";
}

async function watchBuild() {
  clearTimeout(poll);
  const { state, step, percent, messages } = await api("build");
  const isRunning = state === "running";
  if (state === "done") await listVoices();
  $("build").disabled = isRunning;
  $("cancel").hidden = $("build-progress").hidden = !isRunning;
  $("build-progress").value = percent;
  $("build-state").textContent = isRunning ? `${step}…` : STATES[state];
  $("build-messages").replaceChildren(...messages.map((message) => element("li", {}, message)));
  if (isRunning) poll = setTimeout(() => watchBuild().catch((error) => notify(error.message)), 500);
}

function draw(speech, isOwn) {
  const canvas = $("speech");
  const { context, scale } = timeline(canvas, (speech.words.at(-1)?.end ?? 0) + 0.3, 220, 400);
  const hertz = speech.target.map(([, f0]) => f0);
  const [low, high] = [Math.min(...hertz) / 1.3, Math.max(...hertz) * 1.3];
  const y = (f0) => 190 - (160 * Math.log(f0 / low)) / Math.log(high / low);
  for (const word of speech.words) {
    fill(context, "#e8f0fd", word.start * scale + 1, 0, (word.end - word.start) * scale - 2, 24);
    context.fillStyle = "#1c2430";
    context.fillText(word.text, ((word.start + word.end) / 2) * scale, 17);
  }
  for (let index = 1; index < speech.units.length; index += 2) {
    const [start, end] = [speech.units[index - 1].start * scale, speech.units[index].end * scale];
    context.fillText(speech.units[index].text.replace(/\d/, ""), (start + end) / 2, 212, end - start - 1);
  }
  for (const time of speech.joins) fill(context, "#7aa7ea", time * scale, 26, 1, 170);
  for (const [time, f0] of speech.target) fill(context, "#d4372b", time * scale - 2, y(f0) - 1, 4, 3);
  for (const [time, f0] of speech.f0) fill(context, "#000", time * scale, y(f0), 2, 2);
  canvas.style.cursor = "pointer";
  canvas.onclick = action(({ offsetX }) => {
    const unit = speech.units.find(({ start, end }) => start <= offsetX / scale && offsetX / scale < end);
    if (!isOwn) throw new Error("Only your own voice's recordings can be corrected.");
    if (!unit) return;
    const { recording, start, end } = unit.sources[0];
    location.hash = `correct?${new URLSearchParams({ id: recording, start, end })}`;
  });
}

for (const [button, path] of [["build", "build"], ["cancel", "build/cancel"]]) {
  $(button).onclick = action(async () => {
    await api(path, {});
    await watchBuild();
  });
}
$("say").onsubmit = action(async ({ target }) => {
  const asked = fields(target);
  const speech = await api("speak", asked);
  $("spoken").hidden = false;
  draw(speech, asked.voice === "mine");
  $("player").src = `data:audio/wav;base64,${speech.audio}`;
  $("player").play().catch(() => {}); // Where playing by itself is not allowed, the controls remain.
});
