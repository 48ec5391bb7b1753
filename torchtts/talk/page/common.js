// Talking to the server, and building elements in which users' text stays text. The studio uses this too.

export const $ = (id) => document.getElementById(id);

export function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

export function button(label, work, properties = {}) {
  return element("button", { type: "button", onclick: action(work), ...properties }, label);
}

export const fields = (form) => Object.fromEntries(new FormData(form));

export const counted = (count, noun) => `${count} ${noun}${count === 1 ? "" : "s"}`;

/** Screen readers announce every change of a live region, so text that is the same is left alone. */
export function setText(target, text) {
  if (target.textContent !== text) target.textContent = text;
}

/** The dialog that is in front, if any. */
export const openDialog = () => [...document.querySelectorAll("dialog[open]")].at(-1);

/** Show a problem where the user is looking. An empty message takes it away. */
export function notify(message, target = openDialog()?.querySelector(".problem") ?? $("notice")) {
  setText(target, message);
  target.hidden = !message;
}

/** An event handler that shows its errors. Its button waits for it, but is not disabled, which would lose the focus. */
export function action(work) {
  return async (event) => {
    event?.preventDefault();
    const submitter = event?.submitter;
    if (submitter?.ariaDisabled === "true") return;
    notify("");
    if (submitter) submitter.ariaDisabled = "true";
    try {
      await work(event);
    } catch (error) {
      notify(error.message);
    } finally {
      if (submitter) submitter.ariaDisabled = null;
    }
  };
}

/** A failure that is not the request's fault, so that the same request may succeed later. */
export class Unavailable extends Error {
  constructor(message = "torchtts does not answer. Check that it is still running on the computer. Nothing is lost.") {
    super(message);
  }
}

/** GET, or with a body POST. */
export async function request(path, body, signal) {
  const options = { signal };
  if (body instanceof Blob) {
    Object.assign(options, { method: "POST", body });
  } else if (body !== undefined) {
    Object.assign(options, { method: "POST", body: JSON.stringify(body), headers: { "Content-Type": "application/json" } });
  }
  const reply = await fetch(`api/${path}`, options).catch(() => {
    throw new Unavailable();
  });
  if (reply.ok) return reply;
  const { message = "That failed. The terminal on the computer says why." } = await reply.json().catch(() => ({}));
  throw reply.status >= 500 ? new Unavailable(message) : new Error(message);
}

export async function api(path, body) {
  const reply = await request(path, body);
  return reply.json();
}

/** Have the browser save the body of a reply. */
export async function download(reply, name) {
  const href = URL.createObjectURL(await reply.blob());
  element("a", { href, download: name }).click();
}
