"""The public way into a build."""

import os
from collections.abc import Sequence
from pathlib import Path

import torch

from torchtts._support.progress import Callback, reporting
from torchtts.annotation.transcription.whisper import Whisper
from torchtts.building.build import build
from torchtts.building.pretrained import Pretrained
from torchtts.building.settings import BuildSettings
from torchtts.building.sources import open_corpus
from torchtts.building.transcribing import Transcription, transcribed_for
from torchtts.voice.voice import Voice


def build_voice(
    corpus: str | os.PathLike[str],
    output: str | os.PathLike[str],
    holdout: int | None = None,
    *,
    methods: Sequence[str] | None = None,
    sample_rate: int | None = None,
    lexicon: str | os.PathLike[str] | None = None,
    device: str | torch.device = "cpu",
    fresh: bool = False,
    language: str | None = None,
    phones: str | None = None,
    name: str | None = None,
    licence: str | None = None,
    speaker: str | None = None,
    columns: Sequence[str] | None = None,
    transcribe: bool = False,
    text: str | os.PathLike[str] | None = None,
    whisper: str | None = None,
    download: bool = False,
    clean: bool = True,
    flat_start: bool = False,
    progress: Callback | None = None,
) -> Voice:
    """Build a voice into the folder `output`, and load it.

    Args:
        corpus: a folder of recordings with their texts, or a voice to rebuild.
        holdout: keep every so many recordings out of all training, for `torchtts evaluate`.
        methods: train only for these and "hybrid"; by default for all.
        sample_rate: by default, the lowest standard rate that holds the recordings' bandwidth.
        lexicon: a file of pronunciations, which the voice keeps.
        fresh: reuse nothing of an earlier build from `output`.work.
        language: a BCP 47 code such as "de"; English by default. A rebuilt voice keeps its own.
        phones: outside English, "espeak", "dictionary" or "letters"; by default the best that is at hand.
        name, licence: the speaker's name and the terms of use, which the voice keeps.
        speaker: the one to take, where the corpus names several.
        columns: a list's columns, such as ["id", "speaker", "text"]; by default they are told by their contents.
        transcribe: let Whisper write down the recordings that have no transcript.
        text: the book that those recordings were read from.
        whisper, download: its model, as a folder or a name on the hub, and whether that may be fetched.
        clean: reduce steady noise and late echo, where the recordings have them.
        flat_start: train the aligner and the pitch marker from these recordings alone, as the papers do.
        progress: is called with each step and how far it has got, in place of the bars on standard error.
    """
    lexicon = None if lexicon is None else Path(lexicon)
    listener = Whisper(whisper, language, download=download, device=device) if transcribe or whisper else None
    finds_words = bool(listener or text)
    opened = open_corpus(
        Path(corpus),
        lexicon,
        language=language,
        speaker=speaker,
        columns=columns,
        phones=phones,
        needs_text=not finds_words,
    )
    settings = BuildSettings(clean=clean, flat_start=flat_start)
    with reporting(progress):
        if finds_words:
            book = Path(text) if text else None
            how = Transcription(listener, book, language, speaker, phones, Pretrained(settings.pretrained))
            opened = transcribed_for(Path(output), opened, how, fresh=fresh)
        return build(
            opened.described(name, licence),
            Path(output),
            holdout,
            methods=methods,
            sample_rate=sample_rate,
            device=device,
            fresh=fresh,
            settings=settings,
        )
