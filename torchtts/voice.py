"""Load a voice, and speak with it."""

import math
import os
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from numbers import Real
from pathlib import Path
from typing import TypedDict, Unpack

import torch

from torchtts import phones
from torchtts.errors import Error, warn
from torchtts.files import EMBEDDED
from torchtts.functional import ragged
from torchtts.interchange import check_utterance
from torchtts.loading import find_device, load_parts, load_phrasing
from torchtts.methods import METHODS, Method, tuned
from torchtts.speech import Piece, Speech
from torchtts.storage import Stored
from torchtts.synthesis import speak
from torchtts.text.frontend import complete
from torchtts.text.lexicon import Lexicon
from torchtts.text.reading import read
from torchtts.text.sentences import Draft
from torchtts.threads import in_threads, serially
from torchtts.utterance import Sentence, Style, Utterance

_STREAMED_PHONES, _LETTERS_A_SHARE = 500, 2000


class Options(TypedDict, total=False):
    """How to speak.

    Attributes:
        method: one of `Voice.methods`; "hybrid" by default.
        rate: a factor on speed, from 0.5 to 3.
        pitch: semitones, from -12 to 12.
        sample_rate: of the result, from 8,000 to 192,000 Hz; the voice's own by default.
        lexicon: a file of pronunciations and abbreviations.
        ssml: whether the text is SSML.
    """

    method: str
    rate: float
    pitch: float
    sample_rate: int | None
    lexicon: str | os.PathLike[str] | None
    ssml: bool


@dataclass(frozen=True)
class Request:
    """Options, checked and resolved."""

    method: Method
    rate: float
    pitch: float
    sample_rate: int
    lexicon: Lexicon
    ssml: bool


class Voice:
    """A speaker's recordings and models. It never changes, so threads can share it.

    Attributes:
        sample_rate: its own, in Hz.
        methods: the methods of synthesis that it was built for.
        device: where it speaks.
    """

    def __init__(self, stored: Stored, device: torch.device) -> None:
        manifest = stored.manifest
        self._stored, self._parts = stored, load_parts(stored, device)
        self.sample_rate, self.device = manifest.sample_rate, device
        with stored.reading("voice.json"):
            self.methods = [name for name in manifest.methods if name in METHODS]
            self._phrasing = load_phrasing(manifest, stored.models)
            self._lexicon = Lexicon.from_json(manifest.lexicon)
            self._missing = {phone for phone in phones.PHONES if not manifest.phone_counts.get(phone)}
            self._hybrid = tuned(METHODS["hybrid"], manifest.tuning)

    @classmethod
    def load(cls, path: str | os.PathLike[str] | None = None, device: str | torch.device = "cpu") -> "Voice":
        """Open a voice's folder. Without one, the embedded voice, whose recordings are themselves synthetic."""
        return cls(Stored(EMBEDDED / "voice" if path is None else Path(path)), find_device(device))

    def synthesize(self, text: str | Utterance, **options: Unpack[Options]) -> Speech:
        """Speak one text."""
        request = self._request(options)
        return self._speak_all([list(self._drafts(text, request))], request)[0]

    def synthesize_batch(self, texts: Iterable[str | Utterance], **options: Unpack[Options]) -> list[Speech]:
        """Speak many texts, as if one by one but much faster."""
        if isinstance(texts, str):
            raise Error("synthesize_batch takes a list of texts. For one text, call synthesize.")
        request, drafts = self._request(options), []
        for index, text in enumerate(texts):
            try:
                drafts.append(list(self._drafts(text, request)))
            except Error as error:
                raise Error(f"Item {index} of the batch: {error}") from None
        return self._speak_all(drafts, request)

    def stream(self, text: str | Utterance, **options: Unpack[Options]) -> Iterator[Speech]:
        """Speak a text of any length in constant memory, a sentence at a time. Times count from its start."""
        request = self._request(options)
        return self._stream(self._drafts(text, request), request)

    def annotate(self, text: str | Utterance, **options: Unpack[Options]) -> Utterance:
        """The text as this voice would say it, with its phones, accents, breaks and pauses, to edit and speak."""
        request = self._request(options)
        sentences = self._predict(list(self._drafts(text, request)), request)
        return Utterance(text if isinstance(text, str) else text.text, sentences)

    def _request(self, options: Options) -> Request:
        if unknown := set(options) - set(Options.__annotations__):
            raise Error(f'There is no option "{min(unknown)}". The options are {", ".join(Options.__annotations__)}.')
        name, lexicon = options.get("method", "hybrid"), options.get("lexicon")
        if name not in METHODS:
            raise Error(f'There is no method "{name}". This voice has {", ".join(self.methods)}.')
        if name not in self.methods:
            wanted, path = ",".join([*self.methods, name]), self._stored.path
            raise Error(
                f'This voice was built without "{name}". Add it: torchtts build {path} -o {path} --methods {wanted}'
            )
        sample_rate = options.get("sample_rate")
        if sample_rate is not None:
            sample_rate = round(_within("sample rate", sample_rate, 8000, 192_000))
        return Request(
            method=self._hybrid if name == "hybrid" else METHODS[name],
            rate=_within("rate", options.get("rate", 1.0), 0.5, 3),
            pitch=_within("pitch", options.get("pitch", 0.0), -12, 12),
            sample_rate=sample_rate or self.sample_rate,
            lexicon=self._lexicon if lexicon is None else self._lexicon | Lexicon.load(lexicon),
            ssml=options.get("ssml", False),
        )

    def _drafts(self, text: str | Utterance, request: Request) -> Iterator[Draft]:
        if isinstance(text, Utterance):
            check_utterance(text)
            return (Draft(sentence) for sentence in text.sentences)
        if not isinstance(text, str):
            raise Error(f"Only text or an Utterance can be spoken, not {type(text).__name__}.")
        return read(text, request.lexicon, ssml=request.ssml, strict=True, usual_f0=self._parts.usual_f0)

    @torch.no_grad()
    def _predict(self, drafts: Sequence[Draft], request: Request) -> list[Sentence]:
        complete([draft for draft in drafts if draft.tokens], request.lexicon)
        sentences = [styled(draft.sentence, request) for draft in drafts]
        worded = [sentence for sentence in sentences if sentence.words]
        phrased = iter(self._phrasing(worded) if worded else [])
        return [self._substitute(next(phrased)) if sentence.words else sentence for sentence in sentences]

    def _substitute(self, sentence: Sentence) -> Sentence:
        for word in sentence.words if self._missing else ():
            for phone in self._missing.intersection(phone.rstrip("012") for phone in word.phones):
                nearest = phones.nearest(phone, self._missing)
                warn(f"This voice has no {phone}, so {nearest} is spoken instead. Record words that contain it.")
                word.phones = tuple(phones.renamed(p, nearest) if p.rstrip("012") == phone else p for p in word.phones)
        return sentence

    def _pieces(self, drafts: Sequence[Draft], request: Request) -> list[Piece]:
        sentences = self._predict(drafts, request)
        worded = [sentence for sentence in sentences if sentence.words]
        make_rises = not self._stored.manifest.knows_questions
        spoken = iter(speak(self._parts, request.method, worded, request.sample_rate, make_rises))
        return [
            next(spoken) if s.words else Piece(s, torch.zeros(round(s.lead * request.sample_rate), device=self.device))
            for s in sentences
        ]

    def _speech(self, pieces: Sequence[Piece], request: Request, start: int = 0) -> Speech:
        return Speech._of(pieces, request.sample_rate, self._stored, torch.zeros(0, device=self.device), start)

    def _speak_all(self, texts: Sequence[Sequence[Draft]], request: Request) -> list[Speech]:
        every = [draft for drafts in texts for draft in drafts]
        sizes = [sum(len(word.text) + 1 for word in draft.sentence.words) + 1 for draft in every]
        # An even number keeps two threads busy to the end. It ignores how many there are, so that the samples do too.
        is_shared = self.device.type == "cpu" and sum(sizes) > _LETTERS_A_SHARE / 2
        shares = ragged.shares(sizes, 2 * math.ceil(sum(sizes) / _LETTERS_A_SHARE / 2) if is_shared else 1)[::-1]
        done = in_threads(lambda share: self._pieces([every[index] for index in share], request), shares)
        pieces = iter(ragged.ungroup(shares, done))
        return [self._speech(list(islice(pieces, len(drafts))), request) for drafts in texts]

    def _speak_with(self, method: Method, texts: Sequence[str], sample_rate: int | None = None) -> list[Speech]:
        """For experiments with a method that has no name."""
        request = replace(self._request({"sample_rate": sample_rate}), method=method)
        return self._speak_all([list(self._drafts(text, request)) for text in texts], request)

    def _stream(self, drafts: Iterator[Draft], request: Request) -> Iterator[Speech]:
        start = 0
        for group in growing_groups(drafts):
            work = partial(self._pieces, group, request)
            for piece in serially(work) if self.device.type == "cpu" else work():
                yield self._speech([piece], request, start)
                start += len(piece.audio)


def growing_groups(drafts: Iterator[Draft]) -> Iterator[list[Draft]]:
    """The first sentence alone, so that it can be heard soon, and then several at a time."""
    group, size = [], _STREAMED_PHONES
    for draft in drafts:
        group.append(draft)
        size += 1 + sum(len(word.text) for word in draft.sentence.words)
        if size > _STREAMED_PHONES:
            yield group
            group, size = [], 0
    if group:
        yield group


def styled(sentence: Sentence, request: Request) -> Sentence:
    def style(own: Style) -> Style:
        rate, pitch = own.rate * request.rate, own.pitch + request.pitch
        return Style(max(0.5, min(rate, 3)), max(-12, min(pitch, 12)), own.volume)

    if (request.rate, request.pitch) == (1, 0):
        return sentence
    return replace(sentence, words=[replace(word, style=style(word.style)) for word in sentence.words])


def _within(name: str, value: object, low: float, high: float) -> float:
    if not isinstance(value, Real) or not low <= float(value) <= high:
        raise Error(f"The {name} must be from {low} to {high}, not {value!r}.")
    return float(value)
