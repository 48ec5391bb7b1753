"""Word errors of fast speech, against shortening everything alike: python -m benchmarks.fast_speech DATA VOICE"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.common import table
from benchmarks.yardstick import System, Yardstick
from torchtts import Speech, Voice


@dataclass(frozen=True)
class Fast(System):
    rate: float = 2.0
    is_uniform: bool = False

    def speak(self, texts: list[str]) -> list[Speech]:
        if not self.is_uniform:
            return self.voice.synthesize_batch(
                texts, method=self.voice.method().tuned({"plays_recordings": False}), rate=self.rate
            )
        utterances = [self.voice.annotate(text) for text in texts]
        for word in (word for utterance in utterances for word in utterance.words):
            word.style, word.pause = replace(word.style, rate=self.rate), (word.pause or 0.0) / self.rate
        return self.voice.synthesize_batch(utterances, method=self.voice.method().tuned({"render.steadiness": 0.0}))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("data", type=Path)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("--rate", type=float, default=2.0)
    arguments.add_argument("--set", default="fresh")
    options = arguments.parse_args()
    yardstick, voice, rows = Yardstick(options.data), Voice.load(options.voice), []
    for name, is_uniform in (("uniform", True), ("ours", False)):
        system = Fast(voice, rate=options.rate, is_uniform=is_uniform)
        seconds = sum(speech.duration for speech in system.speak(yardstick.texts(options.set)))
        rows.append((name, seconds, yardstick.word_errors(system, options.set)))
    print(table(("shortening", "seconds", "word errors, %"), rows))


if __name__ == "__main__":
    main()
