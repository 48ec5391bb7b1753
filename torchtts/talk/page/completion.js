// Guess the rest of what is being typed, from what this person has said and saved.

const WORD = /[\p{L}\p{N}][\p{L}\p{M}\p{N}'’-]*/gu;
const LAST_WORD = /[\p{L}\p{M}\p{N}'’-]*$/u;
const SENTENCE_START = /(^|[.!?])\s*$/;
const MOST_SENTENCES = 1;
const MOST_SUGGESTIONS = 3;
const PAIR_WEIGHT = 20; // Having followed the word before counts as much as so many uses elsewhere.

/** For comparing. People leave out capitals and apostrophes. */
const plain = (text) => text.toLowerCase().replace(/['’]/g, "");

export const wordsOf = (text) => text.match(WORD) ?? [];

export class Completer {
  /** `texts` is a list of { text, count }, the latest first. */
  constructor(texts) {
    this.sentences = texts.map(({ text, count }) => ({ text, count, key: plain(text) }));
    this.sentences.sort((first, second) => second.count - first.count);
    this.words = new Map();
    for (const { text, count } of texts) this.learn(text, count);
  }

  learn(text, count) {
    let previous = "";
    for (const written of wordsOf(text)) {
      const key = plain(written);
      if (!this.words.has(key)) this.words.set(key, { key, count: 0, after: new Map() });
      const word = this.words.get(key);
      word.count += count;
      word.after.set(previous, (word.after.get(previous) ?? 0) + count);
      // A capital at the start of a text says nothing about the word.
      if (previous) word.within ??= written;
      else word.atStart ??= written;
      previous = key;
    }
  }

  /** A few of { label, text }, where `text` takes the place of all that is `typed`. */
  suggest(typed) {
    const sentences = this.wholeSentences(typed);
    const words = this.nextWords(typed).filter(({ text }) => sentences.every((other) => other.text !== text.trim()));
    return [...words.slice(0, MOST_SUGGESTIONS - sentences.length), ...sentences];
  }

  wholeSentences(typed) {
    const start = plain(typed.trimStart());
    if (!start) return [];
    const finishedWords = typed.trimStart().split(" ").length - 1;
    const longer = this.sentences.filter(({ key }) => key.startsWith(start) && key !== start);
    return longer.slice(0, MOST_SENTENCES).map(({ text }) => {
      const rest = text.split(" ").slice(finishedWords).join(" ");
      return { label: finishedWords ? `…${rest}` : rest, text };
    });
  }

  nextWords(typed) {
    const [begun] = typed.match(LAST_WORD);
    const before = typed.slice(0, typed.length - begun.length);
    const startsSentence = SENTENCE_START.test(before);
    const previous = startsSentence ? "" : plain(wordsOf(before).at(-1) ?? "");
    const score = (word) => word.count + PAIR_WEIGHT * (word.after.get(previous) ?? 0);

    const start = plain(begun);
    const candidates = [...this.words.values()].filter(({ key }) => key.startsWith(start) && key !== start);
    candidates.sort((first, second) => score(second) - score(first));

    const space = /\S$/.test(before) && !begun ? " " : "";
    return candidates.slice(0, MOST_SUGGESTIONS).map((word) => {
      const label = startsSentence ? word.atStart ?? word.within : word.within ?? uncapitalised(word.atStart);
      return { label, text: `${before}${space}${label} ` };
    });
  }
}

const uncapitalised = (word) => (/^I(['’]|$)/.test(word) ? word : word.toLowerCase());
