"""Times of day."""

from decimal import Decimal
from functools import partial

from torchtts.text.general.agreement import Form
from torchtts.text.general.amounts import Amount
from torchtts.text.general.grammar import Grammar
from torchtts.text.rules import END, At, Match, Rule

_EARLY_MINUTES = range(1, 10)  # Written with a zero, which some languages say.


def rules(grammar: Grammar) -> list[Rule]:
    letter = rf" ?{grammar.lists.source('<hour-letter>')} ?"
    suffix = grammar.lists.source("<time-suffix>")
    clock = rf"(?P<hour>[01]?\d|2[0-4])(?P<mark>[:.]|{letter})(?P<minute>[0-5]\d)(?::(?P<second>[0-5]\d))?"
    pattern = rf"{clock}(?![:.,]?\d)(?: ?(?P<suffix>{suffix}){END})?"
    return [Rule("time", pattern, At.DIGIT, partial(_time, grammar))]


def _time(grammar: Grammar, match: Match) -> str | None:
    if match["mark"] == "." and not match["suffix"] and not _is_announced(grammar, match):
        return None
    templates = grammar.table.times
    minute = int(match["minute"])
    if minute == 0:
        template = templates["whole-hour"]
    elif minute in _EARLY_MINUTES:
        template = templates.get("early-minutes") or templates["with-minutes"]
    else:
        template = templates["with-minutes"]
    hour_form = grammar.form("hour", match["hour"], match)
    spoken = template.format(
        hour=grammar.field(match["hour"], hour_form),
        hours=_hours(grammar, match["hour"], hour_form),
        minute=grammar.field(match["minute"], grammar.form("minute", match["minute"], match)),
    )
    return f"{spoken} {_seconds(grammar, match)}"


def _is_announced(grammar: Grammar, match: Match) -> bool:
    """With a full stop, it may as well be a decimal number."""
    is_counted = grammar.precedes("<after-fraction>", match) or grammar.precedes("[%€$°]", match)
    starts_range = grammar.precedes(r"([-–]|<word>)_\d\d?.\d\d_<time-suffix>", match)
    return starts_range or (grammar.follows("<before-time>", match) and not is_counted)


def _hours(grammar: Grammar, digits: str, form: Form) -> str:
    """The word "hours", as it follows this number."""
    if grammar.table.is_common:
        return ""
    return grammar.nouns.declined(grammar.nouns.units["h"], Decimal(digits), form.case)


def _seconds(grammar: Grammar, match: Match) -> str:
    if not match["second"] or not int(match["second"]):
        return ""
    if not grammar.cldr.locale:
        return grammar.grouped_digits(match["second"])
    return grammar.counted(Amount(match["second"].lstrip("0")), grammar.nouns.units["s"], match)
