"""The whole path from text to speech, for one voice and one set of options."""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from itertools import accumulate, islice

import torch

from torchtts import kernels
from torchtts._support.threads import in_threads, serially
from torchtts.data.utterance import Sentence, Utterance
from torchtts.errors import Error
from torchtts.functional import ragged
from torchtts.io.interchange import check_utterance
from torchtts.prosody.phrasing import Phrasing
from torchtts.prosody.substitution import substitute
from torchtts.synthesis.buckets import BucketRunner
from torchtts.synthesis.options import styled
from torchtts.synthesis.silences import draft_size, with_short_silences
from torchtts.synthesis.speech import Origin, Piece, Speech
from torchtts.text.frontend import Frontend
from torchtts.text.lexicon import Lexicon
from torchtts.text.sentences import Draft

_STREAMED_LETTERS = 500  # Spoken at once in a stream, after its first sentence.
# Of a batch, for one thread. With a GPU, one thread reads text while another waits for the device.
_SHARE_ON_A_CPU, _SHARE_ON_A_GPU = 2000, 40_000


@dataclass(frozen=True)
class Synthesizer:
    """Text flows down once: `read`, `predict`, and the method's three stages. `Voice.synthesizer` makes one.

    Attributes:
        missing: the phones that the voice has no units of.
        origin: the recordings that its units come from.
        recorded: finds a sentence that the speaker recorded whole, given it as read, as predicted, and a sample rate.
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
            return with_short_silences(Draft(sentence) for sentence in text.sentences)
        if not isinstance(text, str):
            raise Error(f"Only text or an Utterance can be spoken, not {type(text).__name__}.")
        median_f0 = self.runner.inventory.median_f0
        return with_short_silences(
            self.frontend.read(text, self.lexicon, ssml=self.ssml, markup=self.markup, strict=True, median_f0=median_f0)
        )

    @torch.no_grad()
    def predict(self, drafts: Sequence[Draft]) -> list[Sentence]:
        """With their phones, accents, breaks and pauses."""
        self.frontend.complete([draft for draft in drafts if draft.tokens], self.lexicon)
        sentences = [styled(draft.sentence, self.rate, self.pitch) for draft in drafts]
        worded = [sentence for sentence in sentences if sentence.words]
        phrased = self.phrasing(worded) if worded else []
        for sentence in phrased if self.missing else ():
            substitute(sentence, self.runner.language.phone_set, self.missing)
        remaining = iter(phrased)
        return [next(remaining) if sentence.words else sentence for sentence in sentences]

    def pieces(self, drafts: Sequence[Draft]) -> list[Piece]:
        """Speak sentences on this thread."""
        sentences = self.predict(drafts)
        ready = list(map(self._ready_made, drafts, sentences))
        spoken = iter(self.runner([sentence for sentence, piece in zip(sentences, ready, strict=True) if not piece]))
        return [piece or next(spoken) for piece in ready]

    def speak(self, texts: Sequence[Sequence[Draft]]) -> list[Speech]:
        """Speak texts that are already `read`, sharing their sentences among threads."""
        every = [draft for drafts in texts for draft in drafts]
        sizes = [sum(len(word.text) + 1 for word in draft.sentence.words) + 1 for draft in every]
        # An even number keeps two threads busy to the end. It ignores how many there are, so that the samples do too.
        count = 2 * math.ceil(sum(sizes) / self.share / 2) if sum(sizes) > self.share / 2 else 1
        shares = ragged.shares(sizes, count)[::-1]
        groups = [[every[index] for index in share] for share in shares]
        with kernels.enabled(sum(sizes) >= kernels.LONG_TEXT):
            done = in_threads(self.pieces, groups) if len(groups) > 1 else [self._alone(group) for group in groups]
        pieces = iter(ragged.ungroup(shares, done))
        return [self.speech(list(islice(pieces, len(drafts)))) for drafts in texts]

    def stream(self, drafts: Iterator[Draft]) -> Iterator[Speech]:
        """Speak a sentence at a time, reading no further than it must."""
        start = 0
        letters = 0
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
        rate, empty = self.runner.sample_rate, torch.zeros(0, device=self.device)
        starts = accumulate((len(piece.audio) for piece in pieces), initial=start)
        placed = [replace(piece, audio=empty, start=at / rate) for piece, at in zip(pieces, starts, strict=False)]
        return Speech(torch.cat([empty, *(piece.audio for piece in pieces)]), rate, placed, self.origin)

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
    group, size = [], _STREAMED_LETTERS
    for draft in drafts:
        group.append(draft)
        size += draft_size(draft)
        if size > _STREAMED_LETTERS:
            yield group
            group, size = [], 0
    if group:
        yield group
