"""Blank out Markdown and HTML, leaving every other character in its place.

Unless the caller names the markup, only what is surely markup goes. A mark that is read aloud by mistake is a small
fault, and a word that is lost is a large one.
"""

import html
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial
from typing import NamedTuple

from torchtts.errors import Error
from torchtts.text.characters import MERGED, TO_SUPERSCRIPT, VOID, plain_text
from torchtts.text.rules import Match
from torchtts.text.tokens import Token

MARKUPS = ("none", "markdown", "html")
HEADING = "\x1c"  # Starts the line of a heading whose marks are hidden. It counts as a space.
_LONGEST_EMPHASIS = 3  # Words. More between asterisks are a title or a warning, in which no word stands out.

_BLOCK_TAGS = """address article aside blockquote body caption center dd details div dl dt figcaption figure footer form
    h1 h2 h3 h4 h5 h6 head header hr html li main nav ol p pre section summary table tbody tfoot thead title tr ul"""
_INLINE_TAGS = "abbr b big cite code del em font i ins kbd mark q s small span strike strong sub sup tt u var wbr"
_SPACED_TAGS = "a button img input label link meta option select source time"
# What stands in a tag's place: the end of a paragraph or a line, a pause, a space, or nothing.
_TAGS = {
    **dict.fromkeys(_BLOCK_TAGS.split(), "\n\n"),
    **dict.fromkeys(_INLINE_TAGS.split(), ""),
    **dict.fromkeys(_SPACED_TAGS.split(), " "),
    "br": "\n",
    "td": " | ",
    "th": " | ",
}
_NEVER_CLOSED = ("br", "hr", "wbr", "p", "li")
_ADDRESS = r"(?:[^()\s]|\([^()\s]{0,200}\)){0,2000}+"
_TITLE = r"""(?:[ ]+["'(][^\n]{0,200}?["')])?"""


class _Text:
    """A text whose markup is being hidden, and what must be known of all of it."""

    def __init__(self, text: str) -> None:
        self.source = text

    @cached_property
    def closed_tags(self) -> set[str]:
        return {name.lower() for name in re.findall(r"</(\w{1,20})\s?>", self.source)}

    @cached_property
    def link_labels(self) -> set[str]:
        return {label.lower() for label in re.findall(r"(?m)^ {0,3}\[([^\[\]\n]{1,200})\]: +<?\w*[:/#.]", self.source)}


@dataclass(frozen=True)
class _Mark:
    """A kind of markup. All of a match is hidden but its group "text".

    Attributes:
        signs: characters of which the text must hold one, or the pattern is not even tried.
        is_sure: whether a match is markup although nobody has said that the text is marked up.
        stand_in: what the match becomes, if that is not spaces.
    """

    name: str
    markup: str
    signs: str
    pattern: str
    is_sure: Callable[[Match, _Text], object] = lambda match, text: True
    stand_in: Callable[[Match], str | None] | None = None


def _is_tag(match: Match, text: _Text) -> bool:
    """Not "a<b and c>d", nor "the <title> element"."""
    name = match["name"].lower()
    attributes = match["attributes"].strip()
    if name not in _TAGS or (attributes.strip("/") and "=" not in attributes):
        return False
    is_alone = match[0] == match.string[max(match.start() - 1, 0) : match.end() + 1].strip("\n")
    return bool(attributes or is_alone or name in _NEVER_CLOSED or name in text.closed_tags)


def _entity(match: Match) -> str | None:
    char = html.unescape(match[0])
    is_unknown = char.endswith(";") and len(char) > 1
    return None if is_unknown else (plain_text(char) or VOID).ljust(len(match[0]), MERGED)


def _is_reference(match: Match, text: _Text) -> bool:
    label = match["label"]
    words = match["text"]
    return (label or words).lower() in text.link_labels or (label.isdigit() and " " in words and "," not in words)


def _unspaced(match: Match) -> str:
    """Emphasis and code may start within a word."""
    return VOID * (match.start("text") - match.start()) + match["text"]


_MARKS = (
    _Mark("terminal colour", "", "\x1b", r"\x1b\[[\d;]{0,30}[mK]", stand_in=lambda match: ""),
    _Mark("HTML comment", "html", "<", r"<!--(?:[^<-]|-(?!->)|<(?!!--))*+-->|(?i:<!doctype|<\?xml) [^<>]{0,300}>"),
    _Mark("HTML script", "html", "<", r"(?i)(?<!`)<(script|style)\b[^<>]{0,500}>(?:[^<]|<(?!/?\1))*+</\1>"),
    _Mark("HTML tag", "html", "<", r"<sup>(?P<text>[-+]?\d{1,4})</sup>",
          stand_in=lambda match: _unspaced(match).translate(TO_SUPERSCRIPT)),
    _Mark("HTML tag", "html", "<", r"(?<!`)</?(?P<name>[A-Za-z][\w:-]{0,20})(?P<attributes>(?:\s[^<>]{0,2000})?/?)>",
          _is_tag, lambda match: _TAGS.get(match["name"].lower(), " ")),
    _Mark("code fence", "markdown", "`~", r"(?m)^ {0,8}(?:`{3,}+|~{3,}+) ?(?P<kind>[\w+#-]{0,20}) *+$",
          lambda match, text: match["kind"] == match["kind"].lower()),
    _Mark("ruled line", "markdown", "-*_=", r"(?m)^ *+(?:[-*_=] *+){3,}+$"),
    _Mark("ruled line", "markdown", "|", r"(?m)^ *+\|?(?: *+:?-++:? *+\|){1,50}+[ :-]*+$"),
    _Mark("footnote mark", "markdown", "^", r"(?m)^\[\^[\w-]{1,30}\]:|\[\^\d{1,4}\]|(?<=[\w.,])\[\^\w{1,30}\]"),
    _Mark("link definition", "markdown", "[", rf"(?m)^ {{0,3}}\[[^\[\]\n]{{1,200}}\]: ++(?P<to>\S++){_TITLE} *+$",
          lambda match, text: re.match(r"<?(?:\w+://|www\.|mailto:|\.{0,2}/\w|#[a-z])", match["to"])),
    *(  # A picture may stand inside a link.
        _Mark("link", "markdown", "[", rf"{start}\[(?P<text>[^\[\]]{{0,500}}+)\]\((?P<to>{_ADDRESS}){_TITLE}\)",
              lambda match, text: re.search(r"[/#:]|\.[a-z]|^(?:url|link)?$", match["to"]))
        for start in ("!", "")
    ),
    _Mark("link", "markdown", "[", r"(?<![\w\]])!?\[(?P<text>[^\[\]\n]{1,500}+)\]\[(?P<label>[^\[\]\n]{0,200}+)\]",
          _is_reference),
    _Mark("quotation mark", "markdown", ">", r"(?m)^(?: {0,8}>){1,9}+(?!=)",
          lambda match, text: not re.match(r" ?[$€£]?\d(?!\d?[.)] )", match.string[match.end() : match.end() + 8])),
    _Mark("heading mark", "markdown", "#", r"(?m)^ {0,8}#{1,6} (?P<text>[^\n]{0,500}?)(?: #{1,6})?$",
          lambda match, text: not match["text"].startswith("of "),
          lambda match: match["text"].rjust(match.end("text") - match.start())),
    _Mark("check box", "markdown", "[", r"(?<=[-*+] )\[[ xX]\]"),
    _Mark("code mark", "markdown", "`", r"(?<!`)(`{1,3})(?P<text>[^`\n]{1,500}+)\1", stand_in=_unspaced),
    _Mark("emphasis mark", "markdown", "*~", r"(?<![\d*~])(\*{1,3}|~~)(?P<text>[^\s*~][^*~\n]{0,500}+)(?<! )\1",
          lambda match, text: len(match[1]) > 1 or not match.string[match.start() - 1 : match.start()].isalnum(),
          _unspaced),
    _Mark("escape", "markdown", "\\", r"\\(?=[*_#$!.])", stand_in=lambda match: ""),
    _Mark("emoticon", "", ":;", r"(?<!\S)(?:[:;]'?-?[()DP]|:[a-z]{3,15}(?:_[a-z]{1,15}){0,4}:)(?![\w(])"),
    _Mark("HTML entity", "html", "&", r"&(?:[A-Za-z]\w{1,30}|#\d{1,7}|#[xX][\da-fA-F]{1,6});", stand_in=_entity),
)  # fmt: skip


class Unmarked(NamedTuple):
    """A text with its markup blanked out, a silent token for each mark, and the spans that asterisks stress."""

    text: str
    hidden: list[Token]
    stressed: list[tuple[int, int]]


def hide_markup(text: str, markup: str | None = None) -> Unmarked:
    """`markup` is one of `MARKUPS`."""
    check_markup(markup)
    if markup == "none":
        return Unmarked(text, [], [])
    whole = _Text(text)
    hidden: list[Token] = []
    stressed: list[tuple[int, int]] = []

    def hide(mark: _Mark, match: Match) -> str:
        if mark.markup != markup and not mark.is_sure(match, whole):
            return match[0]
        stand_in = mark.stand_in(match) if mark.stand_in else _spaced(match)
        if stand_in is None:
            return match[0]
        if MERGED not in stand_in or "text" in match.re.groupindex:  # An entity is read, as its character.
            hidden.extend(Token("silent", span=span, rule=mark.name) for span in _hidden_spans(match))
        if mark.name == "emphasis mark" and _is_stressed(match):
            stressed.append(match.span("text"))
        if mark.name == "heading mark":  # Its line ends here, however long it is.
            stand_in = HEADING + stand_in[1:]
        return stand_in.ljust(len(match[0]), " " if stand_in.isspace() else VOID)

    for mark in _MARKS:
        if any(sign in text for sign in mark.signs) and (markup, mark.markup) != ("html", "markdown"):
            text = re.sub(mark.pattern, partial(hide, mark), text)
    return Unmarked(text, sorted(hidden, key=lambda token: token.span), stressed)


def _is_stressed(match: Match) -> bool:
    return match[0].startswith("*") and len(match["text"].split()) <= _LONGEST_EMPHASIS


def check_markup(markup: object) -> None:
    if markup is not None and markup not in MARKUPS:
        raise Error(f"The markup must be one of {', '.join(MARKUPS)}, not {markup!r}.")


def _spaced(match: Match) -> str:
    if "text" not in match.re.groupindex:
        return " "
    return " " * (match.start("text") - match.start()) + match["text"]


def _hidden_spans(match: Match) -> Iterator[tuple[int, int]]:
    start, end = match.span("text") if "text" in match.re.groupindex else (match.end(), match.end())
    yield from (span for span in ((match.start(), start), (end, match.end())) if span[0] < span[1])
