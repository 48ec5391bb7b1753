"""How often the studio flags good and faulty takes, and how soon: python -m benchmarks.takes CORPUS"""

import argparse
import json
import random
import statistics
import time
from pathlib import Path

import torch

from torchtts.corpus.audio import read_audio
from torchtts.corpus.layouts import read_corpus
from torchtts.studio.take_check import Check, check_take
from torchtts.text.frontend import analyse

TAKES = 200
NOISE_DECIBELS = 10  # Below the whole take's power.
UNSAID = ("garden", "yellow", "quickly", "seven", "morning")


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("corpus", type=Path)
    corpus, chance = read_corpus(arguments.parse_args().corpus), random.Random(0)
    recordings = chance.sample(corpus.recordings, min(TAKES, len(corpus.recordings)))
    torch.manual_seed(0)
    found: dict[str, list[Check]] = {"good": [], "wrong sentence": [], "missed word": [], "noisy": []}
    seconds = []
    for recording, other in zip(recordings, [*recordings[1:], recordings[0]], strict=True):
        wave, rate = read_audio(recording.path)
        words = recording.text.split()
        words.insert(chance.randrange(len(words)), chance.choice(UNSAID))
        cases = {
            "good": (wave, recording.text),
            "wrong sentence": (wave, other.text),
            "missed word": (wave, " ".join(words)),
            "noisy": (wave + torch.randn_like(wave) * wave.std() * 10 ** (-NOISE_DECIBELS / 20), recording.text),
        }
        earlier = [check.alignment_cost for check in found["good"] if not check.faults]
        for name, (sound, text) in cases.items():
            start = time.perf_counter()
            [utterance] = analyse(corpus.frontend, [text])
            usual = statistics.median(earlier) if earlier else None
            found[name].append(check_take(sound, rate, utterance, corpus.frontend, usual))
            seconds.append(time.perf_counter() - start)
    flagged = {name: 100 * statistics.fmean(bool(check.faults) for check in own) for name, own in found.items()}
    print(json.dumps({"percent_flagged": flagged, "slowest_seconds_once_loaded": round(max(seconds[1:]), 3)}))


if __name__ == "__main__":
    main()
