"""Word errors of fast speech, against shortening everything alike: python -m benchmarks.fast_speech VOICE"""

import argparse
from dataclasses import dataclass, replace
from pathlib import Path

from benchmarks.common import table
from benchmarks.judges import word_errors
from benchmarks.systems import System, fresh_sentences
from torchtts import Speech, Voice
from torchtts.evaluation.recognition import RATE


@dataclass(frozen=True)
class Fast(System):
    rate: float = 2.0
    is_uniform: bool = False

    def speak(self, texts: list[str]) -> list[Speech]:
        method = self.voice.method().tuned({"plays_recordings": False})
        if not self.is_uniform:
            return self.voice.synthesize_batch(texts, method=method, rate=self.rate)
        utterances = [self.voice.annotate(text) for text in texts]
        for word in (word for utterance in utterances for word in utterance.words):
            word.style = replace(word.style, rate=self.rate)
            word.pause = (word.pause or 0.0) / self.rate
        return self.voice.synthesize_batch(utterances, method=method.tuned({"render.steadiness": 0.0}))


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("voice", type=Path)
    arguments.add_argument("--rate", type=float, default=2.0)
    options = arguments.parse_args()
    voice = Voice.load(options.voice)
    texts = fresh_sentences()
    rows = []
    for name, is_uniform in (("uniform", True), ("ours", False)):
        waves = Fast(voice, rate=options.rate, is_uniform=is_uniform).waves(texts)
        rows.append((name, sum(map(len, waves)) / RATE, word_errors(texts, waves)))
    print(table(("shortening", "seconds", "word errors, %"), rows))


if __name__ == "__main__":
    main()
