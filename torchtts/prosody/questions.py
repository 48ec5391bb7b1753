"""What trees and log-linear models may ask about a phone."""

from functools import cache

import torch
from torch import Tensor
from torch.nn.functional import pad

from torchtts.functional import ragged
from torchtts.phones import PHONES, TRAITS
from torchtts.prosody.script import COLUMNS, Script

_NAMES = sorted(frozenset().union(*TRAITS.values()))


def neighbour(script: Script, step: int) -> Tensor:
    """(batch, phones) the phone `step` places on; a pause beyond the ends."""
    return pad(script["phone"], (-step, step))


def questions(script: Script) -> Tensor:
    """(batch, phones, questions): the traits of the phones on each side, and the context's columns as numbers."""
    traits = [ragged.rows(_traits(script.context.device), neighbour(script, step)) for step in (-1, 1)]
    further = torch.stack([neighbour(script, step) for step in (-2, -1, 1, 2)], -1)
    return torch.cat([*traits, further, script.context[..., : len(COLUMNS)]], -1).float()


def symbolic_features(script: Script) -> Tensor:
    """(batch, phones, templates) for a `LogLinear`: each column, and the phone with its stress and its neighbours."""
    phone, closing = script["phone"], script["phrase_after"].clamp(max=1) * 4 + script["syllables_after"]
    joined = [
        phone * 64 + other
        for other in (neighbour(script, -1), neighbour(script, 1), script["stress"] * 4 + script["edge"], closing)
    ]
    joined += [(script["accent"] * 8 + script["to_stress"]) * 4 + script["role"], closing * 8 + script["boundary"]]
    values = torch.cat([script.context[..., : len(COLUMNS)], torch.stack(joined, -1)], -1)
    return values + 10_000 * torch.arange(values.shape[-1], device=values.device)


def cluster_kinds(script: Script) -> Tensor:
    """(batch, phones): the phone, tagged with a vowel's stress or a consonant's being an onset, and with whether the
    phone before is a pause, a vowel, or a voiced or voiceless consonant (CMU 2.1)."""
    before = ragged.rows(_traits(script.context.device), neighbour(script, -1))
    silent, vowel, voiced = (before[..., _NAMES.index(name)] for name in ("silent", "vowel", "voiced"))
    tag = torch.where(script["role"] == 1, script["stress"] > 0, script["role"] == 0)
    return (script["phone"] * 2 + tag) * 4 + (1 - silent) * (1 + voiced + vowel)


@cache
def _traits(device: torch.device) -> Tensor:
    return torch.tensor([[name in TRAITS[phone] for name in _NAMES] for phone in PHONES], device=device).long()
