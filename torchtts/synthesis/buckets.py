"""Run a method's stages over sentences, a bucket of similar lengths at a time."""

from collections.abc import Sequence
from dataclasses import dataclass, field

import torch
from torch import Tensor

from torchtts._support.devices import to_host
from torchtts.data.acoustics import SEMITONE
from torchtts.data.context import Context, halves
from torchtts.data.inventory import Inventory
from torchtts.data.language import Language
from torchtts.data.utterance import Sentence
from torchtts.data.waveform import Waveform
from torchtts.features.context import encode_context
from torchtts.functional import ragged
from torchtts.functional.filters import resample
from torchtts.io.audio import limit
from torchtts.synthesis.method import Method
from torchtts.synthesis.speech import Piece, Trace

# For the tensor operations of a bucket. A CPU is fastest while that stays near its cache; a GPU wants far more.
_BYTES_ON_A_CPU = 200_000_000
_BYTES_ON_A_GPU = 3_000_000_000
_BYTES_A_PHONE = 100_000  # Unless a stage has a `bytes_a_phone` that says more.


@dataclass(eq=False)
class BucketRunner:
    """Sentences in, samples out.

    Attributes:
        sample_rate: of the result, in Hz.
        make_rises: whether questions rise by rule, as the voice has not learnt it.
        phones_at_once: in a bucket, with its padding. It falls when memory runs out.
    """

    method: Method
    inventory: Inventory
    language: Language
    sample_rate: int
    make_rises: bool
    phones_at_once: int = field(init=False)

    def __post_init__(self) -> None:
        stages = self.method.targets, self.method.select, self.method.render
        needed = max(_BYTES_A_PHONE, *(getattr(stage, "bytes_a_phone", 0) for stage in stages))
        self.phones_at_once = (_BYTES_ON_A_CPU if self.inventory.device.type == "cpu" else _BYTES_ON_A_GPU) // needed

    def __call__(self, sentences: Sequence[Sentence]) -> list[Piece]:
        """`sentences` have words, and nothing left to predict."""
        groups = list(ragged.buckets([_size(sentence) for sentence in sentences], self.phones_at_once))
        return ragged.ungroup(groups, [self._within_memory([sentences[index] for index in group]) for group in groups])

    def context(self, sentences: Sequence[Sentence]) -> Context:
        return encode_context(
            sentences, self.language, self.inventory.device, make_rises=self.make_rises, expressive=True
        )

    @torch.inference_mode()
    def speak_bucket(self, sentences: Sequence[Sentence]) -> list[Piece]:
        waveform = self.method(self.context(sentences))
        traces, lengths = self._traces(waveform)
        waves = self._waves(waveform.audio, lengths)
        return [Piece(*own) for own in zip(sentences, waves, traces, strict=True)]

    def _within_memory(self, sentences: Sequence[Sentence]) -> list[Piece]:
        padded = len(sentences) * max(map(_size, sentences))
        if padded <= self.phones_at_once or len(sentences) == 1:
            try:
                return self.speak_bucket(sentences)
            except (RuntimeError, MemoryError) as error:
                if not _is_out_of_memory(error) or len(sentences) == 1:
                    raise
            self.phones_at_once = min(self.phones_at_once, padded // 2)
        return self(sentences)

    def _waves(self, audio: Tensor, lengths: list[int]) -> Sequence[Tensor]:
        """Each sentence's part of `audio`, at the rate that is asked for."""
        own_rate = self.inventory.sample_rate
        if self.sample_rate == own_rate:
            return limit(audio).split(lengths)
        padded = torch.nn.utils.rnn.pad_sequence(list(audio.split(lengths)), batch_first=True)
        waves = limit(resample(padded, own_rate, self.sample_rate))
        return [wave[: -(-length * self.sample_rate // own_rate)] for wave, length in zip(waves, lengths, strict=True)]

    def _traces(self, waveform: Waveform) -> tuple[list[Trace], list[int]]:
        """Each sentence's trace, and its samples."""
        inventory = self.inventory
        selection = waveform.selection
        targets = selection.targets
        is_other_phone = ragged.rows(inventory.phone, selection.units[..., :1]) != targets.phone[..., None]
        epochs = torch.stack([ragged.rows(side, selection.units) for side in (inventory.first, inventory.last)], -1)
        epochs[:, :, :1] = torch.stack([selection.first, selection.last], -1)[:, :, None]
        padded = Trace(
            lengths=waveform.lengths,
            log_f0=targets.log_f0 + SEMITONE * halves(targets.context.pitch)[..., None],
            cycles=waveform.cycles,
            takes=ragged.rows(inventory.take, selection.units),
            spans=ragged.rows(inventory.epochs, epochs),
            weights=waveform.weights / waveform.weights.sum(-1, keepdim=True),
            mended=torch.zeros_like(targets.duration) if waveform.mended is None else waveform.mended,
            made=is_other_phone.any(-1),
        )
        phones, samples, *parts = to_host([targets.context.lengths, waveform.lengths.sum(1), *padded])
        within = ragged.length_mask(2 * phones, parts[0].shape[1])
        counts = (2 * phones).tolist()
        by_sentence = [part[within].split(counts) for part in parts]
        return [Trace(*own) for own in zip(*by_sentence, strict=True)], samples.tolist()


def _is_out_of_memory(error: Exception) -> bool:
    messages = ("allocate memory", "out of memory")  # Of the CPU, and of Apple's GPUs.
    return isinstance(error, torch.OutOfMemoryError | MemoryError) or any(text in str(error) for text in messages)


def _size(sentence: Sentence) -> int:
    """Phones, counting slow ones as several."""
    return int(sum(len(word.phones) / min(word.style.rate, 1) for word in sentence.words)) + 2
