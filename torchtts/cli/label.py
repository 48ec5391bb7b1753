"""align and pitchmark."""

from argparse import Namespace
from collections import defaultdict
from collections.abc import Iterator
from dataclasses import replace
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

from torchtts import kernels
from torchtts._support import ranks
from torchtts._support.devices import find_device
from torchtts.annotation.synthetic_labels import label_by_dtw, misplaced_units
from torchtts.building.corpus_audio import CorpusAudio
from torchtts.building.labelling import Labeller
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings
from torchtts.building.sources import usable
from torchtts.building.workspace import Workspace
from torchtts.cli.corpus import given_corpus
from torchtts.corpus.audio import survey
from torchtts.corpus.layouts import Corpus, Recording, audio_files, list_files
from torchtts.data.alignment import Alignment
from torchtts.data.transcript import Transcript
from torchtts.errors import Error, warn
from torchtts.features.frames import RATE
from torchtts.io.files import write_text
from torchtts.io.label_files import Labels
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon_loading import stored_lexicon
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.voice import Voice

_BLOCK = 30.0  # Seconds of a long recording that are marked at once.
_OVERLAP = 0.1  # Seconds on each side of a block, so that no cycle is lost between two.


class _Block(NamedTuple):
    """A part of a recording, with its overlap. The marks from `start` to `end` seconds are its own."""

    recording: Recording
    start: float
    end: float


@kernels.enabled()
def align(options: Namespace) -> None:
    device = find_device(options.device)
    voice = VoiceFolder(options.voice[0]) if options.voice else None
    checked = usable(_corpus_for(voice, options), Workspace(), Pretrained())
    corpus = checked.corpus
    sounds = CorpusAudio.read([replace(recording, held_out=False) for recording in corpus.recordings], RATE)
    transcripts = [corpus.frontend.transcript(checked.utterances[recording.id]) for recording in corpus.recordings]
    alignments: list[Alignment | None]
    if options.method == "dtw":
        voices = [Voice.load(path, device) for path in options.voice or [None]]
        alignments = list(_by_warping(corpus, sounds, transcripts, voices))
    else:
        settings = BuildSettings(flat_start=options.flat_start)
        use_pca = options.features == "pca"
        labeller = Labeller(sounds, corpus.frontend, device, Workspace(), voice, use_pca, settings)
        alignments, _ = labeller.align(transcripts)
    if ranks.rank() > 0:
        return
    labels = {}
    for index, (recording, alignment) in enumerate(zip(corpus.recordings, alignments, strict=True)):
        if alignment is None:
            corpus.skipped[recording.id] = "its transcript is too long for its audio"
        else:
            sentence = transcripts[index].sentence
            labels[recording.id] = Labels.of(alignment, sentence, sounds.seconds(index), recording.offset)
    _save(labels, corpus, options.output, ".lab" if options.format == "lab" else ".TextGrid")
    for name, reason in corpus.skipped.items():
        warn(f"Left out {name}: {reason}")


def _corpus_for(voice: VoiceFolder | None, options: Namespace) -> Corpus:
    """A voice's models know only its own phones, so its language and lexicon read the texts."""
    if voice is None:
        return given_corpus(options)
    options.language = voice.manifest.language.code
    corpus = given_corpus(options)
    corpus.frontend = frontend_for(voice.manifest.language, voice.models)
    corpus.lexicon = stored_lexicon(voice.manifest.lexicon, options.language) | corpus.lexicon
    return corpus


def _by_warping(
    corpus: Corpus, sounds: CorpusAudio, transcripts: list[Transcript], voices: list[Voice]
) -> list[Alignment]:
    sentences = [transcript.sentence for transcript in transcripts]
    alignments = label_by_dtw(sounds.cepstra, sentences, voices)
    for index in misplaced_units(sounds.cepstra, sentences, alignments):
        warn(f"{corpus.recordings[index].id}: its varied word is not labelled where its sound varies most. Check it.")
    return alignments


def _save(labels: dict[str, Labels], corpus: Corpus, folder: Path, suffix: str) -> None:
    corrected = {path.resolve() for path in corpus.corrections.values()}
    for name, own in labels.items():
        path = folder / f"{name}{suffix}"
        if path.resolve() in corrected:
            warn(f"{path} counts as a correction, so it is left as it is. Remove it to have it made again.")
        else:
            own.save(path)


@kernels.enabled()
def pitchmark(options: Namespace) -> None:
    device = find_device(options.device)
    voice = VoiceFolder(options.voice) if options.voice else None
    blocks = list(_blocks(options.audio))
    if not blocks:
        raise Error(f"{options.audio} holds no usable audio. Give a folder of WAV, FLAC, Ogg or MP3 files.")
    sounds = CorpusAudio.read([block.recording for block in blocks], RATE)
    settings = BuildSettings(flat_start=options.flat_start)
    labeller = Labeller(sounds, frontend_for(), device, Workspace(), voice, settings=settings)
    marks, _, _ = labeller.mark(neural=options.method == "neural")
    if ranks.rank() > 0:
        return
    times: dict[str, list[float]] = defaultdict(list)
    for block, own in zip(blocks, marks, strict=True):
        in_file = own.double() + block.recording.start
        times[block.recording.id] += in_file[(block.start <= in_file) & (in_file < block.end)].tolist()
    for name, found in times.items():
        write_text(options.output / f"{name}.txt", "".join(f"{time:.6f}\n" for time in found))


def _blocks(folder: Path) -> Iterator[_Block]:
    for name, (path, *_) in audio_files(folder, list_files(folder)).items():
        try:
            seconds = survey(path).seconds
        except Error as error:
            warn(f"Left out {name}: {error}")
            continue
        count = max(round(seconds / _BLOCK), 1)
        for start, end in pairwise(seconds * block / count for block in range(count + 1)):
            yield _Block(Recording(name, path, "", max(start - _OVERLAP, 0), end + _OVERLAP), start, end)
