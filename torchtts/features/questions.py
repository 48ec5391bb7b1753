"""What trees and log-linear models may ask about a phone."""

from functools import lru_cache

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.data.context import COLUMNS, NUCLEUS, ONSET, Context
from torchtts.data.phone_set import PhoneSet
from torchtts.functional import ragged

CLUSTER_TAGS = 8  # Kinds of each phone, see `cluster_kinds`.
# Stored models depend on these two. Each is larger than any value that it has to keep apart.
_LEAST_PHONE_STRIDE = 64
_LEAST_TEMPLATE_STRIDE = 10_000


def neighbour(context: Context, step: int) -> Tensor:
    """(batch, phones) the phone `step` places on; a pause beyond the ends."""
    return pad(context["phone"], (-step, step))


def questions(context: Context) -> Tensor:
    """(batch, phones, questions): the traits of the phones on each side, and the context's columns as numbers."""
    names = tuple(sorted(frozenset().union(*context.phone_set.traits.values())))
    table = trait_table(context.phone_set, names, context.device)
    traits = [ragged.rows(table, neighbour(context, step)) for step in (-1, 1)]
    further = torch.stack([neighbour(context, step) for step in (-2, -1, 1, 2)], -1)
    return torch.cat([*traits, further, context.columns[..., : len(COLUMNS)]], -1).float()


def symbolic_features(context: Context) -> Tensor:
    """(batch, phones, templates) for a `LogLinear`: each column, and the phone with its stress and its neighbours.

    The factors only keep the joined values apart.
    """
    stride = max(_LEAST_PHONE_STRIDE, len(context.phone_set))
    closing = context["phrase_after"].clamp(max=1) * 4 + context["syllables_after"]
    stress_and_edge = context["stress"] * 4 + context["edge"]
    beside_phone = (neighbour(context, -1), neighbour(context, 1), stress_and_edge, closing)
    joined = [context["phone"] * stride + other for other in beside_phone]
    joined.append((context["accent"] * 8 + context["to_stress"]) * 4 + context["role"])
    joined.append(closing * 8 + context["boundary"])
    values = torch.cat([context.columns[..., : len(COLUMNS)], torch.stack(joined, -1)], -1)
    template_stride = max(_LEAST_TEMPLATE_STRIDE, stride**2)
    return values + template_stride * torch.arange(values.shape[-1], device=values.device)


def cluster_kinds(context: Context) -> Tensor:
    """(batch, phones): the phone, tagged with a vowel's stress or a consonant's being an onset, and with whether the
    phone before is a pause, a vowel, or a voiced or voiceless consonant (CMU 2.1)."""
    table = trait_table(context.phone_set, ("silent", "vowel", "voiced"), context.device)
    silent, vowel, voiced = ragged.rows(table, neighbour(context, -1)).unbind(-1)
    tag = torch.where(context["role"] == NUCLEUS, context["stress"] > 0, context["role"] == ONSET)
    before = (1 - silent) * (1 + voiced + vowel)  # A pause is 0, then come voiceless, voiced and vowel.
    return context["phone"] * CLUSTER_TAGS + tag * (CLUSTER_TAGS // 2) + before


@lru_cache(maxsize=64)
def trait_table(phone_set: PhoneSet, names: tuple[str, ...], device: torch.device) -> Tensor:
    """(phones, names), 1 where the phone has that articulatory feature."""
    with torch.inference_mode(False):
        return torch.tensor([[int(name in own) for name in names] for own in phone_set.traits.values()], device=device)
