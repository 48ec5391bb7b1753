// Talking to the server, and building elements in which users' text stays text.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function notify(message) {
  $("notice").textContent = message;
  $("notice").hidden = !message;
}

export async function request(path, body) {
  const isJson = !(body instanceof Blob);
  const options = body === undefined ? {} : {
    method: "POST",
    body: isJson ? JSON.stringify(body) : body,
    headers: isJson ? { "Content-Type": "application/json" } : {},
  };
  const reply = await fetch(`/api/${path}`, options).catch(() => {
    throw new Error("The studio's server does not answer. Start it again; all that was confirmed is saved.");
  });
  if (!reply.ok) {
    const { message } = await reply.json().catch(() => ({}));
    throw new Error(message ?? "The studio's server failed. Its terminal says why.");
  }
  return reply;
}

export const api = async (path, body) => (await request(path, body)).json();

/** An event handler that shows its errors, and whose button waits for it. */
export function action(work) {
  return async (event) => {
    event?.preventDefault();
    const button = event?.submitter;
    notify("");
    if (button) button.disabled = true;
    try {
      await work(event);
    } catch (error) {
      notify(error.message);
    } finally {
      if (button) button.disabled = false;
    }
  };
}

export const fields = (form) => Object.fromEntries(new FormData(form));

export const options = (names) => names.map((name) => new Option(name, name));

/** Size a canvas for `seconds` of sound, and return its context and its scale in pixels a second. */
export function timeline(canvas, seconds, height, leastScale) {
  const width = Math.min(Math.max(canvas.parentElement.clientWidth, seconds * leastScale), 16000);
  Object.assign(canvas, { width, height });
  const context = canvas.getContext("2d");
  Object.assign(context, { font: "13px sans-serif", textAlign: "center" });
  return { context, scale: width / seconds };
}

export function fill(context, colour, ...rectangle) {
  context.fillStyle = colour;
  context.fillRect(...rectangle);
}
