"""Fractions, such as 3/4, ½ and 1 1/2."""

import unicodedata
from decimal import Decimal
from functools import partial

from torchtts.text.general.grammar import Grammar
from torchtts.text.general.nouns import EXAMPLES
from torchtts.text.rules import END, At, Match, Rule, after, any_of, before

_WHOLE = r"(?:(?P<whole>[1-9]\d?) ?)"
_TYPED = r"(?<![\d/])[1-9]/(?:1[0-6]|100|[2-9])(?![.,/]?\d)"
_PRINTED = "[¼-¾⅐-⅞]"


def rules(grammar: Grammar) -> list[Rule]:
    if grammar.table.is_common:
        return []
    unit = rf"(?: ?(?P<unit>{any_of(grammar.nouns.units)}){END}(?!'))?"
    pattern = rf"{_WHOLE}?(?P<fraction>{_TYPED}|{_PRINTED}){unit}"
    return [Rule("fraction", pattern, At.DIGIT, partial(_fraction, grammar))]


def _fraction(grammar: Grammar, match: Match) -> str | None:
    top, bottom = unicodedata.normalize("NFKC", match["fraction"]).replace("⁄", "/").split("/")
    if int(top) >= int(bottom) or grammar.follows("<before-label> <before-rating>", match):
        return None
    table = grammar.table.fractions
    unit = grammar.nouns.units.get(match["unit"])
    following = unit(EXAMPLES["one"]) if unit else after(match)
    form = grammar.agreement.form("unit" if unit else "half", match["whole"] or top, before(match), following)
    if (top, bottom) == ("1", "2"):
        halves = table["and-a-half" if match["whole"] else "half"]
        template = halves.get(f"{match['whole']}-{form.gender}") or halves.get(form.gender) or halves["other"]
    else:
        templates = table["named"].get(f"{top}/{bottom}") or table["named"].get(bottom) or table["others"]
        template = grammar.nouns.listed(templates)(Decimal(top))
        template = table["mixed"].replace("{}", template) if match["whole"] else template
    whole = grammar.field(match["whole"], form) if match["whole"] else ""
    spoken = template.format(whole=whole, top=grammar.field(top), bottom=grammar.field(bottom))
    if not unit:
        return str(spoken)
    category = "other" if match["whole"] else table["unit-after"]
    return f"{spoken} {unit(EXAMPLES[category]).lower()}"
