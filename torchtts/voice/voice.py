"""Load a voice, and speak with it."""

import os
import threading
from collections.abc import AsyncGenerator, AsyncIterable, Callable, Iterable, Iterator
from contextlib import aclosing
from functools import cached_property, lru_cache, partial
from numbers import Integral
from pathlib import Path
from typing import Any, Unpack

import torch

from torchtts._support.devices import find_device
from torchtts._support.paths import EMBEDDED
from torchtts.data.utterance import PITCHES, RATES, Utterance
from torchtts.errors import Error
from torchtts.synthesis.arriving import ArrivingText
from torchtts.synthesis.buckets import BucketRunner
from torchtts.synthesis.method import Method
from torchtts.synthesis.methods import METHODS
from torchtts.synthesis.options import SAMPLE_RATES, Options, within
from torchtts.synthesis.silences import held
from torchtts.synthesis.speech import Speech, with_source
from torchtts.synthesis.synthesizer import Synthesizer
from torchtts.text.languages import frontend_for
from torchtts.text.lexicon import Lexicon
from torchtts.text.lexicon_loading import load_lexicon, stored_lexicon
from torchtts.voice.folder import VoiceFolder
from torchtts.voice.library import find_voice, folder_of, name_of, names, same_language
from torchtts.voice.loading import load_models, load_phrasing
from torchtts.voice.phrasebook import Phrasebook
from torchtts.voice.recordings import Recordings
from torchtts.voice.upgrading import upgraded

_NAMES_REMEMBERED = 64  # Of the voices that a text names.


class Voice:
    """A speaker's recordings and models. It never changes, so threads can share it.

    It pickles as a reference to its folder, which the other process opens for itself.

    Attributes:
        sample_rate: its own, in Hz.
        methods: the names of the methods of synthesis that it was built for.
        device: where it speaks.
        phone_set: the phones that it speaks with.
    """

    def __init__(self, folder: VoiceFolder, device: torch.device) -> None:
        manifest = folder.manifest
        self.folder = folder
        self.sample_rate = manifest.sample_rate
        self.device = device
        self._path = folder.path.resolve()  # The working directory may change.
        self._others: dict[Path, Voice] = {}
        self._loading = threading.Lock()
        self.phone_set = manifest.language.phone_set
        with folder.reading("voice.json"):
            self.frontend = frontend_for(manifest.language, folder.models)
        self.models = load_models(folder, device)
        self._methods: dict[str, Method] = {}
        self._phrasebook = Phrasebook(folder)
        with folder.reading("voice.json"):
            self.methods = [name for name in manifest.methods if name in METHODS]
            self._lexicon = stored_lexicon(manifest.lexicon, manifest.language.code)
            self._missing = frozenset(phone for phone in self.phone_set.phones if not manifest.phone_counts.get(phone))
        with folder.reading("models.safetensors"):
            self._phrasing = load_phrasing(manifest, folder.models)
        self.method()

    @classmethod
    def load(
        cls, path: str | os.PathLike[str] | None = None, device: str | torch.device = "cpu", *, download: bool = False
    ) -> "Voice":
        """Open a voice by its folder, exported file or name, or as "hf:owner/name", which `download` may fetch.

        Without one, the embedded voice, whose recordings are themselves synthetic.
        """
        folder = EMBEDDED / "voice" if path is None else find_voice(path, download=download)
        return cls(upgraded(VoiceFolder(folder)), find_device(device))

    def __repr__(self) -> str:
        minutes = self.folder.manifest.samples / self.sample_rate / 60
        code = self.frontend.language.code
        name = name_of(self.folder.path)
        return f"<Voice {name!r}: {code}, {minutes:.0f} min at {self.sample_rate} Hz, on {self.device}>"

    def __reduce__(self) -> tuple[Any, ...]:
        is_embedded = self._path == (EMBEDDED / "voice").resolve()
        return type(self).load, (None if is_embedded else str(self._path), str(self.device))

    def to(self, device: str | torch.device) -> "Voice":
        """The same voice on another device. As with a tensor, this one stays where it is."""
        found = find_device(device)
        return self if found == self.device else type(self)(self.folder, found)

    def synthesize(self, text: str | Utterance, **options: Unpack[Options]) -> Speech:
        """Speak one text."""
        synthesizer = self.synthesizer(**options)
        [speech] = synthesizer.speak([held(synthesizer.read(text))])
        return with_source(speech, text, ssml=synthesizer.ssml)

    def synthesize_batch(self, texts: Iterable[str | Utterance], **options: Unpack[Options]) -> list[Speech]:
        """Speak many texts, as if one by one but much faster."""
        if isinstance(texts, str):
            raise Error("synthesize_batch takes a list of texts. For one text, call synthesize.")
        synthesizer = self.synthesizer(**options)
        texts = list(texts)
        drafts = []
        for index, text in enumerate(texts):
            try:
                drafts.append(held(synthesizer.read(text)))
            except Error as error:
                raise Error(f"Item {index} of the batch: {error}") from None
        speeches = synthesizer.speak(drafts)
        return [with_source(*pair, ssml=synthesizer.ssml) for pair in zip(speeches, texts, strict=True)]

    def stream(self, text: str | Utterance | Iterable[str], **options: Unpack[Options]) -> Iterator[Speech]:
        """Speak a text of any length in constant memory, a sentence at a time. Times count from its start.

        The text may come in bits, cut anywhere. Each sentence is then spoken as soon as the next has begun.
        """
        synthesizer = self.synthesizer(**options)
        if isinstance(text, AsyncIterable):
            raise Error("For text from an async iterable, call astream.")
        if isinstance(text, str | Utterance | bytes) or not isinstance(text, Iterable):
            return synthesizer.stream(synthesizer.read(text))
        return ArrivingText(synthesizer).speak(text)

    async def astream(
        self, text: str | Utterance | Iterable[str] | AsyncIterable[str], **options: Unpack[Options]
    ) -> AsyncGenerator[Speech, None]:
        """Like `stream`, for asyncio. The work is done on other threads, and stops when the caller does."""
        import asyncio  # It takes a while, and most programs do without it.

        from torchtts.synthesis.asynchronous import off_the_loop, speak_async

        if isinstance(text, AsyncIterable):
            arriving = await asyncio.to_thread(lambda: ArrivingText(self.synthesizer(**options)))
            speeches = speak_async(arriving, text)
        else:
            speeches = off_the_loop(await asyncio.to_thread(partial(self.stream, text, **options)))
        async with aclosing(speeches):
            async for speech in speeches:
                yield speech

    def annotate(self, text: str | Utterance, **options: Unpack[Options]) -> Utterance:
        """The text as this voice would say it, with its phones, accents, breaks and pauses, to edit and speak."""
        synthesizer = self.synthesizer(**options)
        sentences = synthesizer.predict(list(synthesizer.read(text)))
        return Utterance(text if isinstance(text, str) else text.text, sentences)

    def method(self, name: str = "hybrid") -> Method:
        """One of `methods` as its three stages, to change and to speak with."""
        if name not in METHODS:
            raise Error(f'There is no method "{name}". This voice has {", ".join(self.methods)}.')
        if name not in self.methods:
            wanted = ",".join([*self.methods, name])
            path = self.folder.path
            raise Error(
                f'This voice was built without "{name}". Add it: torchtts build {path} -o {path} --methods {wanted}'
            )
        if name not in self._methods:
            tuning = self.folder.manifest.tuning if name == "hybrid" else {}
            with self.folder.reading("models.safetensors"), torch.inference_mode(False):
                self._methods[name] = METHODS[name](self.models).tuned(tuning)
        return self._methods[name]

    @cached_property
    def recordings(self) -> Recordings:
        """Its labelled recordings, as a `torch.utils.data.Dataset` of `LabelledRecording`."""
        return Recordings(self.folder)

    def synthesizer(self, **options: Unpack[Options]) -> Synthesizer:
        """The pipeline that the speaking calls run, for shells that must take its steps one at a time."""
        if unknown := set(options) - set(Options.__annotations__):
            raise Error(f'There is no option "{min(unknown)}". The options are {", ".join(Options.__annotations__)}.')
        method = self._chosen_method(options.get("method", "hybrid"), options.get("seed"))
        wanted_rate = options.get("sample_rate")
        sample_rate = self.sample_rate
        if wanted_rate is not None:
            sample_rate = round(within("sample rate", wanted_rate, SAMPLE_RATES))
        runner = BucketRunner(
            method,
            self.models.inventory,
            self.models.language,
            sample_rate,
            make_rises=not self.folder.manifest.knows_questions,
        )
        return Synthesizer(
            self.frontend,
            self._phrasing,
            self._missing,
            runner,
            origin=self.folder,
            lexicon=self._with_own_lexicon(options.get("lexicon")),
            rate=within("rate", options.get("rate", 1.0), RATES),
            pitch=within("pitch", options.get("pitch", 0.0), PITCHES),
            ssml=options.get("ssml", False),
            markup=options.get("markup"),
            recorded=self._phrasebook if method.plays_recordings else None,
            other_voices=self._other_voices(options, sample_rate),
        )

    def _other_voices(self, options: Options, sample_rate: int) -> Callable[[str], Synthesizer | None]:
        @lru_cache(_NAMES_REMEMBERED)
        def synthesizer_of(name: str) -> Synthesizer | None:
            voice = self._named(name)
            if voice is None or not self._reads_like(voice):
                return None
            method = options.get("method", "hybrid")
            if voice is not self and method not in voice.methods:  # A `Method` holds one voice's models.
                method = "hybrid"
            return voice.synthesizer(method=method, seed=options.get("seed"), sample_rate=sample_rate)

        return synthesizer_of

    def _named(self, name: str) -> "Voice | None":
        """One of the user's named voices. A text may come from anyone, so it can never name a path or a hub id."""
        matches = [known for known in names() if known.casefold() == name.casefold()]
        if not matches:
            return None
        path = folder_of(matches[0]).resolve()
        if path == self._path:
            return self
        with self._loading:
            if path not in self._others:
                self._others[path] = Voice.load(path, self.device)
            return self._others[path]

    def _reads_like(self, other: "Voice") -> bool:
        """Whether `other` can take over sentences that this voice has read."""
        is_same_language = same_language(self.frontend.language.code, other.frontend.language.code)
        return is_same_language and self.phone_set.is_ipa == other.phone_set.is_ipa

    def _chosen_method(self, choice: str | Method, seed: int | None) -> Method:
        method = choice if isinstance(choice, Method) else self.method(choice)
        if seed is None:
            return method
        if not isinstance(seed, Integral):
            raise Error(f"The seed must be a whole number, not {seed!r}.")
        return method.seeded(int(seed))

    def _with_own_lexicon(self, path: str | os.PathLike[str] | None) -> Lexicon:
        return self._lexicon if path is None else self._lexicon | load_lexicon(path, self.frontend.language.code)
