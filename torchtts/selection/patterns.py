"""Rich labels as binary patterns (Lessac 3.1, 3.4 and 4.4).

A half-phone's label is five 15-bit fields: its phone, the neighbour that it touches, the other neighbour, its prosody,
and its word. The distance between two labels is a weighted count of the bits that differ, so a label that the voice
lacks fails over to the nearest that it has.
"""

from functools import lru_cache

import torch
from torch import Tensor

from torchtts.data.context import NUCLEUS, ONSET, Context, halves
from torchtts.data.phone_set import PhoneSet
from torchtts.data.utterance import BOUNDARIES
from torchtts.features.questions import neighbour
from torchtts.functional.candidates import COST_STEPS

BITS = 15
_ANOTHER_PHONE = 0.4  # The cost of any difference in a phone.
_PHONE_BIT = 0.15  # The factor on the cost of each of its bits.
# Each bit's traits and its cost. Vowels and consonants share the bits for place.
_PHONE_BITS = {
    "vowel": 2.0, "voiced": 1.0, "stop": 1.0, "fricative": 1.0, "nasal": 2.0, "glide liquid": 1.0, "silent": 3.0,
    "labial round": 1.0, "alveolar front": 1.0, "velar back": 1.0, "palatal high": 1.0, "dental low": 0.7,
    "rhotic": 2.0, "sibilant long": 0.5, "rising glottal": 0.7,
}  # fmt: skip
_SPARE_BIT = 11  # The first of those that may be flipped to tell two phones apart.
_PROSODY_BITS = {
    "stressed vowel": 1.5, "stressed": 0.3, "main stress": 0.2, "onset": 0.5, "starts word": 0.3, "ends word": 0.3,
    "links to another word": 0.3, "function word": 0.5, "accented": 0.15, "operative": 0.1, "ends phrase": 0.4,
    "ends sentence": 0.6, "starts phrase": 0.1, "ends high": 0.2,
}  # fmt: skip


def describe(context: Context) -> tuple[Tensor, Tensor]:
    """Patterns (batch, half-phones, fields), and keys (batch, half-phones) that sort like with like."""
    phone = halves(context["phone"])
    is_speech = phone > 0
    left = neighbour(context, -1)
    right = neighbour(context, 1)
    near = torch.stack([left, right], 2).flatten(1)
    far = torch.stack([right, left], 2).flatten(1) * is_speech

    flags = _prosody_flags(context)
    bits = torch.stack([flags[name] for name in _PROSODY_BITS], -1) & is_speech[..., None]
    prosody = (bits * 2 ** torch.arange(len(flags), device=context.device)).sum(-1)
    word = halves(context["word_id"]) % 2**BITS
    codes = _phone_codes(context.phone_set, context.device)
    patterns = torch.stack([codes[phone], codes[near], codes[far], prosody, word], -1)
    keys = _sort_keys(phone, near, flags["stressed vowel"] & is_speech, far, len(context.phone_set))
    return patterns.int(), keys


def _sort_keys(phone: Tensor, near: Tensor, is_stressed: Tensor, far: Tensor, phones: int) -> Tensor:
    """Numbers that sort by the half of the phone, then by the phone, its near neighbour, stress and its far one."""
    key = torch.arange(phone.shape[1], device=phone.device) % 2
    for digit, base in ((phone, phones), (near, phones), (is_stressed, 2), (far, phones)):
        key = key * base + digit
    return key


def keys_a_half_phone(phones: int) -> int:
    """How many consecutive keys belong to one half of one phone: every near neighbour, stress and far neighbour."""
    return phones * 2 * phones


def _prosody_flags(context: Context) -> dict[str, Tensor]:
    """Each of `_PROSODY_BITS`, as (batch, half-phones)."""
    stress = context["stress"]
    boundary = context["boundary"]
    ends_phrase = (context["phrase_after"] == 0) & (context["syllables_after"] == 0)
    is_high = (boundary == BOUNDARIES.index("H-")) | (boundary >= BOUNDARIES.index("L-H%"))
    of_phones = {
        "stressed vowel": (stress > 0) & (context["role"] == NUCLEUS),
        "stressed": stress > 0,
        "main stress": stress == 1,
        "onset": context["role"] == ONSET,
        "starts word": context.starts_word,
        "ends word": context.ends_word,
        "function word": context["function_word"] > 0,
        "accented": (context["accent"] > 0) & (stress == 1),
        "operative": (context["accent"] == 2) & (stress == 1),
        "ends phrase": ends_phrase,
        "ends sentence": ends_phrase & (context["phrases_after"] == 0),
        "starts phrase": context["phrase_before"] == 0,
        "ends high": ends_phrase & is_high,
    }
    links = torch.stack([of_phones["starts word"], of_phones["ends word"]], 2).flatten(1)
    return {name: halves(flag) for name, flag in of_phones.items()} | {"links to another word": links}


@lru_cache(maxsize=16)
def _phone_codes(phone_set: PhoneSet, device: torch.device) -> Tensor:
    """(phones,) each one's `_PHONE_BITS`."""
    groups = [frozenset(names.split()) for names in _PHONE_BITS]
    codes = [sum(1 << bit for bit, names in enumerate(groups) if own & names) for own in phone_set.traits.values()]
    for place, code in enumerate(codes):  # Where a language tells more sounds apart, they differ in the last bits.
        free = (code ^ (change << _SPARE_BIT) for change in range(2 ** (BITS - _SPARE_BIT)))
        codes[place] = next((other for other in free if other not in codes[:place]), code)
    return torch.tensor(codes, device=device)


@lru_cache(maxsize=16)
def cost_table(weights: tuple[float, ...], device: torch.device) -> Tensor:
    """(fields, 2 ** `BITS`) the cost of every possible difference, in whole steps, whose sums are exact."""
    differs = ((torch.arange(2**BITS, device="cpu")[:, None] >> torch.arange(BITS, device="cpu")) & 1).float()
    at_all = differs.amax(1)
    phone = _ANOTHER_PHONE * at_all + _PHONE_BIT * differs @ differs.new_tensor(list(_PHONE_BITS.values()))
    prosody = differs[:, : len(_PROSODY_BITS)] @ differs.new_tensor(list(_PROSODY_BITS.values()))
    costs = torch.stack([phone, phone, phone, prosody, at_all]) * differs.new_tensor(weights)[:, None]
    return ((costs * COST_STEPS).round() / COST_STEPS).to(device)
