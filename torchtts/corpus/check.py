"""What is wrong with a corpus, as far as can be known before alignment."""

import statistics
from collections import Counter, defaultdict
from dataclasses import asdict, dataclass, field, replace
from functools import cached_property
from itertools import pairwise, product
from pathlib import Path
from typing import Any

from torchtts._support.threads import in_threads
from torchtts.corpus.audio import standard_rate, survey
from torchtts.corpus.pauses import nearest_pause
from torchtts.corpus.quality import Sound, by_fault, speech_minutes
from torchtts.corpus.recordings import Corpus, Recording, same_words
from torchtts.data.phone_set import PAUSE, PhoneSet, without_stress
from torchtts.data.utterance import Utterance
from torchtts.errors import Error
from torchtts.io.label_files import Labels
from torchtts.text.frontend import analyse

LONG = 40.0  # Seconds. Longer recordings are cut into sentences.
FEW_MINUTES = 4  # With less, the voice is hard to understand.
_FASTEST = 35  # Phones a second; brisk speech has 15.
_NAMES_SHOWN = 3


@dataclass
class Checked:
    """A corpus of only its usable recordings, with their sounds and analysed texts by id."""

    corpus: Corpus
    sounds: dict[str, Sound]
    utterances: dict[str, Utterance]
    cut_confidence: dict[str, float] = field(default_factory=dict)

    @property
    def sample_rate(self) -> int:
        return standard_rate(statistics.median(sound.bandwidth for sound in self.sounds.values()))

    @property
    def minutes(self) -> float:
        return sum(sound.seconds for sound in self.sounds.values()) / 60

    @property
    def speech_minutes(self) -> float:
        return speech_minutes(self.sounds)

    @property
    def untranscribed(self) -> dict[str, Sound]:
        """The recordings that lack only a transcript."""
        return {name: found for name, found in self._untranscribed_surveys.items() if isinstance(found, Sound)}

    @property
    def skipped(self) -> dict[str, str]:
        """The corpus's reasons, but with the fault of any audio that a transcript would not make usable."""
        faults = {name: found for name, found in self._untranscribed_surveys.items() if isinstance(found, str)}
        return self.corpus.skipped | faults

    @cached_property
    def _untranscribed_surveys(self) -> dict[str, Sound | str]:
        """Measured only when asked for, as a build does not need them."""

        def measure(path: Path) -> Sound | str:
            try:
                return survey(path)
            except Error as error:
                return str(error)

        paths = self.corpus.untranscribed
        return dict(zip(paths, in_threads(measure, list(paths.values()), "Measuring"), strict=True))

    def guessed(self) -> dict[str, str]:
        """Words that no dictionary has, with their predicted phones."""
        words = (word for utterance in self.utterances.values() for word in utterance.words)
        found = [(word.text, " ".join(word.phones)) for word in words if word.origin in ("guessed", "derived")]
        return dict(sorted(found))

    def warnings(self) -> list[str]:
        faults = by_fault(self.sounds)
        problems = defaultdict(list)  # The ids that have each.
        for name in sorted(faults["muffled"], key=lambda name: self.sounds[name].sample_rate):
            rate = self.sounds[name].sample_rate
            problem = f"are at {rate} Hz ({rate / 1000:.0f} kHz), which sounds muffled. Record at 16 kHz or more."
            problems[problem].append(name)
        problems["are clipped. Lower the gain."] = faults["clipped"]
        problems["are noisy. Find a quieter room."] = faults["noisy"]
        found = list(self.corpus.warnings)
        for problem, names in problems.items():
            if names:
                found.append(f"{len(names)} of the recordings ({_first_few(names)}) {problem}")
        if self.sounds and self.minutes < FEW_MINUTES:
            found.append(
                f"Only {len(self.sounds)} recordings ({self.minutes:.1f} minutes) are too few for a clear voice. "
                "Record 5 minutes or more."
            )
        return found

    def report(self) -> dict[str, Any]:
        takes = defaultdict(list)
        for recording in self.corpus.recordings:
            takes[same_words(recording.text)].append(recording.id)
        return {
            "used": [recording.id for recording in self.corpus.recordings],
            "skipped": [{"id": name, "reason": reason} for name, reason in self.skipped.items()],
            "untranscribed": [{"id": name, **asdict(sound)} for name, sound in self.untranscribed.items()],
            "language": self.corpus.frontend.language.code,
            "reading": self.corpus.frontend.description,
            "minutes": round(self.minutes, 2),
            "silent_minutes": round(self.minutes - self.speech_minutes, 2),
            "sample_rate": self.sample_rate if self.sounds else None,
            "rates": dict(Counter(str(sound.sample_rate) for sound in self.sounds.values())),
            "long": [name for name, sound in self.sounds.items() if sound.seconds > LONG],
            "repeated": [names for names in takes.values() if len(names) > 1],
            "guessed": self.guessed(),
            **coverage(list(self.utterances.values()), self.corpus.phone_set),
            "notes": self.corpus.notes,
            "warnings": self.warnings(),
        }


def _first_few(names: list[str]) -> str:
    shown = ", ".join(names[:_NAMES_SHOWN])
    return f"{shown}, ..." if len(names) > _NAMES_SHOWN else shown


def phone_strings(utterance: Utterance) -> list[list[str]]:
    """Each sentence's phones without stress, between pauses."""
    return [
        [PAUSE, *(without_stress(phone) for word in sentence.words for phone in word.phones), PAUSE]
        for sentence in utterance.sentences
    ]


def coverage(utterances: list[Utterance], phone_set: PhoneSet) -> dict[str, Any]:
    every = phone_set.phones
    strings = [phones for utterance in utterances for phones in phone_strings(utterance)]
    phones = {phone for string in strings for phone in string}
    diphones = {pair for string in strings for pair in pairwise(string)}
    absent = [pair for pair in product(every, every) if pair not in diphones and pair[0] != pair[1]]
    return {
        "missing_phones": sorted(set(every) - phones),
        "diphones": len(diphones),
        "missing_diphones": ["-".join(pair) for pair in absent],
    }


def check(corpus: Corpus) -> Checked:
    utterances = analyse(corpus.frontend, [recording.text for recording in corpus.recordings], corpus.lexicon)
    usable = replace(corpus, recordings=[], skipped=dict(corpus.skipped), warnings=list(corpus.warnings))
    checked = Checked(usable, {}, {})

    def examine(index: int) -> tuple[Recording, Sound] | str:
        try:
            recording = _between_pauses(corpus.recordings[index])
            sound = survey(recording.path, recording.start, recording.end)
            _check_text(utterances[index], sound)
        except Error as error:
            return str(error)
        return recording, sound

    results = in_threads(examine, range(len(utterances)), "Checking")
    for given, utterance, result in zip(corpus.recordings, utterances, results, strict=True):
        if isinstance(result, str):
            usable.skipped[given.id] = result
            continue
        recording, sound = result
        checked.sounds[given.id] = sound
        checked.utterances[given.id] = utterance
        try:
            _check_labels(recording, utterance, checked)
        except Error as error:
            usable.warnings.append(f"{error} Until then, {given.id} is labelled automatically.")
            recording = replace(recording, labels=None)
        usable.recordings.append(recording)
    return checked


def _between_pauses(recording: Recording) -> Recording:
    if not recording.rough_times or recording.end is None:
        return recording
    start, end = (nearest_pause(recording.path, time) for time in (recording.start, recording.end))
    return replace(recording, start=start, end=end, offset=start, rough_times=False)


def _check_labels(recording: Recording, utterance: Utterance, checked: Checked) -> None:
    if recording.labels:
        transcript = checked.corpus.frontend.transcript(utterance)
        seconds = checked.sounds[recording.id].seconds
        labels = Labels.load(recording.labels, transcript.phone_set)
        labels.alignment(transcript, str(recording.labels), recording.offset, seconds)


def _check_text(utterance: Utterance, sound: Sound) -> None:
    if not utterance.words:
        raise Error("its transcript has no words that can be spoken in its language")
    if sum(len(word.phones) for word in utterance.words) > _FASTEST * sound.seconds:
        raise Error(f"its transcript is too long for {sound.seconds:.1f} s of audio")
