"""What to record next, and how far the speaker has come."""

from collections import defaultdict
from typing import Any

from torchtts.corpus.advice import OUTLOOKS
from torchtts.corpus.audio import duration
from torchtts.corpus.layouts import Recording
from torchtts.corpus.prompts import Words, spoken_seconds
from torchtts.corpus.script import Script, built_in_prompts, prompt_phones
from torchtts.corpus.sounds import Example, missing_sounds, name_sounds
from torchtts.data.phone_set import without_stress
from torchtts.errors import Error
from torchtts.studio.folder import Folder
from torchtts.studio.takes import Takes
from torchtts.text.frontend import analyse

_GOALS = (5, 15, 45, 60)  # Minutes.


class Prompter:
    """The script is the user's own prompts, in their order, and then for English our own, the most useful first."""

    def __init__(self, folder: Folder, takes: Takes) -> None:
        self._folder = folder
        self._takes = takes

    def prompts(self) -> list[dict[str, Any]]:
        """First those that have takes, in the order of their first takes."""
        takes = self._takes_by_text()
        own = dict.fromkeys(self._folder.own_prompts)
        texts = list(dict.fromkeys([*takes, *own, *self._built_in_order()]))
        in_use = {recording.text: recording.id for recording in self._folder.used}
        supplying = self._supplying([text for text in texts if text not in in_use])
        return [
            {
                "text": text,
                "take": in_use.get(text),
                "takes": takes.get(text, []),
                "own": text in own,
                "has_missing_sound": text in supplying,
            }
            for text in texts
        ]

    def minutes(self) -> float:
        """Only good takes count."""
        return sum(map(self._seconds, self._good())) / 60

    def progress(self) -> dict[str, Any]:
        """The next goal is one that what is left of the script can reach."""
        good = self._good()
        recorded = {recording.text for recording in good}
        waiting = [text for text in self._folder.own_prompts + self._built_in if text not in recorded]
        minutes = self.minutes()
        minutes_left = sum(map(spoken_seconds, self._phones(waiting).values())) / 60
        goal = next((goal for goal in _GOALS if minutes < goal <= minutes + minutes_left), None)
        return {
            "takes": len(good),
            "minutes": minutes,
            "outlook": _outlook(minutes),
            "goal": {"minutes": goal, "outlook": _outlook(goal)} if goal else None,
            "minutes_left": minutes_left,
            "missing_sounds": self._missing_in_words(waiting),
        }

    @property
    def _built_in(self) -> list[str]:
        return built_in_prompts() if self._folder.is_english else []

    def _built_in_order(self) -> list[str]:
        if not self._built_in:
            return []
        recorded = self._usable_texts()
        phones = self._phones(self._built_in + recorded)
        speakable = {text: words for text, words in phones.items() if words}
        return Script.built_in(speakable, self._folder.frontend.language.phone_set).order(set(recorded))

    def _takes_by_text(self) -> dict[str, list[dict[str, Any]]]:
        used = {recording.id for recording in self._folder.used}
        takes = defaultdict(list)
        for recording in self._takes.recordings:
            check = self._takes.check(recording)
            takes[recording.text].append(
                {
                    "id": recording.id,
                    "used": recording.id in used,
                    "good": self._takes.is_good(recording),
                    "faults": check.advice if check else [],
                }
            )
        return takes

    def _good(self) -> list[Recording]:
        return [recording for recording in self._folder.used if self._takes.is_good(recording)]

    def _usable_texts(self) -> list[str]:
        """Of the good recordings, without those that the last build could not use."""
        refused = self._folder.refused_by_build()
        return [recording.text for recording in self._good() if recording.id not in refused]

    def _missing(self) -> list[str]:
        words = (word for own in self._phones(self._usable_texts()).values() for word in own)
        return missing_sounds(words, self._folder.frontend.language.phone_set)

    def _supplying(self, texts: list[str]) -> set[str]:
        """The first of `texts` to have each missing phone."""
        wanted = set(self._missing())
        chosen = set()
        for text, words in self._phones(texts).items():
            if not wanted:
                break
            if supplied := wanted.intersection(without_stress(phone) for word in words for phone in word):
                chosen.add(text)
                wanted -= supplied
        return chosen

    def _missing_in_words(self, waiting: list[str]) -> str:
        """Outside English, a sound is named by a word of the prompts that are `waiting`."""
        folder = self._folder
        examples: list[Example] = []
        if not folder.is_english:
            utterances = analyse(folder.frontend, sorted(self._supplying(waiting)), folder.corpus.lexicon)
            examples = [(word.text, word.phones) for utterance in utterances for word in utterance.words]
        return name_sounds(self._missing(), folder.frontend.language.phone_set, examples)

    def _phones(self, texts: list[str]) -> dict[str, Words]:
        with self._folder.lock:
            known: dict[str, Words] = self._folder.remembered("phones", dict)
            if new := [text for text in texts if text not in known]:
                known |= prompt_phones(new, self._folder.frontend, self._folder.corpus.lexicon)
            return {text: known[text] for text in texts}

    def _seconds(self, recording: Recording) -> float:
        if check := self._takes.check(recording):
            return check.seconds
        try:
            end = recording.end or self._folder.remembered(f"length {recording.path}", lambda: duration(recording.path))
        except Error:  # What cannot be read counts for nothing, and the build names it.
            return 0.0
        return end - recording.start


def _outlook(minutes: float) -> str:
    return next(outlook for least, outlook in OUTLOOKS.items() if minutes >= least)
