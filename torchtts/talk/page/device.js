// What this browser keeps by itself: the settings, and text that has not been said yet.

const PREFIX = "torchtts-talk-";

/** A private window or a full disk may refuse storage, and the page must work all the same. */
export function recall(name) {
  try {
    return JSON.parse(localStorage.getItem(PREFIX + name));
  } catch {
    return null;
  }
}

export function store(name, value) {
  try {
    localStorage.setItem(PREFIX + name, JSON.stringify(value));
  } catch {
    // It then lasts as long as the page.
  }
}

export const preferences = { rate: "1", switch: "off", stepSeconds: "1.5", ...recall("preferences") };
