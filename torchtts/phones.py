"""The phone set: ARPAbet, with a stress digit on vowels."""

from collections.abc import Collection

PAUSE = "pau"

# Similar sounds stand side by side, so a unit's neighbours in the inventory are its best substitutes.
_TRAITS = {
    PAUSE: "silent",
    "HH": "fricative glottal",
    "K": "stop velar",
    "P": "stop labial",
    "T": "stop alveolar",
    "CH": "stop fricative sibilant palatal",
    "JH": "stop fricative sibilant palatal voiced",
    "ZH": "fricative sibilant palatal voiced",
    "SH": "fricative sibilant palatal",
    "S": "fricative sibilant alveolar",
    "Z": "fricative sibilant alveolar voiced",
    "TH": "fricative dental",
    "F": "fricative labial",
    "V": "fricative labial voiced",
    "DH": "fricative dental voiced",
    "D": "stop alveolar voiced",
    "G": "stop velar voiced",
    "B": "stop labial voiced",
    "M": "nasal labial voiced",
    "N": "nasal alveolar voiced",
    "NG": "nasal velar voiced",
    "Y": "glide voiced high front",
    "IY": "vowel voiced high front long",
    "EY": "vowel voiced front long rising",
    "IH": "vowel voiced high front",
    "AH": "vowel voiced",
    "EH": "vowel voiced front",
    "AE": "vowel voiced low front",
    "AY": "vowel voiced low long rising",
    "AW": "vowel voiced low long round",
    "AA": "vowel voiced low back",
    "AO": "vowel voiced low back round",
    "OY": "vowel voiced back round long rising",
    "OW": "vowel voiced back round long",
    "UH": "vowel voiced high back round",
    "UW": "vowel voiced high back round long",
    "W": "glide voiced high back round",
    "L": "liquid voiced back",
    "R": "liquid voiced rhotic",
    "ER": "vowel voiced rhotic",
}
TRAITS = {phone: frozenset(traits.split()) for phone, traits in _TRAITS.items()}
PHONES = tuple(TRAITS)
VOWELS = frozenset(phone for phone in PHONES if "vowel" in TRAITS[phone])
SONORANT = tuple(bool(TRAITS[phone] & {"vowel", "glide", "liquid", "nasal"}) for phone in PHONES)
SYMBOLS = frozenset(
    phone + stress for phone in PHONES[1:] for stress in (("0", "1", "2") if phone in VOWELS else ("",))
)
INDEX = {symbol: PHONES.index(symbol.rstrip("012")) for symbol in (*PHONES, *SYMBOLS)}

Pronunciation = tuple[str, ...]

_CLUSTERS = (
    "P-R P-L P-Y B-R B-L B-Y T-R T-W D-R D-W K-R K-L K-W K-Y G-R G-L G-W G-Y F-R F-L F-Y V-Y TH-R TH-W SH-R HH-Y M-Y "
    "S-P S-T S-K S-M S-N S-L S-W S-F S-P-R S-P-L S-P-Y S-T-R S-K-R S-K-W S-K-Y S-K-L"
)
_ONSETS = {tuple(cluster.split("-")) for cluster in _CLUSTERS.split()} | {(p,) for p in PHONES if p != "NG"} | {()}


def is_vowel(symbol: str) -> bool:
    return symbol[-1].isdigit()


def has(symbol: str, trait: str) -> bool:
    return trait in TRAITS[symbol.rstrip("012")]


def syllabify(phones: Pronunciation) -> tuple[Pronunciation, ...]:
    """Give each vowel the longest onset that English allows."""
    vowels = [index for index, phone in enumerate(phones) if is_vowel(phone)]
    starts = [0] + [
        next(start for start in range(before + 1, vowel + 1) if phones[start:vowel] in _ONSETS)
        for before, vowel in zip(vowels, vowels[1:], strict=False)
    ]
    return tuple(phones[start:end] for start, end in zip(starts, [*starts[1:], len(phones)], strict=True))


def nearest(phone: str, missing: Collection[str]) -> str:
    """The phone that differs in the fewest traits, of those that are not `missing`."""
    others = [other for other in PHONES[1:] if other not in missing]
    return min(others, key=lambda other: ((other in VOWELS) != (phone in VOWELS), len(TRAITS[phone] ^ TRAITS[other])))


def renamed(symbol: str, phone: str) -> str:
    """`phone`, with the stress of `symbol`."""
    return phone + (symbol[-1] if is_vowel(symbol) else "0") * (phone in VOWELS)
