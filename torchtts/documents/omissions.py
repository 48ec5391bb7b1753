"""The rules that leave an element unspoken. `normalize --explain` shows their names."""

import re
from collections.abc import Collection

from torchtts.documents.document import Document
from torchtts.documents.tables import is_data_table
from torchtts.documents.tree import BLOCKS, HEADINGS, LEFT_OUT, Node
from torchtts.errors import warn

CONTENTS = "table of contents"
NAVIGATION = "navigation"
FOOTNOTE_MARK = "footnote mark"
PAGE_NUMBER = "page number"
HIDDEN = "hidden text"
PROGRAM_RULES = ("script", "style")  # What they leave out is not prose, and is often most of a web page.


def _rules(names_by_rule: dict[str, str]) -> dict[str, str]:
    return {name: rule for rule, names in names_by_rule.items() for name in names.split()}


_BY_NAME = _rules({
    "script": "script noscript template",
    "style": "style",
    "page title": "title",
    NAVIGATION: "nav",
    "form field": "datalist select textarea",
    "dialog": "dialog",
    "drawing": "canvas svg svg:svg",
    "stand-in for media": "audio iframe video",
    "ruby annotation": "rp rt",
    "second form": "epub:case",
})  # fmt: skip
# Values of `role` and `epub:type`, without the "doc-" of the former.
_BY_ROLE = _rules({
    NAVIGATION: "backlink landmarks loi lot navigation page-list pagelist search",
    CONTENTS: "toc",
    FOOTNOTE_MARK: "noteref",
    PAGE_NUMBER: "pagebreak",
    "page header": "banner pageheader",
    "page footer": "contentinfo pagefooter",
})  # fmt: skip
_BY_CLASS = _rules({NAVIGATION: "headerlink mw-editsection navbar", CONTENTS: "toc", PAGE_NUMBER: "pageno pagenum"})
_NOTES = set("endnote endnotes footnote footnotes rearnote rearnotes reflist sidenote".split())  # Roles or classes.
_INVISIBLE = re.compile(r"display\s*:\s*none|visibility\s*:\s*hidden", re.IGNORECASE)
_HAVE_OWN_FOOTERS = ("article", "blockquote", "figure", "main", "section")
_RUNNING_TEXT = (*HEADINGS, "dt", "li", "p", "summary", "td", "th")
_SUSPICIOUS_SIZE = 2000  # Characters that one rule leaves out in one piece.


def rule_for(node: Node, ancestors: Collection[str], skip: Collection[str]) -> str:
    """The rule that leaves out an element within elements of these names, or nothing if it is read."""
    if node.is_unclosed:  # It would take the rest of the page with it.
        return ""
    return node.get(LEFT_OUT) or _by_name(node, ancestors) or _by_attributes(node) or _by_choice(node, skip)


def text_of(node: Node) -> str:
    """All the text of an element that is left out, with its blocks and pictures apart."""
    parts = []
    for item in (node, *node.descendants()):
        if isinstance(item, str):
            parts.append(item)
        elif item.name in BLOCKS or item.name in ("br", "img", "td", "th"):
            parts.append(f" {item.get('alt')} ")
    return "".join(parts)


def warn_if_mostly_left_out(document: Document, name: str) -> None:
    """One wrong attribute can hide a whole article, and a listener should not have to ask to learn of that."""
    spoken = sum(len(block.text) for block in document.blocks)
    least = max(spoken, _SUSPICIOUS_SIZE) if spoken else 0
    for rule, text, _ in document.omissions:
        is_expected = rule in PROGRAM_RULES or rule.startswith("--skip")
        if len(text) > least and not is_expected:
            warn(f'Most of {name} is left out, by the rule "{rule}". torchtts normalize --explain -f FILE shows it.')
            return


def _by_name(node: Node, ancestors: Collection[str]) -> str:
    if node.name == "footer" and not any(name in ancestors for name in _HAVE_OWN_FOOTERS):
        return "page footer"
    if node.name == "button" and not any(name in ancestors for name in _RUNNING_TEXT):
        return "" if "aria-expanded" in node.attributes else "button"  # One that unfolds an answer holds the question.
    return _BY_NAME.get(node.name, "")


def _by_attributes(node: Node) -> str:
    if not node.attributes or node.name in ("html", "body"):
        return ""
    rules = [_BY_ROLE.get(role) for role in _roles(node)]
    rules += [_BY_CLASS.get(name) for name in node.get("class").split()]
    return next(filter(None, rules), HIDDEN if _is_hidden(node) else "")


def _by_choice(node: Node, skip: Collection[str]) -> str:
    if "code" in skip and node.name == "pre":
        return "--skip code"
    if "tables" in skip and node.name == "table" and is_data_table(node):
        return "--skip tables"
    if "notes" in skip and _NOTES.intersection([*_roles(node), *node.get("class").split()]):
        return "--skip notes"
    return ""


def _roles(node: Node) -> list[str]:
    return [role.removeprefix("doc-") for role in f"{node.get('role')} {node.get('epub:type')}".split()]


def _is_hidden(node: Node) -> bool:
    if node.attributes.get("hidden", "until-found") != "until-found" or node.get("aria-hidden") == "true":
        return True
    if not _INVISIBLE.search(node.get("style")):
        return False
    # Wikipedia shows a picture of each formula, and hides its MathML for those who listen.
    return [child.local_name for child in node.elements] != ["math"]
