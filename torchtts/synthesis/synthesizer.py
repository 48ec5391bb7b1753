"""The whole path from text to speech, for one voice and one set of options."""

import math
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import islice
from typing import TypeVar

import torch

from torchtts import kernels
from torchtts._support.threads import in_threads, serially
from torchtts.data.utterance import Sentence, Utterance
from torchtts.errors import Error, warn
from torchtts.functional import ragged
from torchtts.io.interchange import check_utterance
from torchtts.prosody.phrasing import Phrasing
from torchtts.prosody.substitution import substitute, warn_of_made_phones
from torchtts.synthesis.buckets import BucketRunner
from torchtts.synthesis.options import styled
from torchtts.synthesis.silences import draft_size, with_short_silences
from torchtts.synthesis.speech import Origin, Piece, Speech
from torchtts.text.frontend import Frontend
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft

_STREAMED_LETTERS = 500  # Spoken at once in a stream, after its first sentence.
_SHARE_ON_A_CPU = 2000  # Letters of a batch, for one thread.
_SHARE_ON_A_GPU = 40_000  # Letters. One thread reads text while another waits for the device.

Result = TypeVar("Result")


@dataclass(frozen=True)
class Synthesizer:
    """Text flows down once: `read`, `predict`, and the method's three stages. `Voice.synthesizer` makes one.

    Attributes:
        missing: the phones that the voice has no units of.
        origin: the recordings that its units come from.
        recorded: finds a sentence that the speaker recorded whole, given it as read, as predicted, and a sample rate.
        other_voices: gives the synthesizer of a voice that SSML names, at this one's sample rate, or None.
    """

    frontend: Frontend
    phrasing: Phrasing
    missing: frozenset[str]
    runner: BucketRunner
    origin: Origin
    lexicon: Lexicon
    rate: float = 1.0
    pitch: float = 0.0
    ssml: bool = False
    markup: str | None = None
    recorded: Callable[[Sentence, Sentence, int], Piece | None] | None = None
    other_voices: "Callable[[str], Synthesizer | None] | None" = None

    @property
    def device(self) -> torch.device:
        return self.runner.inventory.device

    @property
    def share(self) -> int:
        """The letters that a thread should be given at once."""
        return _SHARE_ON_A_CPU if self.device.type == "cpu" else _SHARE_ON_A_GPU

    def read(self, text: str | Utterance) -> Iterator[Draft]:
        """Sentences of words, lazily. What cannot be spoken is refused here."""
        if isinstance(text, Utterance):
            check_utterance(text, self.runner.language.phone_set)
            drafts: Iterator[Draft] = (Draft(sentence) for sentence in text.sentences)
        elif isinstance(text, str):
            median_f0 = self.runner.inventory.median_f0
            drafts = self.frontend.read(
                text, self.lexicon, ssml=self.ssml, markup=self.markup, strict=True, median_f0=median_f0
            )
        else:
            raise Error(f"Only text or an Utterance can be spoken, not {type(text).__name__}.")
        return with_short_silences(self._with_voices_checked(drafts))

    def predict(self, drafts: Sequence[Draft]) -> list[Sentence]:
        """With their phones, accents, breaks and pauses."""
        return self._by_voice(Synthesizer._own_predictions, drafts)

    def pieces(self, drafts: Sequence[Draft]) -> list[Piece]:
        """Speak sentences on this thread."""
        return self._by_voice(Synthesizer._own_pieces, drafts)

    def speak(self, texts: Sequence[Sequence[Draft]]) -> list[Speech]:
        """Speak texts that are already `read`, sharing their sentences among threads."""
        every = [draft for drafts in texts for draft in drafts]
        sizes = [sum(len(word.text) + 1 for word in draft.sentence.words) + 1 for draft in every]
        shares = ragged.shares(sizes, self._share_count(sum(sizes)))[::-1]
        groups = [[every[index] for index in share] for share in shares]
        with kernels.enabled(sum(sizes) >= kernels.LONG_TEXT):
            done = in_threads(self.pieces, groups) if len(groups) > 1 else [self._alone(group) for group in groups]
        pieces = iter(ragged.ungroup(shares, done))
        return [self.speech(list(islice(pieces, len(drafts)))) for drafts in texts]

    def stream(self, drafts: Iterator[Draft], start: int = 0, letters: int = 0) -> Iterator[Speech]:
        """Speak a sentence at a time, reading no further than it must.

        `start` samples and so many `letters` of the same text have been spoken before.
        """
        for group in growing_groups(drafts):
            with kernels.enabled(letters >= kernels.LONG_TEXT):
                pieces = self._alone(group)
            letters += sum(map(draft_size, group))
            if letters >= kernels.LONG_TEXT:
                kernels.load_in_background()  # While this group is being heard.
            for piece in pieces:
                yield self.speech([piece], start)
                start += len(piece.audio)

    def speech(self, pieces: Sequence[Piece], start: int = 0) -> Speech:
        """Pieces one after another, of which the first starts `start` samples into its text."""
        sample_rate = self.runner.sample_rate
        empty = torch.zeros(0, device=self.device)
        placed = []
        for piece in pieces:
            placed.append(replace(piece, audio=empty, start=start / sample_rate))
            start += len(piece.audio)
        return Speech(torch.cat([empty, *(piece.audio for piece in pieces)]), sample_rate, placed, self.origin)

    def _share_count(self, letters: int) -> int:
        """An even number keeps two threads busy to the end. It ignores how many there are, so the samples do too."""
        if letters <= self.share / 2:
            return 1
        return 2 * math.ceil(letters / self.share / 2)

    def _with_voices_checked(self, drafts: Iterator[Draft]) -> Iterator[Draft]:
        checked = {""}
        for draft in drafts:
            name = draft.sentence.voice
            if name not in checked and not (self.other_voices and self.other_voices(name)):
                warn(f'No voice of this language is named "{name[:60]}", so the voice stays the same.')
            checked.add(name)
            yield draft

    def _by_voice(
        self, step: "Callable[[Synthesizer, Sequence[Draft]], list[Result]]", drafts: Sequence[Draft]
    ) -> list[Result]:
        """Each voice takes the `step` for all its own sentences at once."""
        places = defaultdict(list)
        for place, draft in enumerate(drafts):
            places[draft.sentence.voice].append(place)
        results = [step(self._voice(name), [drafts[place] for place in own]) for name, own in places.items()]
        return ragged.ungroup(list(places.values()), results)

    def _voice(self, name: str) -> "Synthesizer":
        """The rate, the pitch and the lexicon hold for the whole text."""
        other = self.other_voices(name) if name and self.other_voices else None
        if other is None:
            return self
        lexicon = other.lexicon | self.lexicon if other.lexicon.entries else self.lexicon
        return replace(other, lexicon=lexicon, rate=self.rate, pitch=self.pitch)

    @torch.no_grad()
    def _own_predictions(self, drafts: Sequence[Draft]) -> list[Sentence]:
        self.frontend.complete([draft for draft in drafts if draft.tokens], self.lexicon)
        sentences = [styled(draft.sentence, self.rate, self.pitch) for draft in drafts]
        worded = [sentence for sentence in sentences if sentence.words]
        phrased = self.phrasing(worded) if worded else []
        if self.missing:
            for sentence in phrased:
                self._deal_with_missing(sentence)
        remaining = iter(phrased)
        return [next(remaining) if sentence.words else sentence for sentence in sentences]

    def _deal_with_missing(self, sentence: Sentence) -> None:
        if self.runner.method.makes_missing_phones:
            warn_of_made_phones(sentence, self.missing)
        else:
            substitute(sentence, self.runner.language.phone_set, self.missing)

    def _own_pieces(self, drafts: Sequence[Draft]) -> list[Piece]:
        sentences = self._own_predictions(drafts)
        ready = list(map(self._ready_made, drafts, sentences))
        spoken = iter(self.runner([sentence for sentence, piece in zip(sentences, ready, strict=True) if not piece]))
        return [replace(piece or next(spoken), origin=self.origin) for piece in ready]

    def _ready_made(self, draft: Draft, sentence: Sentence) -> Piece | None:
        """A silence, or a sentence that the speaker recorded whole."""
        if not sentence.words:
            return self._silence(sentence)
        piece = self.recorded(draft.sentence, sentence, self.runner.sample_rate) if self.recorded else None
        return piece and replace(piece, audio=piece.audio.to(self.device))

    def _alone(self, drafts: Sequence[Draft]) -> list[Piece]:
        return serially(partial(self.pieces, drafts)) if self.device.type == "cpu" else self.pieces(drafts)

    def _silence(self, sentence: Sentence) -> Piece:
        return Piece(sentence, torch.zeros(round(sentence.lead * self.runner.sample_rate), device=self.device))


def growing_groups(drafts: Iterator[Draft]) -> Iterator[list[Draft]]:
    """The first sentence alone, so that it can be heard soon, and then several at a time."""
    group = []
    size = _STREAMED_LETTERS  # As if it were full already.
    for draft in drafts:
        group.append(draft)
        size += draft_size(draft)
        if size > _STREAMED_LETTERS:
            yield group
            group = []
            size = 0
    if group:
        yield group
