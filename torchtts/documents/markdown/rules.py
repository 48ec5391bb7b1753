"""Changes to markdown-it's grammar, wherever that would lose words or read marks aloud.

A rule looks at the parser's state, and says whether its construct starts there. Unless `silent`, it also consumes it.
"""

import re
from html import escape
from typing import NamedTuple

from markdown_it import MarkdownIt
from markdown_it.rules_block import StateBlock, html_block, paragraph, reference
from markdown_it.rules_block.table import escapedSplit, table
from markdown_it.rules_inline import StateInline

from torchtts.documents.omissions import FOOTNOTE_MARK
from torchtts.documents.tree import LEFT_OUT

_DEEPEST = 60  # Levels, of which a list takes two. Past its own limit, the parser drops the rest of the file.
_OWN_TAGS = ("aside", "span")  # The elements that these rules write.
_CODE_INDENT = 4  # Spaces.
_NOTE_MARK = re.compile(r"\[\^([\w-]{1,40})\]")
_NOTE_START = re.compile(rf"{_NOTE_MARK.pattern}:")
_CHECK_BOX = re.compile(r"\[[ xX]\] ")
_DEFINITION = re.compile(r"\[(?P<label>[^\[\]]{1,999})\]:\s*+(?P<target>\S*+)")
_ADDRESS = re.compile(r"[<#]|\.{0,2}/|[a-z]++:\S|[\w%/.-]{1,200}\.[a-z]{2,5}(?:$|[#?/])")
_FORMULA = re.compile(r"\\\([^\n]{1,300}?\\\)|\\\[[^\n]{1,300}?\\\]")
_SURELY_TEX = re.compile(r"\\[A-Za-z]|[\^_=]")
# The HTML blocks that run on until their own end, and not just to an empty line.
_LONG_HTML_BLOCK = re.compile(r"<(?:(?P<name>script|pre|style|textarea)\b|(?P<mark>!--|\?|!\[CDATA\[))", re.IGNORECASE)
_LONG_HTML_ENDS = {
    **{name: f"</{name}>" for name in ("script", "pre", "style", "textarea")},
    **{"!--": "-->", "?": "?>", "![cdata[": "]]>"},
}


class Survey(NamedTuple):
    """What the rules must know of the whole file.

    Attributes:
        used_labels: of links such as [text][label].
        notes: the labels of the footnotes that it defines.
        last_ends: for each start of a long HTML block, the offset of the last end that would close it.
    """

    closed_tags: set[str]
    used_labels: set[str]
    notes: set[str]
    last_ends: dict[str, int]

    @classmethod
    def of(cls, source: str) -> "Survey":
        lowered = source.lower()
        return cls(
            closed_tags={*re.findall(r"</([\w:.-]++)", lowered), *_OWN_TAGS},
            used_labels=set(re.findall(r"\]\[([^\[\]]++)\]", lowered)),
            notes=set(_NOTE_START.findall(source)),
            last_ends={start: lowered.rfind(end) for start, end in _LONG_HTML_ENDS.items()},
        )


class _Parser(MarkdownIt):
    def normalizeLink(self, url: str) -> str:
        """No link is followed, so its address may stay as it was written."""
        return url

    def normalizeLinkText(self, link: str) -> str:
        return link


def make_parser() -> MarkdownIt:
    parser = _Parser("commonmark", {"maxNesting": _DEEPEST + 5}).enable(["table", "strikethrough"])
    blocks = parser.block.ruler
    blocks.at("table", _table, {"alt": ["paragraph", "reference"]})
    blocks.at("reference", _link_definition)
    blocks.at("html_block", _html_block, {"alt": ["paragraph", "reference", "blockquote"]})
    blocks.before("table", "too_deep", _too_deep)
    blocks.before("reference", "footnote", _footnote, {"alt": ["paragraph", "reference"]})
    parser.inline.ruler.before("escape", "formula", _formula)
    parser.inline.ruler.after("link", "silent_mark", _silent_mark)
    return parser


def left_out_html(rule: str, text: str) -> str:
    return f'<span {LEFT_OUT}="{escape(rule)}">{escape(text)}</span>'


def _too_deep(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    return state.level >= _DEEPEST and paragraph(state, start, end, silent)


def _table(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """The cells of a row that has more than the header join its last one."""
    first_token = len(state.tokens)
    if not table(state, start, end, silent):
        return False
    cells: list[str] = []
    last_cell = None
    for token in state.tokens[first_token:]:
        if token.type == "tr_open" and token.map:
            cells = escapedSplit(_line(state, token.map[0]).strip().removeprefix("|"))[::-1]
        elif token.type == "inline":
            last_cell = token
            del cells[-1:]
        elif token.type == "tr_close" and last_cell:
            last_cell.content = " | ".join(filter(str.strip, [last_cell.content, *reversed(cells)]))
    return True


def _link_definition(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Only one that gives an address or is used. "[Anna]: Yes." is a line of a play."""
    if not _line(state, start).startswith("["):
        return False
    found = _DEFINITION.match("\n".join(_line(state, line) for line in range(start, min(start + 2, end))))
    if not found or not (_ADDRESS.match(found["target"]) or found["label"].lower() in state.env["survey"].used_labels):
        return False
    if not reference(state, start, end, silent):
        return False
    if not silent:
        _push_html(state, left_out_html("link definition", state.getLines(start, state.line, 0, False)))
    return True


def _html_block(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """Not one that never ends, and would take the rest of the file for HTML."""
    if opening := _LONG_HTML_BLOCK.match(_line(state, start)):
        last_end = state.env["survey"].last_ends.get((opening["name"] or opening["mark"]).lower(), -1)
        if last_end < state.bMarks[start]:
            return False
    return html_block(state, start, end, silent)


def _footnote(state: StateBlock, start: int, end: int, silent: bool) -> bool:
    """A paragraph that starts with "[^label]:", and the indented ones after it."""
    if not _NOTE_START.match(_line(state, start)):
        return False
    if silent:
        return True
    _push_html(state, '<aside role="doc-footnote">')
    paragraph(state, start, end, silent)
    while (line := state.skipEmptyLines(state.line)) < end and state.sCount[line] >= state.blkIndent + _CODE_INDENT:
        paragraph(state, line, end, silent)
    _push_html(state, "</aside>")
    return True


def _silent_mark(state: StateInline, silent: bool) -> bool:
    """A footnote's mark, or the box before a task."""
    at_start = state.pos == 0
    mark = (at_start and _NOTE_START.match(state.src)) or _NOTE_MARK.match(state.src, state.pos, state.posMax)
    if mark and (mark[1].isdigit() or mark[1] in state.env["survey"].notes):
        return _consume(state, mark, "html_inline", left_out_html(FOOTNOTE_MARK, mark[0]), silent)
    if at_start and (box := _CHECK_BOX.match(state.src)):
        return _consume(state, box, "html_inline", left_out_html("check box", box[0]), silent)
    return False


def _formula(state: StateInline, silent: bool) -> bool:
    """TeX between \\( and \\) keeps its backslashes, so that the front end knows it."""
    found = _FORMULA.match(state.src, state.pos, state.posMax)
    if not found or not _SURELY_TEX.search(found[0]):
        return False
    return _consume(state, found, "text", found[0], silent)


def _consume(state: StateInline, found: re.Match[str], kind: str, content: str, silent: bool) -> bool:
    if not silent:
        state.push(kind, "", 0).content = content
    state.pos = found.end()
    return True


def _line(state: StateBlock, number: int) -> str:
    """Without its indentation."""
    return state.src[state.bMarks[number] + state.tShift[number] : state.eMarks[number]]


def _push_html(state: StateBlock, html: str) -> None:
    state.push("html_block", "", 0).content = html
