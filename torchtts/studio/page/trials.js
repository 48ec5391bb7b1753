// Take a listening test, one trial after another.
import { $, action, api, button, element } from "./common.js";

const grades = (...words) => words.map((word, index) => [`${index + 1}`, `${index + 1} ${word}`]);

// Each of the `answers` is a value and its label. Without them, the answer is typed.
export const KINDS = {
  ab: {
    title: "Preference (AB)",
    measure: "Share preferred",
    question: "Which sounds better?",
    answers: [["A", "A"], ["B", "B"], ["same", "No preference"]],
  },
  mos: {
    title: "Naturalness (MOS)",
    measure: "Mean score",
    question: "How natural does it sound?",
    answers: grades("Bad", "Poor", "Fair", "Good", "Excellent"),
  },
  similarity: {
    title: "Similarity to the speaker",
    measure: "Mean score",
    question: "Is it the same person as the speaker?",
    answers: grades("Surely not", "Probably not", "Unsure", "Probably", "Surely"),
  },
  transcription: {
    title: "Transcription",
    measure: "Share of words wrong",
    question: "Listen once, and type the words. They need not make sense.",
  },
};

/** `leave` goes back to the list of tests. */
export async function takeTest(test, leave) {
  const listener = $("listener").value.trim();
  if (!listener) {
    $("listener").focus();
    throw new Error("Type your name first, so that your answers stay together.");
  }
  const trial = await api(`tests/${test.id}/next`, { listener });
  if (!trial.left) {
    showTrial("Thank you. All your answers are saved.", button("Back to the tests", leave));
    return;
  }
  const form = answerForm(KINDS[test.kind], async (answer) => {
    await api(`tests/${test.id}/answer`, { listener, item: trial.item, answer });
    await takeTest(test, leave);
  });
  showTrial(
    KINDS[test.kind].question,
    element("p", { className: "hint" }, `${trial.left} left. Play each sound, then answer.`),
    players(test, trial, form),
    form,
    button("Stop for now", leave),
  );
}

function showTrial(title, ...rest) {
  const heading = element("h2", { tabIndex: -1 }, title);
  $("overview").hidden = true;
  $("trial").hidden = false;
  $("trial").replaceChildren(heading, ...rest);
  heading.focus();
}

function answerForm({ answers }, give) {
  const form = element("form", { className: "row" });
  if (answers) {
    form.append(...answers.map(([value, label]) => button(label, () => give(value))));
  } else {
    const typed = element("input", { name: "heard", autocomplete: "off", spellcheck: false, ariaLabel: "What you heard" });
    form.append(element("label", { className: "wide" }, typed), element("button", {}, "Next"));
    form.onsubmit = action(() => give(typed.value));
  }
  return form;
}

/** The form's buttons work only once every sound has been played. */
function players(test, trial, form) {
  const unheard = new Set(trial.audio);
  const updateButtons = () => {
    for (const own of form.querySelectorAll("button")) own.disabled = unheard.size > 0;
  };
  const player = (label, file) => {
    const audio = element("audio", { controls: true, ariaLabel: label, src: `api/tests/${test.id}/audio/${file}` });
    audio.onplay = () => {
      unheard.delete(file);
      updateButtons();
    };
    return element("label", {}, label, audio);
  };
  updateButtons();

  const row = element("div", { className: "row" });
  if (trial.reference) row.append(player("The speaker", trial.reference));
  row.append(...trial.audio.map((file, index) => player(test.kind === "ab" ? "AB"[index] : "Sample", file)));
  return row;
}
