"""What a build can start from: a folder of recordings, or a voice."""

from collections.abc import Sequence
from pathlib import Path

from torchtts.building.pretrained import Pretrained
from torchtts.building.workspace import Workspace
from torchtts.corpus.check import LONG, Checked, check
from torchtts.corpus.edits import Edits
from torchtts.corpus.layouts import Corpus, Recording, find_corrections, list_files, nothing_usable, read_corpus
from torchtts.errors import Error
from torchtts.text.languages import corpus_frontend, frontend_for, is_english
from torchtts.text.lexicon_loading import load_lexicon, stored_lexicon
from torchtts.voice.archive import SUFFIX
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.library import find_voice


def open_corpus(
    path: Path,
    lexicon: Path | None = None,
    *,
    language: str | None = None,
    speaker: str | None = None,
    columns: Sequence[str] | None = None,
    phones: str | None = None,
    needs_text: bool = True,
) -> Corpus:
    """The recordings of a folder or a voice, with the front end that reads their texts. A voice keeps its own."""
    if path.suffix == SUFFIX and path.is_file():
        path = find_voice(path)
    is_voice = (path / "voice.json").is_file()
    if is_voice:
        corpus = _voice_as_corpus(VoiceFolder(path))
    else:
        corpus = read_corpus(path, speaker=speaker, columns=columns, language=language, needs_text=needs_text)
    if lexicon:
        corpus.lexicon |= load_lexicon(lexicon, corpus.frontend.language.code if is_voice else language)
    texts = [recording.text for recording in corpus.recordings]
    if not is_voice:
        corpus.frontend = corpus_frontend(language, texts, corpus.lexicon, phones)
    elif language and _primary(language) != _primary(own := corpus.frontend.language.code):
        raise Error(f'{path} is a voice in the language "{own}", not "{language}". Leave out --language.')
    elif phones and phones != corpus.frontend.language.reading.get("phones"):
        corpus.frontend = corpus_frontend(corpus.frontend.language.code, texts, corpus.lexicon, phones)
    return corpus


def _primary(code: str) -> str:
    return code.lower().replace("_", "-").split("-")[0]


def usable(corpus: Corpus, work: Workspace, pretrained: Pretrained) -> Checked:
    """The checked corpus, with long recordings cut into sentences."""
    checked = check(corpus)
    if any(sound.seconds > LONG for sound in checked.sounds.values()):
        from torchtts.building.cutting import cut_long_recordings

        checked = cut_long_recordings(checked, work, pretrained)
    if not checked.corpus.recordings:
        raise nothing_usable(checked.corpus)
    return checked


def _voice_as_corpus(voice: VoiceFolder) -> Corpus:
    manifest = voice.manifest
    lexicon = stored_lexicon(manifest.lexicon, manifest.language.code)
    corpus = Corpus(voice.path, lexicon=lexicon, conditioned=True, about=dict(manifest.about))
    if not is_english(manifest.language.code):
        corpus.frontend = frontend_for(manifest.language, voice.models)
    corpus.edits = Edits.load(voice.path)
    corpus.corrections = find_corrections(voice.path, list_files(voice.path))
    audio = _source_audio(voice)
    for take in voice.takes:
        start = take.start / manifest.sample_rate
        end = (take.start + take.samples) / manifest.sample_rate
        recording = Recording(take.id, audio, take.text, start, end, take.offset, take.held_out)
        corpus.recordings.append(corpus.edited(recording))
        corpus.listed[take.id] = take.text
    return corpus


def _source_audio(voice: VoiceFolder) -> Path:
    """The recordings before any cleaning. They need no sound models, so a voice whose models are damaged is rebuilt."""
    name = voice.manifest.original_audio or voice.manifest.audio
    if not name.endswith(".flac"):  # Opus may be stored under another sample rate.
        return voice.audio_file
    voice.check(name)
    return voice.file(name)
