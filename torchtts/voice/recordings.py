"""A voice's labelled recordings as a data set."""

from collections.abc import Iterator

from torch.utils.data import Dataset

from torchtts.data.recording import LabelledRecording
from torchtts.data.spans import Span
from torchtts.data.utterance import segments
from torchtts.voice.folder import VoiceFolder


class Recordings(Dataset[LabelledRecording]):
    """All that the build could label and trust, with the held-out ones. Audio is read as it is asked for."""

    def __init__(self, folder: VoiceFolder) -> None:
        self._folder = folder
        self._takes = [take for take in folder.takes if not take.left_out]

    def __len__(self) -> int:
        return len(self._takes)

    def __repr__(self) -> str:
        return f"Recordings({len(self)} of {self._folder.path})"

    def __iter__(self) -> Iterator[LabelledRecording]:
        return (self[index] for index in range(len(self)))

    def __getitem__(self, index: int) -> LabelledRecording:
        take = self._takes[index]
        edges = take.edges.tolist()
        words = []
        phones: list[Span] = []
        first = 0
        for word, symbols in segments(take.sentence):
            stop = first + len(symbols)
            if word >= 0:
                words.append(Span(take.sentence.words[word].text, edges[first], edges[stop]))
                phones += map(Span, symbols, edges[first:stop], edges[first + 1 : stop + 1])
            first = stop
        audio = self._folder.wave(take)
        rate = self._folder.sample_rate
        return LabelledRecording(take.id, take.text, audio, rate, words, phones, take.marks.clone(), take.held_out)
