"""Recordings with their texts: what every layout is read into."""

import unicodedata
from dataclasses import dataclass, field, replace
from itertools import islice
from pathlib import Path

from torchtts.corpus.edits import Edits
from torchtts.corpus.folder import id_of
from torchtts.data.phone_set import PhoneSet
from torchtts.errors import Error
from torchtts.text.frontend import Frontend
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon

_REASONS_SHOWN = 8


@dataclass(frozen=True)
class Recording:
    """A file, or the part of it from `start` to `end` seconds.

    `offset` is where it starts in the file that the user knows. `labels` is a label file that the user corrected.
    Rough times, as subtitles give, are moved to the nearest pauses.
    """

    id: str
    path: Path
    text: str
    start: float = 0.0
    end: float | None = None
    offset: float = 0.0
    held_out: bool = False
    labels: Path | None = None
    rough_times: bool = False


@dataclass
class Corpus:
    """Recordings with their texts, and what the user corrected.

    Attributes:
        listed: every id in order, whether usable or not, with its text.
        skipped: the reason for each id that is left out.
        conditioned: whether the audio is a voice's own, so already filtered, at one level and of one polarity.
        untranscribed: the audio files that have no text, by id. They are among the skipped.
        notes: what was chosen in reading it, for the user to confirm.
        warnings: what could not be used as it was meant, although no recording was lost.
        file: what the user gave, if it was no folder: an archive that `root` was unpacked from, or one recording.
    """

    root: Path
    recordings: list[Recording] = field(default_factory=list)
    listed: dict[str, str] = field(default_factory=dict)
    skipped: dict[str, str] = field(default_factory=dict)
    lexicon: Lexicon = field(default_factory=Lexicon)
    edits: Edits = field(default_factory=Edits)
    corrections: dict[str, Path] = field(default_factory=dict)
    conditioned: bool = False
    about: dict[str, str] = field(default_factory=dict)
    frontend: Frontend = field(default_factory=frontend_for)
    untranscribed: dict[str, Path] = field(default_factory=dict)
    notes: list[str] = field(default_factory=list)
    warnings: list[str] = field(default_factory=list)
    file: Path | None = None

    @property
    def source(self) -> Path:
        """What the user gave."""
        return self.file or self.root

    @property
    def is_one_recording(self) -> bool:
        """If so, `root` is only the folder that it happens to lie in."""
        return self.file is not None and self.file.parent == self.root

    @property
    def phone_set(self) -> PhoneSet:
        return self.frontend.language.phone_set

    def holding_out(self, every: int | None) -> "Corpus":
        """With recordings `every`, 2 * `every`, ... and other takes of their texts flagged."""
        if every is None:
            return self
        if not isinstance(every, int) or every < 2:
            raise Error(f"holdout must be 2 or more, not {every!r}.")
        ids = set(list(self.listed)[every - 1 :: every])
        texts = {same_words(self.listed[name]) for name in ids}
        flagged = []
        for recording in self.recordings:
            is_held_out = recording.id in ids or same_words(recording.text) in texts
            flagged.append(replace(recording, held_out=is_held_out))
        return replace(self, recordings=flagged)

    def described(self, name: str | None, licence: str | None) -> "Corpus":
        """With the speaker's name and a licence note, where given, for the voice to keep."""
        given = {"speaker": name, "licence": licence}
        return replace(self, about=self.about | {key: value for key, value in given.items() if value})

    def edited(self, recording: Recording) -> Recording:
        """With the user's corrections to its text, its labels and its place in a longer file."""
        labels = self.corrections.get(recording.id)
        if self.corrections and recording.end is None and recording.path.is_relative_to(self.root):
            labels = labels or self.corrections.get(id_of(recording.path, self.root))
        if recording.end is not None and not self.conditioned and (cut := self.edits.cuts.get(recording.id)):
            recording = replace(recording, start=cut[0], end=cut[1], offset=cut[0], rough_times=False)
        return replace(recording, text=self.edits.texts.get(recording.id, recording.text), labels=labels)


def same_words(text: str) -> str:
    """Equal for texts that differ only in case and punctuation."""
    letters = (character if unicodedata.category(character)[0] in "LMN" else " " for character in text.lower())
    return " ".join("".join(letters).split())


def nothing_usable(corpus: Corpus, problem: str = "") -> Error:
    """`problem` replaces the usual first line."""
    if not problem:
        problem = (
            f"{corpus.source} holds no usable recording with a transcript. "
            "Put NAME.txt beside each NAME.wav, or list NAME|text in metadata.csv."
        )
        if corpus.untranscribed:
            problem += (
                " If nobody has typed the words, build with --transcribe, or with --text BOOK if a book was read aloud."
            )
    reasons = [f"  {name}: {reason}" for name, reason in islice(corpus.skipped.items(), _REASONS_SHOWN)]
    return Error("\n".join([problem.rstrip(), *reasons]))
