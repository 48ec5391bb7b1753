"""What a corpus is good for, and what would improve it most."""

import math
from collections.abc import Iterator
from typing import NamedTuple

from torchtts.corpus.check import Checked
from torchtts.corpus.quality import Sound, by_fault, speech_minutes
from torchtts.corpus.script import sentences_with
from torchtts.corpus.sounds import missing_sounds, name_sounds

# By the minutes of speech that each needs.
OUTLOOKS = {
    40: "a clear voice that sounds like the speaker, even in unusual sentences",
    12: "a clear voice that sounds like the speaker, with a rough join now and then",
    3: "a voice that is easy to recognise and mostly understood, but with joins that can be heard",
    0: "a voice to try things out with, which will often be hard to understand",
}
_REMEDIES = {
    "muffled": "Use the originals, or record them again at 16 kHz or more.",
    "noisy": "Record them again in a quieter room, closer to the microphone.",
    "clipped": "Record them again with the microphone's level turned down.",
}
_GOALS = (5, 15, 45, 90)  # Minutes.
_LEAST_GROWTH = 1.25  # A goal is at least this many times what there is.
_MOST_ADVICE = 3
_MOST_SENTENCES = 3  # That are suggested for missing sounds.
_FEWEST_QUESTIONS = 10

# Rough gains, which only put the advice in order. Twice as much speech counts as 1.
_NEW_RECORDING_GAIN = 0.5  # Less than mending what is there, which takes less work.
_MOST_DOUBLINGS = 2  # That new recordings count for.
_GAIN_IF_ALL = {"muffled": 3.0, "noisy": 2.0, "clipped": 1.5}
_GAIN_IF_ALL_GUESSED = 5.0
_GAIN_OF_A_PHONE = 0.15
_GAIN_OF_QUESTIONS = 0.1


class _Advice(NamedTuple):
    gain: float
    text: str


def outlook(checked: Checked) -> str:
    sounds = _judged(checked)
    if not sounds:
        return "No voice can be built from this yet."
    kind = next(kind for minutes, kind in OUTLOOKS.items() if speech_minutes(sounds) >= minutes)
    text = f"Expect {kind}." if checked.sounds else f"Once the words are known, expect {kind}."
    if faults := [fault for fault, names in by_fault(sounds).items() if 2 * len(names) > len(sounds)]:
        text += f" Like the recordings, it will sound {' and '.join(faults)}."
    return text


def advice(checked: Checked) -> list[str]:
    """The three things that would help most, the best first."""
    sounds = _judged(checked)
    found = [*_about_unused(checked), *_about_amount(sounds), *_about_sound(sounds), *_about_texts(checked)]
    found.sort(key=lambda item: -item.gain)
    return [item.text for item in found[:_MOST_ADVICE]]


def _judged(checked: Checked) -> dict[str, Sound]:
    """The usable recordings or, where none has a transcript yet, those that wait for one."""
    return checked.sounds or checked.untranscribed


def _doublings(more: float, present: float) -> float:
    return math.log2(1 + more / max(present, 0.01))


def _about_unused(checked: Checked) -> Iterator[_Advice]:
    corpus = checked.corpus
    if minutes := sum(sound.seconds for sound in checked.untranscribed.values()) / 60:
        text = f"Use the {minutes:.1f} minutes that have no transcript: build with --transcribe, or with --text BOOK."
        yield _Advice(_doublings(minutes, checked.minutes), text)
    accounted_for = {*corpus.untranscribed, *corpus.edits.excluded}
    if lost := [name for name in corpus.skipped if name in corpus.listed and name not in accounted_for]:
        text = f"Mend the skipped recordings ({len(lost)}), starting with {lost[0]}: {corpus.skipped[lost[0]]}"
        yield _Advice(_doublings(len(lost), len(checked.sounds)), text)


def _about_amount(sounds: dict[str, Sound]) -> Iterator[_Advice]:
    minutes = speech_minutes(sounds)
    goals = [goal for goal in _GOALS if goal > _LEAST_GROWTH * minutes]
    if sounds and goals:
        more = goals[0] - minutes
        text = (
            f"Record about {math.ceil(more)} more minutes, in the same room and with the same microphone. "
            "torchtts studio FOLDER shows what to read."
        )
        yield _Advice(_NEW_RECORDING_GAIN * min(_doublings(more, minutes), _MOST_DOUBLINGS), text)


def _about_sound(sounds: dict[str, Sound]) -> Iterator[_Advice]:
    for fault, names in by_fault(sounds).items():
        if names:
            text = f"Replace the {fault} recordings ({len(names)}, such as {names[0]}). {_REMEDIES[fault]}"
            yield _Advice(_GAIN_IF_ALL[fault] * len(names) / len(sounds), text)


def _about_texts(checked: Checked) -> Iterator[_Advice]:
    utterances = checked.utterances.values()
    words = [word for utterance in utterances for word in utterance.words]
    if not words:
        return
    phone_set = checked.corpus.phone_set
    if missing := missing_sounds((word.phones for word in words), phone_set):
        text = f"Record sentences with {name_sounds(missing, phone_set)}. Others now stand in for them."
        if sentences := sentences_with(missing, checked.corpus.frontend)[:_MOST_SENTENCES]:
            text += " For example: " + " ".join(f'"{sentence}"' for sentence in sentences)
        yield _Advice(min(_GAIN_OF_A_PHONE * len(missing), _NEW_RECORDING_GAIN), text)
    if guessed := checked.guessed():
        text = (
            f'Check the guessed pronunciations ({len(guessed)}, such as "{next(iter(guessed))}"). '
            "--guesses lexicon.txt saves them for you to correct."
        )
        share = sum(word.text in guessed for word in words) / len(words)
        yield _Advice(_GAIN_IF_ALL_GUESSED * share, text)
    if sum(utterance.text.count("?") for utterance in utterances) < _FEWEST_QUESTIONS:
        text = f"Record {_FEWEST_QUESTIONS} or more questions, so that the voice learns to ask."
        yield _Advice(_GAIN_OF_QUESTIONS, text)
