"""HTML and XHTML, however faulty, as a tree.

Python's own parser is not used. It drops what follows an unclosed script, and, depending on its version, drops CDATA,
raises on unknown declarations and takes quadratic time on unclosed tags. Here, what is not whole markup is text.
"""

import re
from collections import Counter
from html import unescape

from torchtts.documents.tree import BLOCKS, DEEPEST, HEADINGS, Node, left_out

EMPTY = set("area base br col embed hr img input link meta param source track wbr".split())
_RAW = ("script", "style", "textarea", "title")  # They hold no elements, so a < in them starts no tag.
_END_IS_OPTIONAL = set("body dd dt head html li option p rp rt td th tr".split())
# For a start tag, the open elements that it ends, and those that shield them from it.
_IMPLIED_ENDS = {
    "li": ({"li"}, {"ol", "ul"}),
    "tr": ({"tr"}, {"table"}),
    **dict.fromkeys(("tbody", "tfoot"), ({"thead", "tbody"}, {"table"})),
    **dict.fromkeys(("td", "th"), ({"td", "th"}, {"tr", "table"})),
    **dict.fromkeys(("dd", "dt"), ({"dd", "dt"}, {"dl"})),
    **dict.fromkeys(("rp", "rt"), ({"rp", "rt"}, {"ruby"})),
}

# A quoted value counts only if the tag goes on properly after it, or a forgotten quote would swallow text.
TAG = re.compile(
    r"""<(?P<end>/?)(?P<name>[A-Za-z][\w-]*+(?:[:.][\w-]++)?+)(?=[\s/>])
        (?P<attributes>(?: [^<>=]++ | =\s*+(?:"[^"]*+"|'[^']*+')(?=[\s/>]|[\w-]{1,40}=) | = ){0,400}+)>""",
    re.VERBOSE,
)
_ATTRIBUTE = re.compile(r"""([^\s/=]++)(?:\s*+=\s*+(?:"([^"]*+)"|'([^']*+)'|(\S*+)))?""")
_PROLOGUE = re.compile(r"<\?xml[^<>]*+>|<!doctype[^<>\[]*+(?:\[[^\[\]]*+\]\s*+)?>", re.IGNORECASE)
_DECLARATION = re.compile(r"<!(?!\[CDATA\[)[\[A-Za-z][^<>]*+>|<\?\w[^<>]*+(?<=\?)>")
_OVERLONG_NUMBER = re.compile(r"&#\d{20,}")  # Python refuses to convert one of thousands of digits.


def parse_html(source: str) -> Node:
    """An element without a name, which holds the page."""
    return _Parser(source).parse()


class _Parser:
    """Each method that reads markup takes the offset where it starts, and returns the offset after it."""

    def __init__(self, source: str) -> None:
        self._source = source
        self._tree = _TreeBuilder()
        self._missing_ends: set[str] = set()

    def parse(self) -> Node:
        place = 0
        while (start := self._source.find("<", place)) >= 0:
            self._tree.add(unescaped(self._source[place:start]))
            place = self._markup(start)
        self._tree.add(unescaped(self._source[place:]))
        return self._tree.finish()

    def _markup(self, start: int) -> int:
        source = self._source
        if tag := TAG.match(source, start):
            return self._tag(tag)
        if source.startswith("<!--", start) and (end := self._search("--!?>", start + len("<!"))):
            self._tree.add(left_out("comment", source[start + len("<!--") : end.start()]))
            return end.end()
        if source.startswith("<![CDATA[", start) and (end := self._search(r"\]\]>", start)):
            self._tree.add(source[start + len("<![CDATA[") : end.start()])
            return end.end()
        if prologue := _PROLOGUE.match(source, start):
            return prologue.end()
        if declaration := _DECLARATION.match(source, start):
            self._tree.add(left_out("declaration", declaration[0]))
            return declaration.end()
        self._tree.add("<")
        return start + 1

    def _tag(self, tag: re.Match[str]) -> int:
        name = tag["name"].lower()
        if tag["end"]:
            self._tree.close(name)
            return tag.end()
        node = Node(name, attributes=_attributes(tag["attributes"]))
        if len(node.attributes) > 1 and "=" not in tag[0]:  # Perhaps prose, as in "a <b and c> d".
            self._tree.add(left_out("tag", tag[0]))
        is_empty = name in EMPTY or tag[0].endswith("/>")
        if name in _RAW and not is_empty:
            return self._raw_element(node, tag)
        self._tree.open(node)
        if is_empty:
            self._tree.close(name)
        return tag.end()

    def _raw_element(self, node: Node, tag: re.Match[str]) -> int:
        end = self._search(rf"</{node.name}\s*+>", tag.end())
        if not end:
            self._tree.add(tag[0])
            return tag.end()
        node.children.append(unescaped(self._source[tag.end() : end.start()]))
        self._tree.add(node)
        return end.end()

    def _search(self, pattern: str, start: int) -> re.Match[str] | None:
        """An end that is missing is looked for only once, which keeps the time linear."""
        if pattern in self._missing_ends:
            return None
        found = re.compile(pattern, re.IGNORECASE).search(self._source, start)
        if not found:
            self._missing_ends.add(pattern)
        return found


class _TreeBuilder:
    def __init__(self) -> None:
        self._open = [Node("")]
        self._counts = Counter[str]()  # Of the open elements' names.

    def add(self, child: Node | str) -> None:
        if child:
            self._open[-1].children.append(child)

    def open(self, node: Node) -> None:
        self._close_implied(node.name)
        if len(self._open) > DEEPEST:  # Such a page has forgotten its end tags.
            while len(self._open) > DEEPEST // 2:
                self._pop()
        self.add(node)
        self._open.append(node)
        self._counts[node.name] += 1

    def close(self, name: str) -> None:
        if name in ("body", "html"):  # As in a browser, they last to the end.
            return
        if name in HEADINGS and not self._counts[name]:
            name = next((heading for heading in HEADINGS if self._counts[heading]), name)
        if self._counts[name]:
            while self._pop().name != name:
                pass
        elif name in BLOCKS or name == "br":  # It still parts two words.
            self.add(Node(name))

    def finish(self) -> Node:
        for node in self._open[1:]:
            node.is_unclosed = node.name not in _END_IS_OPTIONAL
        return self._open[0]

    def _pop(self) -> Node:
        node = self._open.pop()
        self._counts[node.name] -= 1
        return node

    def _close_implied(self, name: str) -> None:
        if name in BLOCKS and self._counts["p"]:
            self.close("p")
        if name not in _IMPLIED_ENDS:
            return
        ended, shields = _IMPLIED_ENDS[name]
        nearest = next((node for node in reversed(self._open) if node.name in ended or node.name in shields), None)
        if nearest and nearest.name in ended:
            self.close(nearest.name)


def _attributes(source: str) -> dict[str, str]:
    return {name.lower(): unescaped("".join(values)) for name, *values in _ATTRIBUTE.findall(source)}


def unescaped(text: str) -> str:
    return unescape(_OVERLONG_NUMBER.sub("\ufffd", text)) if "&" in text else text
