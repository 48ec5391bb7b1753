"""The English phone set: ARPAbet, with a stress digit on vowels."""

from torchtts.data.phone_set import PAUSE, PhoneSet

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


_CLUSTERS = (
    "P-R P-L P-Y B-R B-L B-Y T-R T-W D-R D-W K-R K-L K-W K-Y G-R G-L G-W G-Y F-R F-L F-Y V-Y TH-R TH-W SH-R HH-Y M-Y "
    "S-P S-T S-K S-M S-N S-L S-W S-F S-P-R S-P-L S-P-Y S-T-R S-K-R S-K-W S-K-Y S-K-L"
)


_CONSONANTS = [phone for phone, traits in _TRAITS.items() if "vowel" not in traits and phone != PAUSE]
_ONSETS = [*_CLUSTERS.split(), *(phone for phone in _CONSONANTS if phone != "NG")]

PHONE_SET = PhoneSet(
    traits={phone: frozenset(traits.split()) for phone, traits in _TRAITS.items()},
    onsets=frozenset(tuple(onset.split("-")) for onset in _ONSETS),
    short_vowels=frozenset({"AA", "AH", "EH", "IH", "UH"}),
    aliases={"AX": "AH0", "AXR": "ER0", "IX": "IH0", "DX": "T"},
)
PHONES = PHONE_SET.phones
VOWELS = PHONE_SET.vowels
SYMBOLS = PHONE_SET.symbols
