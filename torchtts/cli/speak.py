"""annotate, and what all the speaking commands share."""

from argparse import Namespace
from dataclasses import replace

from torchtts.cli.text import given_text
from torchtts.documents import Document
from torchtts.errors import Error, warn
from torchtts.io.files import write_text
from torchtts.io.interchange import to_json, to_xml
from torchtts.synthesis.options import Options
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.document_blocks import own_lexicon
from torchtts.text.lexicon_loading import load_lexicon
from torchtts.voice.library import DEFAULT_NAME
from torchtts.voice.voice import Voice


def load_voice(options: Namespace) -> Voice:
    return Voice.load(options.voice or DEFAULT_NAME, options.device)


def speaking_options(options: Namespace) -> Options:
    settings = Options(
        method=options.method,
        rate=options.rate,
        pitch=options.pitch,
        sample_rate=options.sample_rate,
        lexicon=options.lexicon,
        ssml=options.ssml,
        markup=options.markup,
    )
    if options.seed is not None:
        settings["seed"] = options.seed
    return settings


def document_synthesizer(voice: Voice, document: Document, settings: Options) -> Synthesizer:
    """The document's own lexicon wins over the voice's, and the user's over both."""
    code = voice.frontend.language.code
    if document.language and document.language[:2].lower() not in (code[:2], "un"):  # "und" is undetermined.
        warn(f'The document says that its language is "{document.language}", but the voice speaks "{code}".')
    synthesizer = voice.synthesizer(**settings | {"lexicon": None})
    lexicon = synthesizer.lexicon | own_lexicon(document, code)
    given = settings.get("lexicon")
    return replace(synthesizer, lexicon=lexicon | load_lexicon(given, code) if given else lexicon)


def annotate(options: Namespace) -> None:
    from torchtts.corpus.pitch_score import score_page

    kind = options.output.suffix.lower()
    if kind not in (".json", ".xml", ".html"):
        raise Error(f"{options.output}: an annotation can be written as .json, .xml or .html.")
    voice = load_voice(options)
    utterance = voice.annotate(given_text(options), **speaking_options(options))
    if kind == ".html":
        write_text(options.output, score_page(voice, utterance))
    elif kind == ".json":
        write_text(options.output, to_json(utterance))
    else:
        write_text(options.output, to_xml(utterance))
