"""Rich labels as binary patterns, and the quick first choice of candidates by them (Lessac 3.1, 3.4 and 4.4).

A half-phone's label is five 15-bit fields: its phone, the neighbour that it touches, the other neighbour, its prosody,
and its word. The distance between two labels is a weighted count of the bits that differ, so a label that the voice
lacks fails over to the nearest that it has.
"""

from functools import cache

import torch
from torch import Tensor

from torchtts.functional import ragged
from torchtts.phones import PHONES, TRAITS
from torchtts.prosody.script import Script, halves
from torchtts.utterance import BOUNDARIES

BITS = 15
OWN, NEAR, FAR, PROSODY, WORD = FIELDS = range(5)
# Vowels and consonants share the bits for place.
_PHONE_BITS = {
    "vowel": 2.0, "voiced": 1.0, "stop": 1.0, "fricative": 1.0, "nasal": 2.0, "glide liquid": 1.0, "silent": 3.0,
    "labial round": 1.0, "alveolar front": 1.0, "velar back": 1.0, "palatal high": 1.0, "dental low": 0.7,
    "rhotic": 2.0, "sibilant long": 0.5, "rising glottal": 0.7,
}  # fmt: skip
_PROSODY_BITS = {
    "stressed vowel": 1.5, "stressed": 0.3, "main stress": 0.2, "onset": 0.5, "starts word": 0.3, "ends word": 0.3,
    "links to another word": 0.3, "small word": 0.5, "accented": 0.15, "operative": 0.1, "ends phrase": 0.4,
    "ends sentence": 0.6, "starts phrase": 0.1, "ends high": 0.2,
}  # fmt: skip
_CODES = [
    sum(1 << bit for bit, traits in enumerate(_PHONE_BITS) if TRAITS[phone] & set(traits.split())) for phone in PHONES
]


def describe(script: Script) -> tuple[Tensor, Tensor]:
    """Patterns (batch, half-phones, fields), and keys (batch, half-phones) that sort like with like."""
    phone = script["phone"]
    left, right = torch.nn.functional.pad(phone, (1, -1)), torch.nn.functional.pad(phone, (-1, 1))
    near, far = (torch.stack(sides, 2).flatten(1) for sides in ((left, right), (right, left)))
    speech, stress, edge = phone > 0, script["stress"], script["edge"]
    starts, ends = edge % 2 == 1, edge >= 2
    closes = (script["phrase_after"] == 0) & (script["syllables_after"] == 0)
    high = script["boundary"] == BOUNDARIES.index("H-")
    flags = [
        (stress > 0) & (script["role"] == 1),
        stress > 0,
        stress == 1,
        script["role"] == 0,
        starts,
        ends,
        starts,
        script["small_word"] > 0,
        (script["accent"] > 0) & (stress == 1),
        (script["accent"] == 2) & (stress == 1),
        closes,
        closes & (script["phrases_after"] == 0),
        script["phrase_before"] == 0,
        closes & (high | (script["boundary"] >= BOUNDARIES.index("L-H%"))),
    ]
    bits = halves(torch.stack(flags, -1) & speech[..., None]).clone()
    bits[:, 1::2, list(_PROSODY_BITS).index("links to another word")] = ends & speech
    prosody = (bits * 2 ** torch.arange(len(flags), device=phone.device)).sum(-1)
    codes, own = phone.new_tensor(_CODES), halves(phone)
    far = far * (own > 0)
    patterns = torch.stack([codes[own], codes[near], codes[far], prosody, halves(script["word_id"]) % 2**BITS], -1)
    kind = torch.arange(own.shape[1], device=own.device) % 2 * len(PHONES) + own
    return patterns.int(), ((kind * len(PHONES) + near) * 2 + bits[..., 0]) * len(PHONES) + far


def window(keys: Tensor, wanted: Tensor, size: int) -> Tensor:
    """Where the `size` sorted `keys` nearest to each of `wanted` start, within the same half-phone if possible."""
    stride = 2 * len(PHONES) ** 2
    kind = wanted - wanted % stride
    start, end, low, high = torch.searchsorted(keys, torch.stack([kind, kind + stride, wanted, wanted + 1]))
    last = end - size
    centred = (low + high - size) // 2
    return centred.clamp(torch.minimum(start, last), torch.maximum(start, last)).clamp(0, len(keys) - size)


def distances(wanted: Tensor, patterns: Tensor, weights: tuple[float, ...]) -> Tensor:
    """From `wanted` (..., fields) to `patterns` (..., fields, candidates), weighted by field: (..., candidates)."""
    tagged = wanted + (torch.arange(len(FIELDS), device=wanted.device, dtype=wanted.dtype) << BITS)
    return ragged.rows(_cost_table(weights, wanted.device), patterns ^ tagged[..., None]).sum(-2)


@cache
def _cost_table(weights: tuple[float, ...], device: torch.device) -> Tensor:
    """The cost of every possible difference in every field."""
    differs = ((torch.arange(2**BITS, device=device)[:, None] >> torch.arange(BITS, device=device)) & 1).float()
    at_all = differs.amax(1)
    phone = 0.4 * at_all + 0.15 * differs @ differs.new_tensor(list(_PHONE_BITS.values()))
    prosody = differs[:, : len(_PROSODY_BITS)] @ differs.new_tensor(list(_PROSODY_BITS.values()))
    return (torch.stack([phone, phone, phone, prosody, at_all]) * differs.new_tensor(weights)[:, None]).flatten()
