"""Keep every take with its check, and use the best one of each prompt."""

import hashlib
import json
import re
import statistics
import tempfile
from contextlib import suppress
from dataclasses import replace
from pathlib import Path

import torch
from torch import Tensor

from torchtts.corpus.audio import duration, read_audio, survey
from torchtts.corpus.layouts import Recording
from torchtts.errors import Error
from torchtts.features.frames import RATE
from torchtts.io.audio import encode
from torchtts.io.files import write_durably
from torchtts.studio.folder import Folder
from torchtts.studio.take_check import Check, check_take
from torchtts.text.frontend import analyse

LONGEST_TAKE = 40.0  # Seconds.
_PREFIX = "takes/"
_RECENT = 30  # Takes that say what is usual for the speaker.
_ALL_WRONG = 2  # Takes. So many that fit badly, with none that fits well, are what is usual.


class NotSaved(Error):
    """Nothing is wrong with the take, so the page keeps it and sends it again."""


def read_upload(data: bytes) -> tuple[Tensor, int]:
    """The samples of an audio file's contents, and their rate."""
    with tempfile.TemporaryDirectory() as scratch:
        upload = Path(scratch, "The take")
        upload.write_bytes(data)
        if duration(upload) > LONGEST_TAKE:
            raise Error(f"A take may last {LONGEST_TAKE:.0f} seconds at most.")
        survey(upload)  # It refuses what is silent or too short.
        return read_audio(upload)


class Takes:
    """A take is `takes/NAME.wav` and `takes/NAME.txt`, as in any corpus, and its check is `studio/checks/NAME.json`."""

    def __init__(self, folder: Folder) -> None:
        self._folder = folder

    @property
    def recordings(self) -> list[Recording]:
        """Those made in the studio, the oldest first."""
        return [recording for recording in self._folder.corpus.recordings if recording.id.startswith(_PREFIX)]

    @property
    def used(self) -> list[Recording]:
        """Those of the `recordings` that a build would take."""
        return [recording for recording in self._folder.used if recording.id.startswith(_PREFIX)]

    def check(self, recording: Recording) -> Check | None:
        """None if the recording was never checked, or if its transcript has been corrected since."""
        check = self._checks.get(recording.id)
        return check if check and check.text == recording.text else None

    def is_good(self, recording: Recording) -> bool:
        check = self.check(recording)
        return not check or not check.faults or check.is_accepted

    def add(self, text: str, data: bytes) -> tuple[str, Check]:
        """Check and save an audio file's contents, and return its id. Sending the same again adds nothing."""
        upload = hashlib.sha256(text.encode() + data).hexdigest()[:16]
        try:
            wave, rate = read_upload(data)
        except OSError as error:
            raise NotSaved(f"Cannot save the take: {error.strerror}.") from None
        with self._folder.lock:
            name = self._sent_before(upload)
            check = self._checks[name] if name else replace(self._examine(text, wave, rate), upload=upload)
            try:
                name = name or self._store(check, encode(wave, rate, ".wav"))
                self._use_best(text)
            except (Error, OSError) as error:
                raise NotSaved(str(error)) from None
        return name, check

    def warm_up(self) -> None:
        """Load the models, so that the first take is checked as quickly as the rest."""
        self._examine("Hello, and good morning.", torch.rand(RATE), RATE)

    def choose(self, name: str) -> None:
        """Use this take of its prompt and no other, whatever its check found."""
        with self._folder.lock:
            chosen = next((recording for recording in self.recordings if recording.id == name), None)
            if chosen is None:
                raise Error(f'There is no take "{name}".')
            if check := self.check(chosen):
                self._save_check(name, replace(check, is_accepted=True))
            others = {recording.id for recording in self.recordings if recording.text == chosen.text}
            with self._folder.editing(f"the choice of {name}") as edits:
                edits.excluded = sorted({*edits.excluded, *others} - {name})

    @property
    def _checks(self) -> dict[str, Check]:
        def read() -> dict[str, Check]:
            found = {}
            for path in sorted(self._folder.own.glob("checks/*.json")):
                with suppress(ValueError, TypeError):  # The take is then like one that was never checked.
                    found[_PREFIX + path.stem] = Check(**json.loads(path.read_bytes()))
            return found

        return self._folder.remembered("checks", read)

    def _sent_before(self, upload: str) -> str | None:
        for recording in self.recordings:
            check = self.check(recording)
            if check and check.upload == upload:
                return recording.id
        return None

    def _check_file(self, name: str) -> Path:
        return self._folder.own / "checks" / f"{name.removeprefix(_PREFIX)}.json"

    def _save_check(self, name: str, check: Check) -> None:
        write_durably(self._check_file(name), json.dumps(vars(check)).encode())
        self._checks[name] = check

    def _examine(self, text: str, wave: Tensor, rate: int) -> Check:
        folder = self._folder
        frontend = folder.frontend if text in folder.own_prompts else folder.frontend_with(text)
        [utterance] = analyse(frontend, [text], folder.corpus.lexicon)
        if not utterance.words:
            raise Error("That prompt has no words that can be spoken.")
        return check_take(wave, rate, utterance, frontend, self._usual_cost())

    def _usual_cost(self) -> float | None:
        """The median alignment cost of the speaker's recent good takes."""
        aligned = [check for check in self._checks.values() if check.alignment_cost and "noise" not in check.faults]
        typical = [check for check in aligned if check.is_accepted or not check.faults]
        # Takes that were all called wrong may only show an accent or a language that the shipped aligner lacks.
        if not typical and len(aligned) >= _ALL_WRONG:
            typical = aligned
        if not typical:
            return None
        return statistics.median(check.alignment_cost for check in typical[-_RECENT:])

    def _next_name(self) -> str:
        matches = (re.match(r"take_(\d+)", path.name) for path in self._folder.root.glob(f"{_PREFIX}*"))
        last = max((int(match[1]) for match in matches if match), default=0)
        return f"{_PREFIX}take_{last + 1:04}"

    def _store(self, check: Check, audio: bytes) -> str:
        """The audio comes last, so that a take is there whole or not at all."""
        root = self._folder.root
        name = self._next_name()
        transcript = self._folder.inside(root / f"{name}.txt")
        try:
            self._save_check(name, check)
            write_durably(transcript, f"{check.text}\n".encode())
            write_durably(root / f"{name}.wav", audio)
        except Error:
            self._checks.pop(name, None)
            for path in (transcript, self._check_file(name)):
                with suppress(OSError):
                    path.unlink()
            raise
        self._folder.refresh("corpus")
        return name

    def _use_best(self, text: str) -> None:
        """Of takes that are equally good, the latest: the speaker had a reason to make it."""
        rivals = [recording for recording in self.used if recording.text == text]
        if len(rivals) < 2:
            return
        best = min(reversed(rivals), key=self._cost)
        with self._folder.editing(f"the choice of {best.id}") as edits:
            edits.excluded = sorted({*edits.excluded, *(rival.id for rival in rivals if rival is not best)})

    def _cost(self, recording: Recording) -> float:
        check = self.check(recording)
        if check is None:
            try:
                check = self._examine(recording.text, *read_audio(recording.path))
            except Error:  # Its file is damaged.
                return float("inf")
            self._save_check(recording.id, check)
        return check.cost
