"""One small reader for each way of laying out recordings and their texts."""

from collections.abc import Callable, Iterator

from torchtts.corpus.folder import Entry, Folder
from torchtts.corpus.readers import kaldi, lists, published

Reader = Callable[[Folder], Iterator[Entry]]

# The first reader that finds anything is taken. Audio that it leaves may still have a text or subtitles beside it.
LAYOUTS: dict[str, Reader] = {
    "Common Voice": published.common_voice,
    "Common Voice Spontaneous Speech": published.common_voice_spontaneous,
    "LibriSpeech": published.librispeech,
    "Multilingual LibriSpeech": published.multilingual_librispeech,
    "LibriTTS": published.libritts,
    "VCTK": published.vctk,
    "Mimic Recording Studio": published.mimic_studio,
    "Festvox": lists.festvox,
    "a metadata list": lists.metadata,
    "Kaldi": kaldi.kaldi,
    "a list": lists.other_lists,
}
