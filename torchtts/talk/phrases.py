"""A person's quick replies, their saved phrases in groups, and the names that they have fixed."""

import hashlib
import tomllib
from contextlib import suppress
from pathlib import Path
from typing import Annotated

from pydantic import BaseModel, ConfigDict, Field, StringConstraints

from torchtts.errors import Error
from torchtts.talk.names import Entry
from torchtts.talk.stored import Stored, locked, set_aside, talk_folder
from torchtts.voice.library import same_language

LONGEST_TEXT = 5000  # Characters, which take about five minutes to say.
LONGEST_GROUP_NAME = 60  # Characters.
MOST_QUICK_REPLIES = 8  # Two rows above the text box.
MOST_GROUPS = 50
MOST_IN_A_GROUP = 200
MOST_PRONUNCIATIONS = 2000

Text = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_TEXT)]
GroupName = Annotated[str, StringConstraints(strip_whitespace=True, min_length=1, max_length=LONGEST_GROUP_NAME)]


class Group(BaseModel):
    model_config = ConfigDict(extra="forbid")

    name: GroupName
    phrases: list[Text] = Field(default_factory=list)


class FixedName(Entry):
    """It holds for every voice of that language."""

    language: str = Field(max_length=35)


class Phrases(Stored):
    quick: list[Text] = Field(default_factory=list)
    groups: list[Group] = Field(default_factory=list)
    pronunciations: list[FixedName] = Field(default_factory=list)

    @property
    def revision(self) -> str:
        """It changes whenever the phrases do."""
        return hashlib.sha256(self.as_bytes()).hexdigest()

    def check_size(self) -> None:
        if len(self.quick) > MOST_QUICK_REPLIES:
            raise Error(f"There is room for {MOST_QUICK_REPLIES} quick replies. Remove one first.")
        if len(self.groups) > MOST_GROUPS:
            raise Error(f"There is room for {MOST_GROUPS} groups. Remove one first.")
        if len(self.pronunciations) > MOST_PRONUNCIATIONS:
            raise Error(f"There is room for {MOST_PRONUNCIATIONS} fixed words.")
        for group in self.groups:
            if len(group.phrases) > MOST_IN_A_GROUP:
                raise Error(f'"{group.name}" has room for {MOST_IN_A_GROUP} phrases. Start another group.')

    def merged_with(self, other: "Phrases") -> "Phrases":
        """All of these in their places, and after them whatever `other` adds. Groups of one name become one."""
        quick = _union(self.quick, other.quick)
        arriving = list(other.groups)
        if len(quick) > MOST_QUICK_REPLIES:
            arriving.append(Group(name="More quick replies", phrases=quick[MOST_QUICK_REPLIES:]))

        groups: dict[str, Group] = {}
        for group in self.groups + arriving:
            merged = groups.setdefault(group.name.casefold(), Group(name=group.name))
            merged.phrases = _union(merged.phrases, group.phrases)

        names: dict[tuple[str, str], FixedName] = {}
        for name in self.pronunciations + other.pronunciations:
            names.setdefault((name.language, name.word.casefold()), name)

        return Phrases(
            quick=quick[:MOST_QUICK_REPLIES], groups=list(groups.values()), pronunciations=list(names.values())
        )


def load_phrases(language: str) -> Phrases:
    """The user's own or, until they have changed anything, those to start with in the voice's language."""
    with locked(_file()):
        return _current(language)


def starter_phrases(language: str) -> Phrases:
    by_language = tomllib.loads(Path(__file__).with_name("starter.toml").read_text("utf-8"))
    for code, phrases in by_language.items():
        if same_language(code, language):
            return Phrases(**phrases)
    return Phrases()


def save_phrases(phrases: Phrases, revision: str, language: str) -> None:
    """`revision` is that of the phrases which were changed, so that no other device's change is lost."""
    with locked(_file()):
        if _current(language).revision != revision:
            raise Error("The phrases have just been changed in another window or on another device.")
        _save(phrases)


def import_phrases(arriving: Phrases) -> Phrases:
    """Add exported phrases to the user's own, and return them all. They replace the ones to start with."""
    with locked(_file()):
        phrases = Phrases.load(_file()).merged_with(arriving)
        _save(phrases)
    return phrases


def recover_phrases() -> Path | None:
    """If the file cannot be read, go back to what the page last saved, and return where the bad file now is."""
    with locked(_file()):
        try:
            Phrases.load(_file())
        except Error:
            aside = set_aside(_file())
            if _spare_file().exists():
                _save(Phrases.load(_spare_file()))
            return aside
    return None


def _current(language: str) -> Phrases:
    return Phrases.load(_file()) if _file().exists() else starter_phrases(language)


def _save(phrases: Phrases) -> None:
    phrases.check_size()
    phrases.save(_file())
    with suppress(Error):  # The phrases themselves are safe.
        phrases.save(_spare_file())


def _file() -> Path:
    return talk_folder() / "phrases.json"


def _spare_file() -> Path:
    return talk_folder() / "phrases.spare.json"


def _union(first: list[str], second: list[str]) -> list[str]:
    return list(dict.fromkeys(first + second))
