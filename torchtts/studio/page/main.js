import { $, action } from "./common.js";
import * as correct from "./correct.js";
import * as listen from "./listen.js";
import * as record from "./record.js";
import * as speak from "./speak.js";

const views = { record, speak, correct, listen };

async function route() {
  const [wanted, query] = location.hash.slice(1).split("?");
  const name = Object.hasOwn(views, wanted) ? wanted : "record";
  for (const view of Object.keys(views)) {
    $(`view-${view}`).hidden = view !== name;
    document.querySelector(`nav a[href="#${view}"]`).ariaCurrent = view === name ? "page" : null;
  }
  await views[name].show(new URLSearchParams(query));
}

addEventListener("hashchange", action(route));
action(route)();
