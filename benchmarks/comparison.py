"""Write docs/comparison.md: python -m benchmarks.comparison SLT

The voices are built from SLT, the recordings of that speaker, into --voices, unless they are there and up to date.
"""

import argparse
import sys
import time
from pathlib import Path

import torch

from benchmarks import judges
from benchmarks.common import run, sentences, table
from benchmarks.speed import PIPER
from benchmarks.systems import System, fresh_sentences
from benchmarks.timed_speaker import piper_speaker
from torchtts import Voice
from torchtts.evaluation.held_out import evaluate, summary

ROOT = Path(__file__).parents[1]
QUARTER_HOUR = ["voiceC", "--seconds", "900", "--methods", "hybrid", "--choice"]
RECIPES = {"slt": ["voiceB"], "random": [*QUARTER_HOUR, "random"], "greedy": [*QUARTER_HOUR, "greedy"]}
# A paper's finding, and the systems that it puts first and second.
FINDINGS = [
    ("trajectory over cluster (CMU)", "trajectory", "cluster"),
    ("cluster over parametric (CMU)", "cluster", "parametric"),
    ("fusion clearer than one unit (Toshiba)", "fusion", "one unit"),
    ("four bands better than one (Toshiba)", "fusion", "one band"),
    ("greedy choice over random, at 15 minutes (Javiss; Toshiba found no gain)", "greedy", "random"),
]
ERRORS_NOISE = 2.0  # Points, on a set of this size.
PAGE = """# The methods compared

`python -m benchmarks.comparison SLT` writes this page. The voice is slt with `--holdout 10`. Word errors and
predicted MOS are on 100 odd sentences, F0 correlation is on the held-out ones, and speed is on one thread.
[Measurements](measurements.md) describes the judges and the machine.

{methods}
Piper runs at {piper:.1f} × real time beside them.

## Do the papers' findings hold?

The papers asked listeners, and we ask models. A difference counts if it exceeds {noise:.0f} points of word errors, or
the wider of the two 95 % intervals of predicted MOS.

{findings}"""


def build(corpus: Path, output: Path, recipe: list[str]) -> Voice:
    run([sys.executable, "-m", "recipes.train", *recipe, "--corpus", corpus, "--holdout", 10, "--output", output])
    return Voice.load(output)


def score(system: System) -> dict[str, float]:
    """Word errors in % as "wer", and the predicted "mos" with half of its 95 % interval, "mos_95"."""
    texts = fresh_sentences()
    waves = system.waves(texts)
    opinions = judges.opinion_scores(waves)
    margin = 1.96 * float(opinions.std()) / len(opinions) ** 0.5
    return {"wer": judges.word_errors(texts, waves), "mos": float(opinions.mean()), "mos_95": margin}


def speed(system: System) -> float:
    """Seconds of audio a second."""
    system.speak(sentences(5, seed=6))
    start = time.perf_counter()
    samples = sum(len(speech.audio) for speech in system.speak(sentences(60)))
    return samples / system.voice.sample_rate / (time.perf_counter() - start)


def piper_speed() -> float:
    speak = piper_speaker(1, PIPER)
    speak(sentences(2, seed=6))
    start = time.perf_counter()
    return speak(sentences(15)) / (time.perf_counter() - start)


def verdict(gain: float, noise: float) -> str:
    return "holds" if gain > noise else "reversed" if gain < -noise else "no difference"


def finding(first: dict[str, float], second: dict[str, float]) -> tuple[str, str]:
    by_errors = verdict(second["wer"] - first["wer"], ERRORS_NOISE)
    by_mos = verdict(first["mos"] - second["mos"], max(first["mos_95"], second["mos_95"]))
    return (
        f"{by_errors}: {first['wer']:.1f} against {second['wer']:.1f}",
        f"{by_mos}: {first['mos']:.2f} against {second['mos']:.2f}",
    )


def main() -> None:
    arguments = argparse.ArgumentParser(description=__doc__)
    arguments.add_argument("corpus", type=Path)
    arguments.add_argument("--voices", type=Path, default=ROOT / "checkpoints")
    options = arguments.parse_args()
    voices = {name: build(options.corpus, options.voices / name, recipe) for name, recipe in RECIPES.items()}
    slt = voices.pop("slt")
    methods = {name: System(slt, name) for name in slt.methods}
    systems = methods | {name: System(voice) for name, voice in voices.items()}
    systems["one unit"] = System(slt, "fusion", {"select.best": 1})
    systems["one band"] = System(slt, "fusion", {"render.fusion.edges": ()})

    scores = {name: score(system) for name, system in systems.items()}
    likeness = [summary(evaluate(slt, name)) for name in methods]
    torch.set_num_threads(1)
    rows = [
        (f"`{name}`", f"{scores[name]['wer']:.1f}", scores[name]["mos"], like["f0_correlation"], speed(system))
        for (name, system), like in zip(methods.items(), likeness, strict=True)
    ]
    findings = [(claim, *finding(scores[first], scores[second])) for claim, first, second in FINDINGS]
    page = PAGE.format(
        methods=table(("method", "word errors, %", "predicted MOS", "F0 correlation", "× real time"), rows),
        piper=piper_speed(),
        noise=ERRORS_NOISE,
        findings=table(("finding", "by word errors", "by predicted MOS"), findings),
    )
    (ROOT / "docs" / "comparison.md").write_text(page, "utf-8")


if __name__ == "__main__":
    main()
