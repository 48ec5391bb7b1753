"""The columns as `--columns` names them."""

from collections.abc import Sequence

from torchtts.errors import Error
from torchtts.io.lists.cells import Table
from torchtts.io.lists.columns import Columns, named_delivery
from torchtts.io.lists.headers import DELIVERY, NAMES, plain_name, role_of


def are_roles_in_order(table: Table, given: Sequence[str]) -> bool:
    """As in `id,speaker,text`, unlike `id=1,text=3`, `1,3`, or names that the header has."""
    header = [plain_name(name) for name in table.header]
    if all("=" in item for item in given):
        return False
    return not all(item.isdecimal() or item in header for item in map(plain_name, given))


def given_columns(table: Table, name: str, given: Sequence[str], *, needs_id: bool) -> Columns:
    known = {str(place + 1): place for place in range(table.width)}
    known |= {plain_name(column): place for place, column in enumerate(table.header)}
    wanted = _wanted(table, given)
    places = {role: known[column] for role, column in wanted.items() if role in NAMES and column in known}
    lacks_role = "text" not in places or (needs_id and "id" not in places)
    if lacks_role or len(places) < len(wanted) or places["text"] == places.get("id"):
        has = f"the columns {', '.join(table.header)}" if table.header else f"{table.width} columns"
        raise Error(
            f"--columns {','.join(given)} does not fit {name}, which has {has}. "
            "Say where the id and the text are, as in --columns id=1,text=3 or --columns id,speaker,text."
        )
    delivery = {role: place for role, place in named_delivery(table).items() if place not in places.values()}
    delivery |= {role: places[role] for role in DELIVERY if role in places}
    return Columns(places.get("id"), (places["text"],), places.get("speaker"), delivery)


def _wanted(table: Table, given: Sequence[str]) -> dict[str, str]:
    """For each role, its column's number or plain name."""
    roles = [role_of(item) for item in given]
    if are_roles_in_order(table, given):
        return {role: str(roles.index(role) + 1) for role in roles if role}
    if all("=" in item for item in given):
        pairs = [item.split("=", 1) for item in given]
        return {plain_name(role): plain_name(column) for role, column in pairs}
    columns = [plain_name(item) for item in given]
    if "text" in roles and all(roles) and len(set(roles)) == len(roles):
        return dict(zip(roles, columns, strict=True))
    return dict(zip(NAMES, columns, strict=False))  # The id's column comes first, then the text's and the speaker's.
