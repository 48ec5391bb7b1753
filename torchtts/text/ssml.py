"""Speech Synthesis Markup Language 1.1, with the additions that Amazon, Google and Azure document."""

from collections import deque
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import NamedTuple

from torchtts.data.utterance import Style
from torchtts.errors import Error, warn
from torchtts.io.xml import Element, Text, parse_xml
from torchtts.text import ssml_styles
from torchtts.text.characters import plain_characters, plain_text, visible
from torchtts.text.scanner import Fixed, Scanner
from torchtts.text.tokens import Token, spoken_tokens

_EDGES = {"p": "paragraph", "s": "sentence"}
_MARKS = {"mark": "name", "bookmark": "mark"}  # The attribute that holds the name. The second is Azure's.
_UNSPOKEN = ("meta", "metadata", "desc")
_WORDS = ("w", "token")
_PLAIN = ("speak", "say-as", "sub", "phoneme", *_WORDS)
_CENSORED = ("expletive", "bleep")
_CENSORED_SECONDS = 0.4
# Kinds of say-as for which the ordinary reading is a fair one.
_READ_AS_USUAL = ("time", "currency", "unit", "measure", "fraction", "address", "name", "interjection", "duration")


class _Delivery(NamedTuple):
    style: Style = Style()
    accent: int | None = None
    voice: str = ""

    def is_marked(self) -> bool:
        return self.style != Style() or self.accent is not None

    def applied(self, token: Token, span: tuple[int, int]) -> Token:
        accent = token.accent if self.accent is None else self.accent
        return replace(token, span=span, style=self.style, accent=accent, voice=self.voice)


@dataclass
class _Run:
    """The text between two sentence edges without its tags, so that a tag splits neither a word nor a reading.

    `spans` and `deliveries` have an item for each character. A mark stands before the character of its index.
    """

    characters: list[str] = field(default_factory=list)
    spans: list[tuple[int, int]] = field(default_factory=list)
    deliveries: list[_Delivery] = field(default_factory=list)
    fixed: list[Fixed] = field(default_factory=list)
    marks: deque[tuple[int, str]] = field(default_factory=deque)

    def add(self, node: Text, delivery: _Delivery) -> None:
        text, starts, ends = visible(plain_characters(node.text))
        self.characters += text
        self.spans += [(node.places[start], node.places[end]) for start, end in zip(starts, ends, strict=True)]
        self.deliveries += [delivery] * len(text)

    def add_space(self, delivery: _Delivery) -> None:
        place = self.spans[-1][1] if self.spans else 0
        self.add(Text(" ", [place, place]), delivery)


class SsmlReader:
    """Turns markup into tokens. `median_f0` is the voice's pitch in Hz, for pitches that are given in Hz."""

    def __init__(self, scanner: Scanner, median_f0: float) -> None:
        self._scanner = scanner
        self._median_f0 = median_f0
        self._warned: set[str] = set()
        self._tokens: list[Token] = []
        self._run = _Run()

    def tokens(self, source: str) -> list[Token]:
        self._visit(parse_xml(source, "SSML", wrapper="speak"), _Delivery())
        self._end_run("sentence")
        return self._tokens

    def _visit(self, node: Element | Text, delivery: _Delivery) -> None:
        run = self._run
        if isinstance(node, Text):
            run.add(node, delivery)
        elif node.name in _MARKS:
            run.marks.append((len(run.characters), _required(node, _MARKS[node.name])))
        elif (tokens := self._replacement(node)) is not None:
            start = len(run.characters)
            for text in node.texts():
                run.add(text, delivery)
            if len(run.characters) == start:
                run.add_space(delivery)
            named = [replace(token, rule=f"<{node.name}>") for token in tokens or [Token("silent")]]
            run.fixed.append(Fixed(start, len(run.characters), named))
        elif node.name not in _UNSPOKEN:
            delivery = self._within(node, delivery)
            self._edge(node, delivery)
            for child in node.children:
                self._visit(child, delivery)
            self._edge(node, delivery)

    def _within(self, node: Element, delivery: _Delivery) -> _Delivery:
        if node.name == "prosody":
            style = ssml_styles.with_prosody(node, delivery.style, self._median_f0, partial(self._warn, node))
            return delivery._replace(style=style)
        if node.name == "emphasis":
            accent, style = ssml_styles.emphasised(node, delivery.style)
            return delivery._replace(style=style, accent=accent)
        if node.name == "voice":
            return delivery._replace(voice=self._voice_name(node) or delivery.voice)
        if node.name not in (*_PLAIN, *_EDGES):
            self._warn(node, f"<{node.name}> is not supported; its text is spoken.")
        return delivery

    def _voice_name(self, node: Element) -> str:
        name = node.attributes.get("name", "").strip()
        if not name:
            self._warn(node, '<voice> chooses by name only, as in name="anna"; the voice stays the same.')
        return name

    def _edge(self, node: Element, delivery: _Delivery) -> None:
        if node.name in _EDGES:
            self._end_run(_EDGES[node.name])
        elif node.name == "voice" and node.attributes.get("name", "").strip():
            self._end_run("sentence")  # A sentence is spoken in one piece, so it has one voice.
        elif node.name in ("voice", "audio", *_WORDS):
            self._run.add_space(delivery)

    def _replacement(self, node: Element) -> list[Token] | None:
        """The tokens of an element that says how its text is to be read."""
        if node.name == "break":
            strength = "" if "time" in node.attributes else node.attributes.get("strength", "")
            return [Token("break", strength, seconds=ssml_styles.pause(node)), *self._scanner.tokens(node.text)]
        if node.name == "sub":
            return self._scanner.tokens(_required(node, "alias"))
        if node.name == "phoneme":
            text = " ".join(plain_text(node.text).split()) or "_"
            alphabet = node.attributes.get("alphabet")
            phones = self._scanner.conventions.read_phones(_required(node, "ph"), node.where, alphabet)
            return [Token("word", text.lower(), written=text, phones=phones)]
        return self._say_as(node) if node.name == "say-as" else None

    def _say_as(self, node: Element) -> list[Token] | None:
        kind = _required(node, "interpret-as").lower().removeprefix("vxml:")
        text = " ".join(plain_text(node.text).split())
        if kind in _CENSORED:
            return [Token("break", seconds=_CENSORED_SECONDS)]
        reading = self._scanner.conventions.say_as(kind, node.attributes.get("format", "").lower(), text)
        if reading is None and kind not in _READ_AS_USUAL:
            self._warn(node, f'cannot read "{text[:40]}" as {kind}; it is spoken as plain text.')
        return None if reading is None else spoken_tokens(reading)

    def _end_run(self, edge: str) -> None:
        self._tokens += [*self._read_run(self._run), Token(edge)]
        self._run = _Run()

    def _read_run(self, run: _Run) -> Iterator[Token]:
        text = "".join(run.characters)
        for start, end, tokens in self._scanner.readings(text, run.fixed):
            span = run.spans[start][0], run.spans[end - 1][1]
            delivery = max(run.deliveries[start:end], key=_Delivery.is_marked)
            placed = [delivery.applied(token, span) for token in tokens]
            done = 0
            while run.marks and run.marks[0][0] < end:
                place, name = run.marks.popleft()
                # Within a reading, as in "5 <mark/>km", it follows as many words as the text before it would give.
                passed = max(done, min(len(self._scanner.tokens(text[start:place])), len(placed) - 1))
                yield from (*placed[done:passed], Token("mark", name))
                done = passed
            yield from placed[done:]
        yield from (Token("mark", name) for _, name in run.marks)

    def _warn(self, node: Element, message: str) -> None:
        if message not in self._warned:
            self._warned.add(message)
            warn(f"{node.where}: {message}")


def _required(node: Element, attribute: str) -> str:
    if attribute not in node.attributes:
        raise Error(f'{node.where}: <{node.name}> needs the attribute "{attribute}".')
    return node.attributes[attribute]
