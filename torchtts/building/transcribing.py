"""Find the words of the recordings that have no transcript, by Whisper or in a book."""

from collections import Counter
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cache
from itertools import groupby
from pathlib import Path

import torch

from torchtts import kernels
from torchtts._support.progress import spoken_duration, tell
from torchtts._support.threads import in_threads
from torchtts.annotation.transcription.phrases import join_sentences
from torchtts.annotation.transcription.search import OTHER_SPEAKER, Search
from torchtts.annotation.transcription.stretches import Stretch, Window, cut_at_pauses, runs
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.building.output import check_output, work_folder
from torchtts.building.pretrained import Pretrained
from torchtts.building.workspace import Result, Workspace, digest, file_digest
from torchtts.corpus.recordings import Corpus, Recording, nothing_usable
from torchtts.corpus.speakers import EVERYONE
from torchtts.documents import read_document
from torchtts.errors import Error
from torchtts.text.languages import corpus_frontend


@dataclass(frozen=True)
class Transcription:
    """Where the missing words come from. With both, Whisper hears what is not in the book.

    `language`, `speaker` and `phones` are those that the corpus was opened with. The `pretrained` aligner confirms
    the words.
    """

    whisper: Whisper | None = None
    book: Path | None = None
    language: str | None = None
    speaker: str | None = None
    phones: str | None = None
    pretrained: Pretrained = Pretrained()


@kernels.enabled()
def transcribed(corpus: Corpus, how: Transcription, work: Workspace) -> Corpus:
    """With each untranscribed file replaced by its sentences. What is left out of them is among the skipped."""
    book = _read_book(how.book) if how.book else ""
    sources = corpus.untranscribed | _named_like(how.book, corpus)
    if not sources:
        if not corpus.recordings:
            raise nothing_usable(corpus)
        tell("Every recording has a transcript already, so nothing is transcribed.")
        return corpus
    if how.whisper:
        how.whisper.load()  # A missing model is told before any long work.
    stretches, unusable = _cut(sources)
    search = Search(stretches, how.pretrained.scorer, how.language, corpus.lexicon)
    if book:
        search.in_book(book)
    if how.whisper:
        search.by_ear(_remembering(how.whisper, work))
    if how.speaker != EVERYONE:
        search.keep_main_speaker()
    found = _with_sentences(_without(corpus, sources), search)
    found.skipped |= unusable
    if not found.recordings:
        raise _nothing_found(found, how)
    _tell_outcome(search)
    texts = [recording.text for recording in found.recordings]
    found.frontend = corpus_frontend(how.language, texts, found.lexicon, how.phones)
    return found


def transcribed_for(output: Path, corpus: Corpus, how: Transcription, *, fresh: bool = False) -> Corpus:
    """For a build into `output`, whose work folder keeps what Whisper has heard."""
    check_output(output.resolve(), corpus)
    with Workspace.locked(work_folder(output), fresh=fresh) as work:
        return transcribed(corpus, how, work)


def _read_book(path: Path) -> str:
    if not (text := read_document(path).text.strip()):
        raise Error(f"{path} holds no text. Give the book that was read aloud.")
    return text


def _named_like(book: Path | None, corpus: Corpus) -> dict[str, Path]:
    """In a folder with moby.mp3 and moby.txt, the book was taken for a transcript."""
    if book is None:
        return {}
    stem = book.resolve().with_suffix("")
    whole_files = {recording.id: recording.path for recording in corpus.recordings if recording.end is None}
    return {name: path for name, path in whole_files.items() if path.resolve().with_suffix("") == stem}


def _cut(sources: dict[str, Path]) -> tuple[list[Stretch], dict[str, str]]:
    """All their stretches, and the reason for each file that has none."""

    def cut(name: str) -> list[Stretch] | str:
        try:
            return cut_at_pauses(name, sources[name]) or f"{sources[name].name} holds no speech"
        except Error as error:
            return str(error)

    results = dict(zip(sources, in_threads(cut, list(sources), "Finding pauses"), strict=True))
    stretches = [stretch for result in results.values() if isinstance(result, list) for stretch in result]
    return stretches, {name: result for name, result in results.items() if isinstance(result, str)}


def _remembering(whisper: Whisper, work: Workspace) -> Callable[[Sequence[Window]], list[str]]:
    """Each batch's texts are stored at once, so that a run that was stopped goes on from there."""
    contents = cache(file_digest)

    def recognise(batch: Sequence[Window]) -> list[str]:
        def compute(missing: list[int]) -> list[Result]:
            waves = [torch.cat([stretch.wave() for stretch in batch[index]]) for index in missing]
            return [{"text": text} for text in whisper(waves)]

        spans = [[(contents(stretch.path), stretch.start, stretch.end) for stretch in window] for window in batch]
        keys = [digest(whisper.name, whisper.language, own) for own in spans]
        return [result["text"] for result in work.each(f"heard/{digest(keys)}", keys, compute)]

    return recognise


def _without(corpus: Corpus, sources: dict[str, Path]) -> Corpus:
    return replace(
        corpus,
        recordings=[recording for recording in corpus.recordings if recording.id not in sources],
        listed={name: text for name, text in corpus.listed.items() if name not in sources},
        skipped={name: reason for name, reason in corpus.skipped.items() if name not in sources},
        untranscribed={},
    )


def _with_sentences(corpus: Corpus, search: Search) -> Corpus:
    for sentence in join_sentences(sorted(search.phrases, key=lambda phrase: _place(phrase.stretches[0]))):
        first = sentence.stretches[0]
        last = sentence.stretches[-1]
        recording = corpus.edited(Recording(first.id, first.path, sentence.text, first.start, last.end, first.start))
        corpus.listed[recording.id] = recording.text
        if recording.id not in corpus.edits.excluded:
            corpus.recordings.append(recording)
    corpus.skipped |= _reasons(search.left_out)
    return corpus


def _place(stretch: Stretch) -> tuple[str, float]:
    return stretch.source, stretch.start


def _reasons(left_out: dict[Stretch, str]) -> Iterator[tuple[str, str]]:
    """An id and a reason for each run of stretches."""
    for reason, stretches in groupby(sorted(left_out, key=_place), left_out.__getitem__):
        for run in runs(list(stretches)):
            yield run[0].id, f"{run[0].path.name}, {run[0].start:.1f} to {run[-1].end:.1f} s: {reason}"


def _tell_outcome(search: Search) -> None:
    lost: Counter[str] = Counter()
    for stretch, reason in search.left_out.items():
        lost[reason] += round(stretch.seconds + 0.5)
    tell(f"Found the words of {spoken_duration(sum(phrase.seconds for phrase in search.phrases))} of speech.")
    for reason, seconds in lost.most_common():
        advice = f" If it is the same person, give --speaker {EVERYONE}." if reason == OTHER_SPEAKER else ""
        tell(f"Left out {spoken_duration(seconds)}: {reason}.{advice}")


def _nothing_found(corpus: Corpus, how: Transcription) -> Error:
    root = corpus.source
    problem = f"No speech in {root} could be transcribed. If it is not English, give --language."
    if not how.whisper:
        problem = f"Nothing that is said in {root} was found in {how.book}. Check the book and --language."
    return nothing_usable(corpus, problem)
