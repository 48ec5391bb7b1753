"""Utterances as JSON and XML (Javiss 2), for people to edit and have spoken again."""

import json
from collections.abc import Callable
from dataclasses import asdict, fields
from typing import Any
from xml.etree import ElementTree

from torchtts.data.phone_set import PhoneSet, Pronunciation
from torchtts.data.utterance import BOUNDARIES, PITCHES, PUNCTUATION, RATES, TONES, Sentence, Style, Utterance, Word
from torchtts.errors import Error
from torchtts.io.xml import Element, parse_xml

PhoneReader = Callable[[str, str], Pronunciation]  # Takes what is written, and where.

FORMAT = 1
LONGEST_SENTENCE = 5000  # Phones.
_LIMITS = {
    "rate": RATES,
    "pitch": PITCHES,
    "volume": (0.0, 4.0),
    "pause": (0.0, 600.0),
    "lead": (0.0, 600.0),
}
_CHOICES: dict[str, tuple[Any, ...]] = {
    "accent": (0, 1, 2),
    "boundary": BOUNDARIES,
    "punctuation": PUNCTUATION,
    "tone": TONES,
}
_SENTENCE_FIELDS = ("lead", "marks", "ends_paragraph", "voice")
_WORD_DEFAULTS = {
    field.name: field.default for field in fields(Word) if field.name not in ("style", "phone_set")
} | asdict(Style())


def sentence_to_json(sentence: Sentence) -> dict[str, Any]:
    words = []
    for word in sentence.words:
        values = {name: getattr(word if hasattr(word, name) else word.style, name) for name in _WORD_DEFAULTS}
        values |= {"phones": " ".join(word.phones), "pause": word.pause and round(word.pause, 4)}
        words.append({name: value for name, value in values.items() if value != _WORD_DEFAULTS[name]})
    rest = {name: getattr(sentence, name) for name in _SENTENCE_FIELDS if getattr(sentence, name)}
    return {"tone": sentence.tone, **rest, "words": words}


def sentence_from_json(data: dict[str, Any], where: str, read_phones: PhoneReader | None = None) -> Sentence:
    """Without `read_phones`, the phones are taken as they stand."""
    words = [_word(row, f"{where}, word {number}", read_phones) for number, row in enumerate(data["words"], 1)]
    rest = _checked({name: value for name, value in data.items() if name != "words"}, where)
    sentence = Sentence(words, **rest)
    sentence.marks = [(str(name), max(0, min(int(index), len(words)))) for name, index in sentence.marks]
    for word in words:
        word.head = word.head if -1 <= word.head < len(words) else -1
    return sentence


def to_json(utterance: Utterance) -> str:
    sentences = [sentence_to_json(sentence) for sentence in utterance.sentences]
    return (
        json.dumps({"format": FORMAT, "text": utterance.text, "sentences": sentences}, indent=1, ensure_ascii=False)
        + "\n"
    )


def to_xml(utterance: Utterance) -> str:
    def element(parent: ElementTree.Element, name: str, values: dict[str, Any]) -> ElementTree.Element:
        shown = {key: " ".join(map(str, value)) if key == "span" else str(value) for key, value in values.items()}
        return ElementTree.SubElement(parent, name, shown)

    legal = "".join(
        char if char >= " " and char not in "\ufffe\uffff" or char in "\t\n" else " " for char in utterance.text
    )
    root = ElementTree.Element("utterance", format=str(FORMAT), text=legal)
    for sentence in utterance.sentences:
        data = sentence_to_json(sentence)
        rows, marks = iter(data.pop("words")), data.pop("marks", [])
        node = element(root, "sentence", data)
        for name, index in marks:
            element(node, "mark", {"name": name, "before": index})
        for phrase in sentence.phrases:
            group = element(node, "phrase", {})
            for _ in phrase:
                element(group, "word", next(rows))
    ElementTree.indent(root)
    return ElementTree.tostring(root, "unicode") + "\n"


def read_utterance(source: str, name: str, read_phones: PhoneReader | None = None) -> Utterance:
    """Parse what `to_json` or `to_xml` wrote."""
    try:
        data = _from_xml(parse_xml(source, name)) if source.lstrip().startswith("<") else json.loads(source)
        if int(data.get("format", FORMAT)) > FORMAT:
            raise Error(f"{name} was written by a newer torchtts. Upgrade to use it.")
        rows = enumerate(data["sentences"], 1)
        return Utterance(
            str(data.get("text", "")),
            [sentence_from_json(row, f"{name}, sentence {n}", read_phones) for n, row in rows],
        )
    except json.JSONDecodeError as error:
        raise Error(f"{name}, line {error.lineno}, column {error.colno}: {error.msg}.") from None
    except (LookupError, TypeError, ValueError, AttributeError, OverflowError, RecursionError) as error:
        raise Error(f"{name} is not an utterance as torchtts annotate writes it ({error!r}).") from None


def check_utterance(utterance: Utterance, phone_set: PhoneSet) -> None:
    """Refuse what a program built wrongly, before it reaches the tensors."""
    for number, sentence in enumerate(utterance.sentences, 1):
        sentence_from_json(sentence_to_json(sentence), f"Sentence {number}")
        if sum(len(word.phones) for word in sentence.words) > LONGEST_SENTENCE:
            raise Error(f"Sentence {number} has more than {LONGEST_SENTENCE} phones. Split it.")
        for word in sentence.words:
            if (
                not word.phones
                or not phone_set.symbols.issuperset(word.phones)
                or not -1 <= word.head < len(sentence.words)
            ):
                raise Error(
                    f'Sentence {number}: "{word.text}" needs the voice\'s phones, with stress, and a head within it.'
                )


def _from_xml(root: Element) -> dict[str, Any]:
    sentences = []
    for node in root.elements("sentence"):
        groups = [child for child in node.children if isinstance(child, Element) and child.name != "mark"]
        words = [word for group in groups for word in (group.elements("word") if group.name == "phrase" else [group])]
        marks = [(mark.attributes["name"], mark.attributes["before"]) for mark in node.elements("mark")]
        sentences.append({**node.attributes, "marks": marks, "words": [word.attributes for word in words]})
    return {**root.attributes, "sentences": sentences} if root.name == "utterance" else {}


def _word(row: dict[str, Any], where: str, read_phones: PhoneReader | None) -> Word:
    if unknown := set(row) - set(_WORD_DEFAULTS):
        raise Error(f'{where}: "{min(unknown)}" is not one of {", ".join(_WORD_DEFAULTS)}.')
    values = _checked(row, where)
    style = Style(**{name: values.pop(name) for name in ("rate", "pitch", "volume") if name in values})
    span = values.get("span", (0, 0))
    start, end = map(int, span.split() if isinstance(span, str) else span)
    written = values.get("phones", "")
    phones = read_phones(written, where) if read_phones else tuple(written.split())
    values.update(text=str(values["text"]), span=(start, end), phones=phones, style=style)
    return Word(**values)


def _checked(row: dict[str, Any], where: str) -> dict[str, Any]:
    values = {name: value for name, value in row.items() if value is not None}
    for name, value in values.items():
        if name in ("accent", "head"):
            values[name] = int(value)
        elif name in ("ends_paragraph", "emphasis"):
            values[name] = str(value).lower() == "true"
        elif name in _LIMITS:
            values[name], (low, high) = float(value), _LIMITS[name]
            if not low <= values[name] <= high:
                raise Error(f"{where}: {name} must be from {low:g} to {high:g}, not {value}.")
        if name in _CHOICES and values[name] not in _CHOICES[name]:
            raise Error(f"{where}: {name} must be one of {', '.join(map(repr, _CHOICES[name]))}, not {value!r}.")
    return values
