"""Search a voice's cost weights, N and formant emphasis (Toshiba 4.1), judged by Whisper on generated sentences."""

import math
from operator import attrgetter
from typing import Protocol

from torch import Tensor

from torchtts._support.progress import tell
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.evaluation.sentences import unpredictable_sentences
from torchtts.synthesis.methods import METHODS
from torchtts.voice.voice import Voice
from torchtts.voice.writing import edit_manifest

# Each setting, and the factors on its default that are tried.
SEARCHED = {
    "select.likelihood": (0.5, 2),
    "select.short": (0.5, 2),
    "select.join.spectrum": (0.7, 1.4),
    "select.join.penalty": (0.5, 2),
    "select.best": (2,),
    "render.fusion.share": (0.5, 2),
    "render.fusion.emphasis": (0, 2),
}
_SENTENCE_SEED = 4100
_LEAST_GAIN = 1.5  # Standard errors, by which a trial must beat the best so far.


class Judge(Protocol):
    def word_errors(self, texts: list[str], waves: list[Tensor]) -> list[tuple[int, int]]: ...


def tune(voice: Voice, sentences: int, judge: Judge | None = None) -> dict[str, float]:
    """Try one setting at a time, and store in the voice the changes that beat the noise of the count."""
    recogniser = judge or Recogniser(download=True)
    texts = unpredictable_sentences(sentences, seed=_SENTENCE_SEED)
    default = METHODS["hybrid"](voice.models)

    def errors(settings: dict[str, float]) -> list[int]:
        speeches = voice.synthesize_batch(texts, method=default.tuned(settings), sample_rate=RATE)
        found = [wrong for wrong, _ in recogniser.word_errors(texts, [speech.audio for speech in speeches])]
        tell(f"{sum(found)} word errors with {settings or 'the defaults'}")
        return found

    best: dict[str, float] = {}
    best_errors = errors(best)
    for path, factors in SEARCHED.items():
        for factor in factors:
            trial = best | {path: factor * attrgetter(path)(default)}
            trial_errors = errors(trial)
            if _is_clearly_better(trial_errors, best_errors):
                best = trial
                best_errors = trial_errors
    edit_manifest(voice.folder, tuning=best)
    tell(f"Kept {best or 'the defaults'}.")
    return best


def _is_clearly_better(new: list[int], old: list[int]) -> bool:
    """By a paired test of the word errors in each sentence."""
    gains = [before - after for before, after in zip(old, new, strict=True)]
    standard_error = math.sqrt(sum(gain**2 for gain in gains))
    return sum(gains) > _LEAST_GAIN * standard_error
