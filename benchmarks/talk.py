"""From Enter to sound on the talk page, in Chromium: python -m benchmarks.talk [--voice V]

The time runs from the key's event to the first audible sample. It includes the delay that the browser states for its
audio output. Each sentence is new to the voice, and the first one is counted too.
"""

import argparse
import os
import shutil
import statistics
import tempfile

from playwright.sync_api import Page, sync_playwright

from benchmarks.fixtures import serving

SENTENCES = [
    "Could you pass the salt?",
    "I would like some soup.",
    "Ask Siobhan to ring me.",
    "The nurse comes at 3:30.",
    "That was a good film!",
    "where did i put my keys",
    "My left foot is cold.",
    "Is the kettle on?",
    "Tell Grzegorz I said hello.",
    "Not now, maybe after lunch.",
    "The radio is too loud.",
    "Who won the match?",
    "I slept badly last night.",
    "Please shut the gate.",
    "We need milk and eggs.",
    "Has the post come yet?",
    "Look at that rainbow!",
    "I am reading a new book.",
    "Turn left at the church.",
    "It costs about $12.",
]
TARGET_MS = 150
_KEY_DELAY_MS = 20  # Between typed letters.
# `heard` resolves to the milliseconds from the next Enter to the first sample above a hundredth of full scale.
_LISTEN = """() => {
  const { start } = AudioBufferSourceNode.prototype;
  let pressed;
  let report;
  addEventListener("keydown", ({ key, timeStamp }) => {
    if (key !== "Enter") return;
    pressed = timeStamp;
    window.heard = new Promise((resolve) => { report = resolve; });
  }, true);
  AudioBufferSourceNode.prototype.start = function (when) {
    start.call(this, when);
    const { currentTime, baseLatency, outputLatency } = this.context;
    const firstAudible = this.buffer.getChannelData(0).findIndex((sample) => Math.abs(sample) > 0.01);
    const silence = 1000 * firstAudible / this.buffer.sampleRate;
    const output = 1000 * (baseLatency + outputLatency);
    const waiting = 1000 * Math.max(when - currentTime, 0);
    report({ total: performance.now() - pressed + waiting + silence + output, silence, output });
  };
}"""


def measure(page: Page, sentence: str) -> dict[str, float]:
    page.keyboard.type(sentence, delay=_KEY_DELAY_MS)
    page.keyboard.press("Enter")
    times = page.evaluate("() => heard")
    page.keyboard.press("Escape")
    return times


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("--voice", default="embedded")
    options = arguments.parse_args()
    with tempfile.TemporaryDirectory() as home:
        os.environ["TORCHTTS_HOME"] = home  # The user's own history is left alone.
        with serving("talk", "--voice", options.voice, "--no-browser") as (_, ports), sync_playwright() as playwright:
            page = playwright.chromium.launch(executable_path=shutil.which("chromium")).new_page()
            page.goto(f"http://127.0.0.1:{ports['http']}/", wait_until="networkidle")
            page.evaluate(_LISTEN)
            rows = [measure(page, sentence) for sentence in SENTENCES]
    totals = [row["total"] for row in rows]
    print(f"Enter to sound: median {statistics.median(totals):.0f} ms, first {totals[0]:.0f}, most {max(totals):.0f}.")
    print(f"{sum(total < TARGET_MS for total in totals)} of {len(totals)} sentences are under {TARGET_MS} ms.")
    for part, meaning in (("silence", "the quiet start of the first sound"), ("output", "the audio output")):
        print(f"Of the median, {statistics.median(row[part] for row in rows):.0f} ms are {meaning}.")


if __name__ == "__main__":
    main()
