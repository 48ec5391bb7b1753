import re

from torchtts.corpus.sounds import missing_sounds, name_sounds, sound_names
from torchtts.data.phone_set import PAUSE, PhoneSet, without_stress
from torchtts.text.languages import frontend_for

ENGLISH = frontend_for().language.phone_set
OTHER = PhoneSet(dict.fromkeys([PAUSE, "ʒ", "øː", "ç"], frozenset()), is_ipa=True)


def test_every_english_sound_is_named_by_a_word_that_the_dictionary_gives_it():
    phones = missing_sounds([], ENGLISH)
    assert len(phones) == 39
    for phone, name in zip(phones, sound_names(phones, ENGLISH), strict=True):
        word = re.fullmatch(r'the "\w+" sound in "(\w+)"', name)[1]
        assert phone in map(without_stress, frontend_for().pronunciations(word)[0])


def test_another_language_takes_its_own_words_where_it_has_them():
    examples = [("schöner", ("ʃ", "øː1", "n", "ɐ0")), ("Öl", ("øː1", "l"))]
    assert sound_names(["øː", "ʒ", "ç"], OTHER, examples) == [
        'the "øː" sound in "Öl"',
        'the "s" sound in the English word "measure"',
        'the "ç" sound',
    ]


def test_a_message_names_a_few_and_counts_the_rest():
    assert name_sounds(["OY"], ENGLISH) == 'the "oy" sound in "boy"'
    assert name_sounds(["OY", "TH"], ENGLISH) == 'the "oy" sound in "boy" and the "th" sound in "thin"'
    assert name_sounds(missing_sounds([("B", "OY1")], ENGLISH), ENGLISH).endswith('"cow" and 32 more')
