"""Markdown, which markdown-it turns into HTML."""

import re
from collections import Counter
from collections.abc import Iterator
from typing import NamedTuple

from markdown_it.token import Token

from torchtts.documents.html import EMPTY, TAG, parse_html, unescaped
from torchtts.documents.markdown.rules import Survey, left_out_html, make_parser
from torchtts.documents.tree import BLOCKS, Node
from torchtts.errors import warn

_FRONT_MATTER = re.compile(r"---[ \t]*+\n(?P<body>(?:.*+\n){1,200}?)(?:---|\.\.\.)[ \t]*+(?:\n|\Z)")
_SETTING = re.compile(r"(?m)^(?P<key>[\w-]++(?: [\w-]++)?):(?:[ \t]++(?P<value>.*+)|$)")
_MORE_YAML = re.compile(r"[ \t#]|- |$")  # An indented line, a comment, an item or an empty line.
_CAPITALISED_KEYS = ("Title", "Author", "Date", "Tags")  # Any other such key may be a speaker, as in "Anna: Yes."
_NEED_NO_END_TAG = EMPTY | {"dd", "dt", "li", "p", "td", "th", "tr"}
_WORD = re.compile(r"[^\W\d_]+")
_MOST_SHOWN = 10  # Words, in a warning.


class Markdown(NamedTuple):
    tree: Node
    title: str
    author: str


def parse_markdown(source: str, name: str) -> Markdown:
    front_matter = _front_matter(source)
    settings = {key.lower(): value.strip("\"' ") for key, value in _SETTING.findall(front_matter)}
    html = left_out_html("front matter", front_matter) + _render(source[len(front_matter) :], name)
    return Markdown(parse_html(html), settings.get("title", ""), settings.get("author", ""))


def _front_matter(source: str) -> str:
    """The YAML at the top, with its two rules. A file may also open with a rule and prose."""
    found = _FRONT_MATTER.match(source)
    if not found:
        return ""
    is_yaml = all(_SETTING.match(line) or _MORE_YAML.match(line) for line in found["body"].split("\n"))
    has_setting = any(key[0].islower() or key in _CAPITALISED_KEYS for key, _ in _SETTING.findall(found["body"]))
    return found[0] if is_yaml and has_setting else ""


def _render(source: str, name: str) -> str:
    survey = Survey.of(source)
    parser = make_parser()
    environment = {"survey": survey}
    tokens = list(_prepared(parser.parse(source, environment), survey))
    html = parser.renderer.render(tokens, parser.options, environment)
    _warn_of_lost_words(source, html, survey, name)
    return html


def _prepared(tokens: list[Token], survey: Survey) -> Iterator[Token]:
    for token in tokens:
        if token.type == "fence":
            yield Token("html_block", "", 0, content=left_out_html("code's language", token.info))
        elif token.type == "html_block":
            token.content = _with_mentions_escaped(token.content, survey.closed_tags, survey.closed_tags)
        elif token.type == "inline":
            _escape_inline_mentions(token.children or [])
        yield token


def _escape_inline_mentions(children: list[Token]) -> None:
    """Within a paragraph, a tag must find its partner in the same paragraph."""
    pieces = [child for child in children if child.type == "html_inline"]
    tags = [tag for piece in pieces for tag in TAG.finditer(piece.content)]
    closed = {tag["name"].lower() for tag in tags if tag["end"]}
    opened = {tag["name"].lower() for tag in tags if not tag["end"]}
    for piece in pieces:
        piece.content = _with_mentions_escaped(piece.content, closed, opened | BLOCKS)


def _with_mentions_escaped(html: str, closed: set[str], opened: set[str]) -> str:
    """Markdown passes `<name>` and `List<int>` through as tags. One without a partner is the author's own words."""

    def escaped(tag: re.Match[str]) -> str:
        name = tag["name"].lower()
        has_partner = name in (opened if tag["end"] else closed)
        is_markup = has_partner or name in _NEED_NO_END_TAG or tag[0].endswith("/>")
        return tag[0] if is_markup else tag[0].replace("<", "&lt;")

    return TAG.sub(escaped, html)


def _warn_of_lost_words(source: str, html: str, survey: Survey, name: str) -> None:
    """The parser drops what its grammar has no place for, so its output is checked against its input."""
    once = unescaped(html)
    kept = _words(once) | _words(unescaped(once))  # In code, an entity is escaped again.
    labels = _words(" ".join(survey.used_labels))
    lost = [word for word in _words(unescaped(source)) - kept if word not in labels]
    if lost:
        warn(f"{name}: Markdown's syntax hides these words, which are not read: {', '.join(lost[:_MOST_SHOWN])}.")


def _words(text: str) -> Counter[str]:
    return Counter(_WORD.findall(text.lower()))
