"""Run a method's stages over sentences, a bucket at a time."""

from collections.abc import Sequence

import torch
from torch import Tensor

from torchtts.audio_output import limit
from torchtts.functional import ragged
from torchtts.functional.filters import resample
from torchtts.methods import Method
from torchtts.parts import Parts
from torchtts.prosody.script import halves, write_script
from torchtts.prosody.targets import SEMITONE, Targets
from torchtts.selection.inventory import Selection
from torchtts.speech import Piece, Trace
from torchtts.utterance import Sentence
from torchtts.waveform.rendered import Rendered

# Padded phones in a bucket. A CPU is fastest while a bucket's tensors stay near its cache; a GPU wants far more.
PHONES_AT_ONCE = {"cpu": 2200, "cuda": 30_000}


def speak(
    parts: Parts, method: Method, sentences: Sequence[Sentence], sample_rate: int, make_rises: bool
) -> list[Piece]:
    """`sentences` have words, and nothing left to predict."""
    sizes = [int(sum(len(word.phones) / min(word.style.rate, 1) for word in s.words)) + 2 for s in sentences]
    groups = list(ragged.buckets(sizes, PHONES_AT_ONCE.get(parts.device.type, PHONES_AT_ONCE["cuda"])))

    def speak_group(group: list[int]) -> list[Piece]:
        try:
            with torch.inference_mode():
                return speak_bucket(parts, method, [sentences[index] for index in group], sample_rate, make_rises)
        except (RuntimeError, MemoryError) as error:
            is_memory = isinstance(error, torch.OutOfMemoryError | MemoryError) or "allocate memory" in str(error)
            if not is_memory or len(group) == 1:
                raise
        return speak_group(group[: len(group) // 2]) + speak_group(group[len(group) // 2 :])

    return ragged.ungroup(groups, [speak_group(group) for group in groups])


def speak_bucket(
    parts: Parts, method: Method, sentences: Sequence[Sentence], sample_rate: int, make_rises: bool
) -> list[Piece]:
    targets = method.targets(parts, write_script(sentences, parts.device, make_rises=make_rises))
    selection = method.select(parts, targets) if method.select else None
    rendered = method.render(parts, targets, selection)
    counts = (2 * targets.script.lengths).tolist()
    fields = [field[targets.mask].cpu() for field in _trace(parts, targets, selection, rendered)]
    traces = [Trace(*own) for own in zip(*(field.split(counts) for field in fields), strict=True)]
    lengths = rendered.lengths.sum(1).tolist()
    if sample_rate == parts.sample_rate:
        waves: Sequence[Tensor] = limit(rendered.audio).split(lengths)
    else:
        waves = [limit(resample(wave, parts.sample_rate, sample_rate)) for wave in rendered.audio.split(lengths)]
    return [Piece(*own) for own in zip(sentences, waves, traces, strict=True)]


def _trace(parts: Parts, targets: Targets, selection: Selection | None, rendered: Rendered) -> Trace:
    log_f0 = targets.log_f0 + SEMITONE * halves(targets.script.pitch)[..., None]
    if selection is None or rendered.weights is None or rendered.cycles is None:
        nothing = rendered.lengths.new_zeros(*rendered.lengths.shape, 0, 2)
        return Trace(rendered.lengths, log_f0, torch.zeros_like(log_f0), nothing[..., 0], nothing, nothing[..., 0])
    inventory = parts.inventory
    epochs = torch.stack([ragged.rows(side, selection.units) for side in (inventory.first, inventory.last)], -1)
    epochs[:, :, 0] = torch.stack([selection.first, selection.last], -1)
    weights = rendered.weights / rendered.weights.sum(-1, keepdim=True)
    takes = ragged.rows(inventory.take, selection.units)
    return Trace(rendered.lengths, log_f0, rendered.cycles, takes, ragged.rows(inventory.epochs, epochs), weights)
