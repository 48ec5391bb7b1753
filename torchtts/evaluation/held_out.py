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

from torchtts.annotation.takes import Take
from torchtts.errors import Error
from torchtts.evaluation.likeness import compare
from torchtts.evaluation.recognition import RATE, Recogniser
from torchtts.functional.filters import resample
from torchtts.phones import PAUSE
from torchtts.plots import joins
from torchtts.progress import progress
from torchtts.prosody.script import segments
from torchtts.speech import Speech
from torchtts.voice import Voice


@dataclass
class Scored:
    take: Take
    natural: Tensor
    speech: Speech
    scores: dict[str, float]


def evaluate(voice: Voice, method: str, *, judges: bool = False, download: bool = False) -> list[Scored]:
    stored = voice._stored
    takes = [take for take in stored.takes if take.held_out and not take.left_out]
    if not takes:
        raise Error(f"{stored.path} has no held-out recordings. Build it with --holdout 10.")
    recogniser = Recogniser(download=download) if judges else None
    texts, audio = [take.text for take in takes], stored.audio
    speeches = voice.synthesize_batch(texts, method=method, sample_rate=RATE)
    rows = []
    for take, speech in zip(progress(takes, "Comparing"), speeches, strict=True):
        natural = resample(audio[take.start : take.start + take.samples] / 32768, voice.sample_rate, RATE)
        scores = compare(natural, speech.audio.cpu(), stored.manifest.usual_f0)
        voiced, fused = torch.cat([piece.trace.cycles for piece in speech._pieces if piece.trace]).sum(0).tolist()
        scores |= {
            "duration_ms": _duration_error(take, speech),
            "joins_per_second": len(joins(speech)) / (speech.words[-1].end - speech.words[0].start),
            "fused_share": fused / max(voiced, 1),
        }
        rows.append(Scored(take, natural, speech, scores))
    if recogniser:
        waves = [row.speech.audio.cpu() for row in rows]
        errors = recogniser.word_errors(texts, waves)
        for row, (wrong, words), mos in zip(rows, errors, predicted_mos(waves), strict=True):
            row.scores |= {"wrong_words": wrong, "words": words, "predicted_mos": mos}
    return rows


def summary(rows: Sequence[Scored]) -> dict[str, float]:
    """Means over the sentences, and word errors as a percentage of all the words."""
    means = {
        name: statistics.fmean([row.scores[name] for row in rows if math.isfinite(row.scores[name])] or [0])
        for name in rows[0].scores
    }
    if "words" in means:
        means["word_errors"] = 100 * means.pop("wrong_words") / means.pop("words")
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


def _duration_error(take: Take, speech: Speech) -> float:
    """RMS milliseconds, over the phones that both have."""
    symbols = [phone for _, phones in segments(take.sentence) for phone in phones]
    natural = [
        (phone, seconds) for phone, seconds in zip(symbols, take.edges.diff().tolist(), strict=True) if phone != PAUSE
    ]
    matcher = SequenceMatcher(
        None, [phone for phone, _ in natural], [phone.text for phone in speech.phones], autojunk=False
    )
    pairs = [
        (natural[i + k][1], speech.phones[j + k]) for i, j, size in matcher.get_matching_blocks() for k in range(size)
    ]
    return 1000 * math.sqrt(
        statistics.fmean([(seconds - phone.end + phone.start) ** 2 for seconds, phone in pairs] or [math.nan])
    )
