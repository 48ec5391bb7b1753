"""align and pitchmark."""

from argparse import Namespace
from dataclasses import replace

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
from torchtts.corpus.layouts import Recording, audio_files, list_files
from torchtts.data.alignment import Alignment
from torchtts.errors import Error, warn
from torchtts.features.frames import RATE
from torchtts.io.files import write_text
from torchtts.io.label_files import Labels
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.voice import Voice

_BLOCK = 30.0  # Seconds of a long recording that are marked at once.


@kernels.enabled()
def align(options: Namespace) -> None:
    device, voice = find_device(options.device), VoiceFolder(options.voice[0]) if options.voice else None
    if voice:  # Its models know only its own phones.
        options.language = voice.manifest.language.code
    given = given_corpus(options)
    if voice:
        given.frontend = frontend_for(voice.manifest.language, voice.models)
        given.lexicon = Lexicon.from_json(voice.manifest.lexicon, options.language) | given.lexicon
    checked = usable(given, Workspace(), Pretrained())
    corpus = checked.corpus
    sounds = CorpusAudio.read([replace(recording, held_out=False) for recording in corpus.recordings], RATE)
    transcripts = [corpus.frontend.transcript(checked.utterances[recording.id]) for recording in corpus.recordings]
    alignments: list[Alignment | None]
    if options.method == "dtw":
        sentences = [item.sentence for item in transcripts]
        warped = label_by_dtw(sounds.cepstra, sentences, [Voice.load(path, device) for path in options.voice or [None]])
        for index in misplaced_units(sounds.cepstra, sentences, warped):
            warn(
                f"{corpus.recordings[index].id}: its varied word is not labelled where its sound varies most. Check it."
            )
        alignments = list(warped)
    else:
        settings, pca = BuildSettings(flat_start=options.flat_start), options.features == "pca"
        alignments, _ = Labeller(sounds, corpus.frontend, device, Workspace(), voice, pca, settings).align(transcripts)
    if ranks.rank() > 0:
        return
    suffix = ".lab" if options.format == "lab" else ".TextGrid"
    corrected = {path.resolve() for path in corpus.corrections.values()}
    for index, (recording, alignment) in enumerate(zip(corpus.recordings, alignments, strict=True)):
        path = options.output / f"{recording.id}{suffix}"
        if path.resolve() in corrected:
            warn(f"{path} counts as a correction, so it is left as it is. Remove it to have it made again.")
        elif alignment is None:
            corpus.skipped[recording.id] = "its transcript is too long for its audio"
        else:
            Labels.of(alignment, transcripts[index].sentence, sounds.seconds(index), recording.offset).save(path)
    for name, reason in corpus.skipped.items():
        warn(f"Left out {name}: {reason}")


@kernels.enabled()
def pitchmark(options: Namespace) -> None:
    device, voice = find_device(options.device), VoiceFolder(options.voice) if options.voice else None
    blocks = []
    for name, paths in audio_files(options.audio, list_files(options.audio)).items():
        try:
            seconds = survey(paths[0]).seconds
        except Error as error:
            warn(f"Left out {name}: {error}")
            continue
        count = max(round(seconds / _BLOCK), 1)
        edges = [seconds * block / count for block in range(count + 1)]
        # Blocks overlap, so that no cycle is lost between them.
        blocks += [
            (Recording(name, paths[0], "", max(a - 0.1, 0), b + 0.1), a, b)
            for a, b in zip(edges, edges[1:], strict=False)
        ]
    if not blocks:
        raise Error(f"{options.audio} holds no usable audio. Give a folder of WAV, FLAC, Ogg or MP3 files.")
    sounds = CorpusAudio.read([recording for recording, _, _ in blocks], RATE)
    settings = BuildSettings(flat_start=options.flat_start)
    labeller = Labeller(sounds, frontend_for(), device, Workspace(), voice, settings=settings)
    marks, _, _ = labeller.mark(neural=options.method == "neural")
    times: dict[str, list[float]] = {}
    for (recording, start, end), own in zip(blocks, marks, strict=True):
        times.setdefault(recording.id, []).extend(
            time for time in (own.double() + recording.start).tolist() if start <= time < end
        )
    for name, found in times.items() if ranks.rank() == 0 else ():
        write_text(options.output / f"{name}.txt", "".join(f"{time:.6f}\n" for time in found))
