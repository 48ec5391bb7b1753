// The two ways in, and the language.
import { $, action, api, fields } from "./common.js";

export async function show() {
  const { language } = await api("project");
  $("language-name").textContent = languageName(language);
  $("language").elements.code.value = language;
}

function languageName(code) {
  try {
    return new Intl.DisplayNames("en", { type: "language" }).of(code);
  } catch {
    return code;
  }
}

$("language").onsubmit = action(async ({ target }) => {
  await api("language", fields(target));
  await show();
  $("language-saved").textContent = `The language is now ${$("language-name").textContent}.`;
});
