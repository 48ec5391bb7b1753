// Shows the view that the address names.
import * as bring from "./bring.js";
import { $, action, api, silence } from "./common.js";
import * as correct from "./correct.js";
import * as listen from "./listen.js";
import { resend } from "./outbox.js";
import * as record from "./record.js";
import * as setup from "./setup.js";
import * as share from "./share.js";
import * as speak from "./speak.js";
import * as start from "./start.js";

const views = { start, setup, record, bring, speak, share, correct, listen };
let shown;

/** Where the user left off. */
function firstView(project) {
  if (project.hours_since_last_take !== null) return setup.isDue(project) ? "setup" : "record";
  if (project.has_voice) return "speak";
  return project.recordings || project.untranscribed ? "bring" : "start";
}

async function route() {
  const [name, query] = location.hash.slice(1).split("?");
  if (!Object.hasOwn(views, name)) {
    const first = firstView(await api("project"));
    if (!Object.hasOwn(views, location.hash.slice(1))) location.replace(`#${first}`); // Unless the user was quicker.
    return;
  }
  silence();
  if (name !== shown) views[shown]?.leave?.();
  shown = name;
  for (const view of Object.keys(views)) {
    $(`view-${view}`).hidden = view !== name;
    document.querySelector(`nav a[href="#${view}"]`).ariaCurrent = view === name ? "page" : null;
  }
  const heading = $(`view-${name}`).querySelector("h1");
  document.title = `${heading.textContent} – torchtts studio`;
  heading.focus({ preventScroll: true });
  scrollTo(0, 0);
  await views[name].show(new URLSearchParams(query));
}

addEventListener("hashchange", () => $("fix").close());
addEventListener("hashchange", action(route));
action(() => Promise.all([route(), resend()]))();
