"""Describe joined units for the networks that filter them."""

import math

import torch
from torch import Tensor

from torchtts.data.context import CODA, ONSET, Context, halves
from torchtts.data.inventory import Inventory
from torchtts.data.waveform import Waveform
from torchtts.features.envelopes import OVERLAP, SILENCE
from torchtts.features.questions import neighbour
from torchtts.functional import ragged
from torchtts.nn.splices import Splices

TRAITS = 12
_DECIBELS = 10 / math.log(10)  # In one unit of log power.
_JOIN_REACH = 0.02  # Seconds over which a join's cue fades.
_USUAL_HALF = 0.04  # Seconds.


def describe_splices(waveform: Waveform, inventory: Inventory, envelopes: Tensor, hop: int) -> Splices:
    """`envelopes` (batch, frames, bands) are those of each sentence of the `waveform`, every `hop` samples."""
    selection = waveform.selection
    lengths = waveform.lengths
    context = selection.targets.context
    unit = selection.units[..., 0]
    joined_before = (unit != unit.roll(1, 1) + 1) & (selection.targets.phone > 0)
    joined_after = (unit != unit.roll(-1, 1) - 1) & (selection.targets.phone > 0)
    length = (lengths.clamp(min=hop // 2) / (_USUAL_HALF * inventory.sample_rate)).log().clamp(-2, 2)

    ends = lengths.cumsum(1)
    samples = hop * torch.arange(envelopes.shape[1], device=unit.device).repeat(len(unit), 1)
    half = torch.searchsorted(ends, samples, right=True).clamp(max=ends.shape[1] - 1)
    until = (ends.gather(1, half) - samples).clamp(min=0)
    since = lengths.gather(1, half) - until
    place = since / (since + until).clamp(min=1)
    reach = _JOIN_REACH * inventory.sample_rate
    after_join = joined_before.gather(1, half) * (-since / reach).exp()
    before_join = joined_after.gather(1, half) * (-until / reach).exp()
    # A frame that reaches into another sentence counts as silence.
    is_inside = (samples >= OVERLAP * hop // 2) & (samples + OVERLAP * hop // 2 <= ends[:, -1:])
    return Splices(
        envelopes=envelopes.where(is_inside[..., None], SILENCE),
        frame_cues=torch.stack([2 * place - 1, (half % 2 + place) - 1, after_join, before_join], -1),
        half=half,
        phones=_phones(context, inventory, unit),
        traits=halves(_traits(context)),
        join_cues=torch.stack([joined_before, joined_after, length], -1),
        frames=ends[:, -1] // hop + 1,
        halves=2 * context.lengths,
    )


def sentence_frames(waveform: Waveform, hop: int) -> tuple[Tensor, Tensor]:
    """The centres (batch, frames) in the batch's audio, and whether each frame lies within its own sentence.

    They count from the start of that sentence, so that it sounds the same in any batch.
    """
    totals = waveform.lengths.sum(1)[:, None]
    offsets = hop * torch.arange(int(totals.max()) // hop + 1, device=totals.device)
    reach = OVERLAP * hop // 2
    return totals.cumsum(0) - totals + offsets, (offsets >= reach) & (offsets + reach <= totals)


def _phones(context: Context, inventory: Inventory, unit: Tensor) -> Tensor:
    wanted = halves(torch.stack([neighbour(context, step) for step in (0, -1, 1)], -1))
    beside = (unit[..., None] + ragged.constant((-2, 2), unit.device, unit.dtype)).clamp(0, len(inventory.phone) - 1)
    return torch.cat([wanted, ragged.rows(inventory.phone, beside)], -1)


def _traits(context: Context) -> Tensor:
    """(batch, phones, `TRAITS`), which mean the same in every language."""
    closes = (context["phrase_after"] == 0) & (context["syllables_after"] == 0)
    flags = [
        context["stress"] == 1,
        context["stress"] == 2,
        context["role"] == ONSET,
        context["role"] == CODA,
        context.starts_word,
        context.ends_word,
        context["function_word"] > 0,
        context["accent"] > 0,
        context["accent"] == 2,
        closes,
        closes & (context["phrases_after"] == 0),
        context["phrase_before"] == 0,
    ]
    return torch.stack(flags, -1).float()


def decibels_changed(change: Tensor, counts: Tensor, splices: Splices) -> Tensor:
    """(batch, half-phones) the root mean square of `change` (batch, frames, bands) over the frames that `counts`."""
    zeros = change.new_zeros(splices.phones.shape[:2])
    squares = zeros.scatter_add(1, splices.half, change.square().mean(-1))
    frames = zeros.scatter_add(1, splices.half, counts.to(zeros))
    return _DECIBELS * (squares / frames.clamp(min=1)).sqrt()
