"""The rules that a table spells out for itself: a pattern, the words around it, and what to say."""

from functools import partial

from torchtts.text.general.grammar import Grammar
from torchtts.text.general.table import Section
from torchtts.text.rules import At, Match, Rule, after, before

_WHOLE = r"(?:(?![^\W_])|(?<![^\W_]))"  # It does not end inside a word or a number.


def rules(grammar: Grammar) -> list[Rule]:
    return [
        Rule(
            entry.get("name", "abbreviation"),
            f"(?:{entry['pattern']}){_WHOLE}",
            At.DIGIT if entry["pattern"].lstrip("(").startswith(r"\d") else At.ANY,
            partial(_read, grammar, entry),
            leads_on=entry.get("leads-on", False),
        )
        for entry in grammar.table.rules
    ]


def _read(grammar: Grammar, entry: Section, match: Match) -> str | None:
    if not grammar.lists.surround(entry, before(match), after(match)):
        return None
    groups = (grammar.field(text) for text in (match[0], *match.groups("")))
    return str(entry["say"].format(*groups))
