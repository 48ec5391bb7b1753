"""Tell which of a list's columns hold the ids, the sentences and the speakers, by their names and what is in them."""

from dataclasses import dataclass, field

from torchtts.errors import Error
from torchtts.io.lists.cells import Table
from torchtts.io.lists.contents import (
    FileTest,
    are_speakers,
    ends_sentence,
    has_letter,
    is_audio_name,
    is_code,
    is_phonetic,
    is_spelled_out,
    mostly,
)
from torchtts.io.lists.headers import DELIVERY, NORMALIZED, PROMPT, columns_named, plain_name, role_of

_SAMPLED_ROWS = 2000
_SAMPLED_COLUMNS = 200
_FULL_STOP_LETTERS = 10  # Final punctuation speaks for a sentence as much as this many letters do.
_RIVAL_SHARE = 0.5  # Of the wordiest column's letters: a column with more might be the text just as well.
_EXAMPLE_CHARACTERS = 40

Sample = dict[int, list[str]]  # The cells of some rows, by their column.


@dataclass(frozen=True)
class Columns:
    """Places from 0. A row's text is the first of `texts` that it fills. `delivery` has the rate, pitch and seed."""

    id: int | None
    texts: tuple[int, ...]
    speaker: int | None = None
    delivery: dict[str, int] = field(default_factory=dict)


def column_label(table: Table, place: int) -> str:
    if place < len(table.header):
        return f'column {place + 1} ("{table.header[place]}")'
    return f"column {place + 1}"


def choose_columns(table: Table, name: str, names_file: FileTest | None) -> Columns:
    """Raises where the contents leave a doubt."""
    sample = _sample(table)
    delivery = named_delivery(table)
    sample = _without(sample, *delivery.values())
    id_column = _id_column(table, sample, names_file)
    sample = _without(sample, id_column)
    texts = _named_texts(table, sample) or _wordiest_texts(table, sample, name)
    speaker = _speaker_column(table, _without(sample, *texts), sample[texts[-1]])
    return Columns(id_column, texts, speaker, delivery)


def named_delivery(table: Table) -> dict[str, int]:
    """Numbers could be anything, so only a name makes them a rate, a pitch or a seed."""
    return {role: places[0] for role in DELIVERY if (places := columns_named(table.header, role))}


def _sample(table: Table) -> Sample:
    records = [record for record in table.records if len(record.cells) > 1]
    rows = [record.values for record in records[:: 1 + len(records) // _SAMPLED_ROWS]]
    width = min(table.width, _SAMPLED_COLUMNS)
    return {place: [row[place] if place < len(row) else "" for row in rows] for place in range(width)}


def _without(sample: Sample, *places: int | None) -> Sample:
    return {place: cells for place, cells in sample.items() if place not in places}


def _id_column(table: Table, sample: Sample, names_file: FileTest | None) -> int | None:
    """None where a header shows that there are no ids."""
    named = columns_named(table.header, "id")
    other_roles = columns_named(table.header, "text") + columns_named(table.header, "speaker")
    candidates = list(sample)
    if columns_named(table.header, "text") and not names_file:
        unnamed = [place for place in sample if not role_of(table.header[place])]
        candidates = named or [place for place in unnamed if _are_labels(sample[place])]
    is_first_no_id = not _could_be_ids(sample.get(0, []))

    def merit(place: int) -> tuple[int, ...]:
        """Each test counts only where those before it tie."""
        values = set(sample[place]) - {""}
        return (
            sum(map(names_file, values)) if names_file else 0,
            place not in other_roles,
            len(named) - named.index(place) if place in named else 0,
            mostly(values, is_audio_name),
            place == 0 or not mostly(values, lambda value: " " in value),
            place > 0 and is_first_no_id and _are_labels(sample[place]) and mostly(values, is_code),
            -place,
        )

    return max((place for place in candidates if place in sample), key=merit, default=None)


def _could_be_ids(cells: list[str]) -> bool:
    """Unlike speakers, which repeat, and sentences."""
    return 2 * len(set(cells)) > len(cells) and not mostly(cells, lambda cell: " " in cell and ends_sentence(cell))


def _are_labels(cells: list[str]) -> bool:
    """Whether each row has one of its own."""
    return all(cells) and len(set(cells)) == len(cells) and _could_be_ids(cells)


def _named_texts(table: Table, sample: Sample) -> tuple[int, ...]:
    """The normalised text, if there is one, and the plain text that stands in where that is empty."""
    names = {place: plain_name(table.header[place]) for place in columns_named(table.header, "text") if place in sample}
    if len(names) > 1:
        names = {place: name for place, name in names.items() if name != PROMPT}
    readable = [place for place in names if not is_phonetic(sample[place])]
    filled = [place for place in readable if any(sample[place])] or readable
    normalized = [place for place in filled if names[place] in NORMALIZED]
    plain = [place for place in filled if names[place] not in NORMALIZED]
    return (*normalized, *plain[:1])


def _wordiest_texts(table: Table, sample: Sample, name: str) -> tuple[int, ...]:
    """The column of sentences, after any later ones that spell the same sentences out."""
    sample = _without(sample, *columns_named(table.header, "speaker"))
    readable = {place: cells for place, cells in sample.items() if not is_phonetic(cells)}
    sizes = {place: size for place, cells in readable.items() if (size := _wordiness(cells))}
    if not sizes:
        if len(sample) == len(readable) == 1:
            return tuple(sample)  # Numbers are text too, where there is nothing else.
        raise Error(f"{name} has no column of sentences. Add one, or name it, as in --columns id=1,text=2.")
    contenders = [place for place in sizes if sizes[place] > _RIVAL_SHARE * max(sizes.values())]
    # Remarks can be as long as sentences, but seldom end as those do.
    contenders = [place for place in contenders if mostly(sample[place], ends_sentence)] or contenders
    best = max(contenders, key=sizes.__getitem__)
    versions = [place for place in sizes if place == best or _are_versions(sample, place, best)]
    if rivals := [place for place in contenders if place not in versions]:
        raise _two_texts(table, sample, name, sorted([best, rivals[0]]))
    return tuple(reversed(versions))


def _wordiness(cells: list[str]) -> int:
    """The letters of a column's different cells, so that a name in every row counts once."""
    prose = [cell for cell in set(cells) if has_letter(cell) and not is_code(cell)]
    letters = sum(character.isalpha() for cell in prose for character in cell)
    return letters + _FULL_STOP_LETTERS * sum(map(ends_sentence, prose))


def _are_versions(sample: Sample, one: int, other: int) -> bool:
    pairs = zip(sample[min(one, other)], sample[max(one, other)], strict=True)
    return mostly([pair for pair in pairs if all(pair)], lambda pair: is_spelled_out(*pair))


def _two_texts(table: Table, sample: Sample, name: str, places: list[int]) -> Error:
    examples = []
    for place in places:
        example = next(cell for cell in sample[place] if cell)
        examples.append(f'{column_label(table, place)} has "{example[:_EXAMPLE_CHARACTERS]}"')
    return Error(
        f"{name}: two columns could be the text: {' and '.join(examples)}. "
        f"Choose one, as in --columns id=1,text={places[0] + 1}."
    )


def _speaker_column(table: Table, sample: Sample, texts: list[str]) -> int | None:
    for place in columns_named(table.header, "speaker"):
        if place in sample:
            return place
    for place, cells in sample.items():
        is_open = not table.header or plain_name(table.header[place]) == "name"
        if is_open and are_speakers(cells, texts):
            return place
    return None
