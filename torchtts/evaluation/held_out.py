"""Measure a voice against the recordings that were kept out of it."""

import contextlib
import math
import statistics
import sys
from collections.abc import Sequence
from dataclasses import dataclass
from difflib import SequenceMatcher

import torch
from torch import Tensor

from torchtts._support.progress import progress
from torchtts.data.phone_set import PAUSE, PhoneSet
from torchtts.data.spans import joins
from torchtts.data.take import Take
from torchtts.data.utterance import phone_symbols
from torchtts.errors import Error
from torchtts.evaluation.likeness import compare
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.evaluation.speaker import speaker_likeness
from torchtts.functional.filters import resample
from torchtts.synthesis.speech import Speech
from torchtts.voice.voice import Voice


@dataclass
class Scored:
    """A held-out take, its `natural` samples (samples,) and the voice's `speech` of its text, both at 16 kHz."""

    take: Take
    natural: Tensor
    speech: Speech
    scores: dict[str, float]


def evaluate(voice: Voice, method: str, *, judges: bool = False, download: bool = False) -> list[Scored]:
    """Speak each held-out text, and compare. `judges` adds Whisper's word errors and a predicted MOS."""
    stored = voice.folder
    takes = [take for take in stored.takes if take.held_out and not take.left_out]
    if not takes:
        raise Error(f"{stored.path} has no held-out recordings. Build it with --holdout 10.")
    recogniser = Recogniser(voice.frontend.language.code, download=download) if judges else None
    texts = [take.text for take in takes]
    speeches = voice.synthesize_batch(texts, method=method, sample_rate=RATE)
    rows = []
    for take, speech in zip(progress(takes, "Comparing"), speeches, strict=True):
        natural = resample(stored.wave(take), voice.sample_rate, RATE)
        scores = compare(natural, speech.audio.cpu(), stored.manifest.median_f0)
        scores |= {
            "duration_ms": _duration_error(take, speech, voice.phone_set),
            "joins_per_second": len(joins(speech.units)) / (speech.words[-1].end - speech.words[0].start),
            "fused_share": speech.fused_share(),
        }
        rows.append(Scored(take, natural, speech, scores))
    if recogniser:
        waves = [row.speech.audio.cpu() for row in rows]
        errors = recogniser.word_errors(texts, waves)
        for row, (wrong, words), mos in zip(rows, errors, predicted_mos(waves), strict=True):
            row.scores |= {"wrong_words": wrong, "words": words, "predicted_mos": mos}
    return rows


def summary(rows: Sequence[Scored]) -> dict[str, float]:
    """Means over the sentences, word errors as a percentage of all the words, and the likeness of the whole."""
    means = {}
    for name in rows[0].scores:
        known = [row.scores[name] for row in rows if math.isfinite(row.scores[name])]
        means[name] = statistics.fmean(known) if known else 0.0
    if "words" in means:
        means["word_errors"] = 100 * means.pop("wrong_words") / means.pop("words")
    likeness = speaker_likeness([row.natural for row in rows], [row.speech.audio.cpu() for row in rows])
    means["speaker_likeness"] = likeness if math.isfinite(likeness) else 0.0
    return {"sentences": len(rows)} | {name: round(value, 3) for name, value in means.items()}


@torch.inference_mode()
def predicted_mos(waves: Sequence[Tensor]) -> list[float]:
    """Distill-MOS of waves (samples,) at 16 kHz: a model's guess at what listeners would say."""
    try:
        import distillmos
    except ImportError:
        raise Error('Predicted MOS needs an extra: pip install "torchtts[judges]"') from None
    with contextlib.redirect_stdout(sys.stderr):
        rater = distillmos.ConvTransformerSQAModel().eval()
    return [float(rater(wave[None])) for wave in progress(waves, "Predicting MOS")]


def _duration_error(take: Take, speech: Speech, phone_set: PhoneSet) -> float:
    """RMS milliseconds, over the phones that both have."""
    labelled = zip(phone_symbols(take.sentence), take.edges.diff().tolist(), strict=True)
    natural = [(phone, seconds) for phone, seconds in labelled if phone != PAUSE]
    natural_phones = [phone_set.written(phone) for phone, _ in natural]
    spoken_phones = [phone.text for phone in speech.phones]
    squared_errors = []
    for match in SequenceMatcher(None, natural_phones, spoken_phones, autojunk=False).get_matching_blocks():
        for step in range(match.size):
            _, seconds = natural[match.a + step]
            spoken = speech.phones[match.b + step]
            squared_errors.append((seconds - spoken.end + spoken.start) ** 2)
    return 1000 * math.sqrt(statistics.fmean(squared_errors)) if squared_errors else math.nan
