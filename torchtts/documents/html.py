"""HTML to blocks. EPUB, Markdown and Word files all pass through here."""

import re
from collections import Counter
from dataclasses import dataclass, field
from html.parser import HTMLParser

from torchtts.documents.document import Block, Pronounced

_HEADINGS = {f"h{level}": level for level in range(1, 7)}
_BLOCKS = {
    *_HEADINGS,
    *"address article aside blockquote body caption center dd details div dl dt fieldset figcaption figure footer form "
    "header hgroup hr legend li main nav ol p pre section summary table tr ul".split(),
}
_EMPTY = set("area base br col embed hr img input link meta param source track wbr".split())
_UNSPOKEN = set(
    "annotation annotation-xml audio button canvas datalist dialog iframe nav noscript rp rt script select style svg "
    "template textarea title video".split()
)
# Values of `role` and `epub:type`, without the "doc-" of the former.
_UNSPOKEN_ROLES = set(
    "backlink banner contentinfo landmarks loi lot navigation noteref page-list pagebreak pagefooter pageheader "
    "pagelist search toc".split()
)
_UNSPOKEN_CLASSES = set("headerlink mw-editsection navbar pageno pagenum toc".split())
_INVISIBLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
# HTML lets these end without an end tag: a start tag, the elements that it ends, and those that shield them.
_IMPLIED_ENDS = {
    "li": ({"li"}, {"ol", "ul"}),
    "tr": ({"tr"}, {"table"}),
    **dict.fromkeys(("td", "th"), ({"td", "th"}, {"tr", "table"})),
    **dict.fromkeys(("dd", "dt"), ({"dd", "dt"}, {"dl"})),
    **dict.fromkeys(("rp", "rt"), ({"rp", "rt"}, {"ruby"})),
}
_IMPLIED_REACH = 20  # Open elements searched for one to end.
_RAISED = str.maketrans("0123456789+-−", "⁰¹²³⁴⁵⁶⁷⁸⁹⁺⁻⁻")
_LINK_MARK = re.compile(r"[\[(]?(?:\d{1,3}|[*†‡§]{1,3})[\])]?")
_SPACES = re.compile(r"[ \t\r\n\f]+")


@dataclass
class Page:
    """`anchors` gives, for each id, the number of blocks before it. `lexicons` are the links to PLS files."""

    blocks: list[Block] = field(default_factory=list)
    anchors: dict[str, int] = field(default_factory=dict)
    title: str = ""
    author: str = ""
    language: str = ""
    lexicons: list[str] = field(default_factory=list)


@dataclass
class _Open:
    """An element whose end has not come yet, with what it inherits."""

    name: str
    is_unspoken: bool = False
    level: int = 0
    alphabet: str = "ipa"
    phones: str = ""
    start: int = 0  # Where its text starts in the block.
    is_link: bool = False
    next_number: int | None = None  # In a numbered list.


def read_html(source: str) -> Page:
    reader = _Reader()
    reader.feed(source)
    reader.close()
    reader.end_block()
    return reader.page


class _Reader(HTMLParser):
    def __init__(self) -> None:
        super().__init__()
        self.page = Page()
        self._open, self._counts = [_Open("")], Counter[str]()
        self._parts: list[str] = []
        self._length, self._number = 0, ""
        self._pronounced: list[Pronounced] = []

    def handle_starttag(self, tag: str, attrs: list[tuple[str, str | None]]) -> None:
        attributes = {name: value or "" for name, value in attrs}
        self._end_implied(tag)
        parent = self._open[-1]
        is_unspoken = parent.is_unspoken or self._is_unspoken(tag, attributes)
        if not is_unspoken:
            self._separate(tag, attributes)
        self._note(tag, attributes)
        if tag in _EMPTY:
            return
        element = _Open(tag, is_unspoken, _HEADINGS.get(tag, parent.level))
        element.alphabet = attributes.get("ssml:alphabet", parent.alphabet)
        element.phones, element.start = attributes.get("ssml:ph", "").strip(), self._length
        element.is_link = tag == "a" and "#" in attributes.get("href", "")
        if tag == "ol":
            element.next_number = _whole_number(attributes.get("start", ""), 1)
        self._open.append(element)
        self._counts[tag] += 1

    def handle_endtag(self, tag: str) -> None:
        while self._counts[tag]:
            element = self._open[-1]
            if element.phones and self._length > element.start:
                self._pronounced.append(Pronounced(element.start, self._length, element.phones, element.alphabet))
            if element.name in _BLOCKS and not element.is_unspoken:
                self.end_block()
            self._counts[self._open.pop().name] -= 1
            if element.name == tag:
                break

    def handle_data(self, data: str) -> None:
        element = self._open[-1]
        if element.name == "title" and not self._counts["svg"]:
            self.page.title = " ".join(data.split())
        if element.is_unspoken or self._is_footnote_mark(data):
            return
        if element.name == "sup" and re.fullmatch(r"[-+−]?\d+", data):
            data = data.translate(_RAISED)  # Or 10<sup>6</sup> would be 106.
        self._add(data if self._counts["pre"] else _SPACES.sub(" ", data))

    def end_block(self) -> None:
        text = "".join(self._parts).rstrip()
        if text:
            is_item = bool(self._counts["li"] or self._counts["tr"] or self._counts["dt"])
            spans = (span._replace(end=min(span.end, len(text))) for span in self._pronounced)
            self.page.blocks.append(Block(text, self._open[-1].level, is_item, tuple(spans)))
        self._parts, self._length, self._pronounced = [], 0, []

    def _add(self, text: str) -> None:
        if not self._parts:
            text = text.lstrip()
            if text:
                text, self._number = self._number + text, ""
        elif self._parts[-1][-1] in " \n":
            text = text.lstrip(" ")
        if text:
            self._parts.append(text)
            self._length += len(text)

    def _separate(self, tag: str, attributes: dict[str, str]) -> None:
        """Whatever a start tag puts between the text before it and after it."""
        parent = self._open[-1]
        if tag in _BLOCKS:
            self.end_block()
        if tag == "li" and parent.next_number is not None:
            number = _whole_number(attributes.get("value", ""), parent.next_number)
            self._number, parent.next_number = f"{number}. ", number + 1
        elif tag in ("td", "th") and self._parts and not self._parts[-1].endswith(", "):
            self._length -= len(self._parts[-1]) - len(self._parts[-1].rstrip())
            self._parts[-1] = self._parts[-1].rstrip() + ", "
            self._length += len(", ")
        elif tag == "br":
            self._add("\n")
        elif tag == "img" and re.fullmatch(r"\W?[^\W\d]", attributes.get("alt", "")):  # A decorated initial.
            self._add(attributes["alt"])

    def _note(self, tag: str, attributes: dict[str, str]) -> None:
        """What the page says about itself."""
        if anchor := attributes.get("id") or (tag == "a" and attributes.get("name")):
            self.page.anchors.setdefault(anchor, len(self.page.blocks))
        if tag == "html":
            self.page.language = attributes.get("lang") or attributes.get("xml:lang", "")
        elif tag == "meta" and attributes.get("name", "").lower() == "author":
            self.page.author = attributes.get("content", "")
        elif tag == "link" and "pronunciation" in attributes.get("rel", "").split():
            self.page.lexicons.append(attributes.get("href", ""))

    def _is_unspoken(self, tag: str, attributes: dict[str, str]) -> bool:
        roles = f"{attributes.get('role', '')} {attributes.get('epub:type', '')}".split()
        is_page_footer = tag == "footer" and not any(
            self._counts[name] for name in ("article", "blockquote", "figure", "main", "section")
        )
        return bool(
            tag in _UNSPOKEN
            or is_page_footer
            or _UNSPOKEN_ROLES.intersection(role.removeprefix("doc-") for role in roles)
            or (tag not in ("html", "body") and _UNSPOKEN_CLASSES.intersection(attributes.get("class", "").split()))
            or attributes.get("hidden", "until-found") != "until-found"
            or attributes.get("aria-hidden") == "true"
            or _INVISIBLE.search(attributes.get("style", ""))
        )

    def _is_footnote_mark(self, text: str) -> bool:
        """A number that is a link, and is raised or in brackets."""
        is_linked = any(element.is_link for element in self._open[-3:])
        is_set_apart = self._counts["sup"] > 0 or text.startswith("[")
        return is_linked and is_set_apart and bool(self._parts) and bool(_LINK_MARK.fullmatch(text.strip()))

    def _end_implied(self, tag: str) -> None:
        if tag in _BLOCKS and self._counts["p"]:
            self.handle_endtag("p")
        ended, shields = _IMPLIED_ENDS.get(tag, ((), ()))
        for element in reversed(self._open[-_IMPLIED_REACH:] if ended else ()):
            if element.name in ended:
                self.handle_endtag(element.name)
            if element.name in ended or element.name in shields:
                break


def _whole_number(text: str, default: int) -> int:
    return int(text) if re.fullmatch(r"\d{1,9}", text) else default
