"""When a spoken sentence's words, phones, marks and units are. `origin` is that of the voice that spoke it."""

from collections.abc import Iterator
from itertools import accumulate, pairwise

from torchtts.data.phone_set import PAUSE
from torchtts.data.spans import Source, Span, Unit, WordSpan
from torchtts.data.utterance import phone_symbols, segments
from torchtts.synthesis.pieces import Origin, Piece


def words(piece: Piece, origin: Origin) -> Iterator[WordSpan]:
    edges = _edges(piece, origin)
    first = 0
    for index, own_phones in segments(piece.sentence):
        end = first + 2 * len(own_phones)
        if index >= 0:
            word = piece.sentence.words[index]
            yield WordSpan(word.text, edges[first], edges[end], word.span)
        first = end


def phones(piece: Piece, origin: Origin) -> Iterator[Span]:
    times = pairwise(_edges(piece, origin)[::2])
    for symbol, (start, end) in zip(_written_phones(piece), times, strict=False):
        if symbol != PAUSE:
            yield Span(symbol, start, end)


def marks(piece: Piece, origin: Origin) -> Iterator[Span]:
    """A mark is reached as the word after it starts, or as the last word ends."""
    spoken = list(words(piece, origin))
    times = [word.start for word in spoken]
    times.append(spoken[-1].end if spoken else piece.start)
    for name, index in piece.sentence.marks:
        yield Span(name, times[index], times[index])


def units(piece: Piece, origin: Origin) -> Iterator[Unit]:
    trace = piece.trace
    if trace is None:
        return
    edges = _edges(piece, origin)
    symbols = _written_phones(piece)
    mended = trace.mended.tolist()
    made = trace.made.tolist()
    rows = zip(trace.takes.tolist(), trace.spans.tolist(), trace.weights.tolist(), strict=True)
    for index, (takes, spans, weights) in enumerate(rows):
        sources = []
        for take, span, weight in zip(takes, spans, weights, strict=True):
            if weight > 0:
                sources.append(_source(origin, take, span, weight))
        symbol = symbols[index // 2]
        if sources and symbol != PAUSE:
            yield Unit(symbol, edges[index], edges[index + 1], tuple(sources), mended[index], made[index])


def target_f0(piece: Piece, origin: Origin) -> list[tuple[float, float]]:
    """Seconds and Hz in the middle of each half-phone, without the pauses at the sentence's ends."""
    if piece.trace is None:
        return []
    middles = [(start + end) / 2 for start, end in pairwise(_edges(piece, origin))]
    hertz = piece.trace.log_f0.mean(1).exp().tolist()
    return list(zip(middles, hertz, strict=True))[2:-2]


def _edges(piece: Piece, origin: Origin) -> list[float]:
    """Of its half-phones, in seconds."""
    lengths = piece.trace.lengths.tolist() if piece.trace else []
    return [piece.start + edge / origin.sample_rate for edge in accumulate(lengths, initial=0)]


def _written_phones(piece: Piece) -> list[str]:
    """As people write them, which outside English differs from the phone set's own symbols."""
    symbols = phone_symbols(piece.sentence)
    phone_set = piece.sentence.words[0].phone_set if piece.sentence.words else None
    if not phone_set:
        return symbols
    return [symbol if symbol == PAUSE else phone_set.written(symbol) for symbol in symbols]


def _source(origin: Origin, number: int, span: list[int], weight: float) -> Source:
    """`span` is in samples of the voice's audio, and may reach into the silence around the take."""
    take = origin.takes[number]
    start, end = (max(0, min(edge - take.start, take.samples)) / origin.sample_rate for edge in span)
    return Source(take.id, take.offset + start, take.offset + end, weight)
