"""Write down speech with OpenAI's Whisper."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import torch
from torch import Tensor

from torchtts._support.devices import find_device
from torchtts._support.extras import needs_extra
from torchtts.errors import Error
from torchtts.features.frames import RATE

FOR_ENGLISH = "openai/whisper-base"
FOR_OTHER_LANGUAGES = "openai/whisper-small"
_MOST_TOKENS = 224  # Of a window, as in Whisper's own decoder. It also ends a phrase that is repeated for ever.
_WHISPER_CODES = {"nb": "no", "cmn": "zh", "jv": "jw", "fil": "tl"}  # Where they differ from BCP 47's.


class Whisper:
    """A model in the format of `transformers`, which must be loaded before it is called.

    Args:
        model: a folder, or a name on the Hugging Face hub. By default, the smallest that is good at the language.
        language: a BCP 47 code.
        download: whether the hub may be asked. Otherwise the model must be in its cache.
    """

    def __init__(
        self,
        model: str | None = None,
        language: str | None = None,
        *,
        download: bool = False,
        device: torch.device | str = "cpu",
    ) -> None:
        primary = (language or "en").lower().replace("_", "-").split("-")[0]
        self.language = _WHISPER_CODES.get(primary, primary)
        self.name = model or (FOR_ENGLISH if primary == "en" else FOR_OTHER_LANGUAGES)
        self._download = download
        self._device = device
        self._processor: Any = None
        self._model: Any = None

    def __call__(self, waves: Sequence[Tensor]) -> list[str]:
        """The text of each of `waves` (samples,), which are at 16 kHz and last at most 30 s."""
        model = self._model
        arrays = [wave.numpy() for wave in waves]
        spectra = self._processor(arrays, sampling_rate=RATE, return_tensors="pt").input_features
        task = {"language": self.language, "task": "transcribe"} if _languages(model) else {}
        with torch.inference_mode():
            tokens = model.generate(spectra.to(model.device), max_new_tokens=_MOST_TOKENS, **task)
        return [text.strip() for text in self._processor.batch_decode(tokens, skip_special_tokens=True)]

    def normalised(self, text: str) -> str:
        """Without case and punctuation, and in English with one way to write numbers and contractions."""
        tokenizer = self._processor.tokenizer
        return str(tokenizer.normalize(text) if self.language == "en" else tokenizer.basic_normalize(text))

    def load(self) -> None:
        with needs_extra("transcribe"):
            import transformers
        transformers.logging.set_verbosity_error()
        transformers.logging.disable_progress_bar()
        source: dict[str, Any] = {"pretrained_model_name_or_path": self.name, "local_files_only": not self._download}
        try:
            processor = transformers.WhisperProcessor.from_pretrained(**source)
            model = transformers.WhisperForConditionalGeneration.from_pretrained(**source, use_safetensors=True)
        except (OSError, ValueError, TypeError) as error:
            raise Error(self._advice()) from error
        if len(processor.tokenizer) < model.config.vocab_size // 2:  # Without its files, it loads with no words.
            raise Error(self._advice())
        if self.language not in (_languages(model) or ["en"]):
            raise Error(f'{self.name} does not know the language "{self.language}". Choose another with --whisper.')
        self._processor = processor
        self._model = model.float().to(find_device(self._device))

    def _advice(self) -> str:
        if Path(self.name).exists():
            return f"{self.name} holds no Whisper model. It needs config.json, model.safetensors and the tokenizer."
        if self._download:
            return f"Cannot fetch {self.name} from huggingface.co. Check the name and the connection."
        return f"{self.name} is not on this computer. Add --download to fetch it, or give a folder with --whisper."


def _languages(model: Any) -> list[str]:
    """Empty for a model that knows only English."""
    config = model.generation_config
    return [token.strip("<|>") for token in config.lang_to_id] if getattr(config, "is_multilingual", False) else []
