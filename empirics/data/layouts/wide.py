"""Wide data: a row for each choice, with a 0/1 availability column for each product, or with none."""

import itertools
import re
from collections import Counter
from collections.abc import Collection, Iterable

from empirics.data.common.dates import Clock
from empirics.data.common.names import natural_order
from empirics.data.common.numbers import NumberColumn, flag
from empirics.data.common.records import Records
from empirics.data.common.spelling import WHOLE, clean_name, header_key, matches, numeral
from empirics.data.common.tally import Tally
from empirics.data.layouts.codes import meanings_of
from empirics.data.vocabulary import AVAILABILITY, MISSING
from theory.support.errors import quoted

_Shelf = tuple[list[str], list[int]]  # the products, and any availability columns of theirs

_NAMES_TRIED = 20
_JOINT = re.compile(r"(?<=[\W_])|(?=[\W_])|(?<=[a-z])(?=[A-Z])|(?<=[^\W\d])(?=\d)")
_LETTER = re.compile(r"[^\W\deE]")  # one that no number has
_HINT = "name the columns with --column assortment=NAME or --column available=PATTERN"


def _loosely(text: str) -> str:
    return re.sub(r"[ .-]", "_", text.lower())


def shared_patterns(headers: Iterable[str]) -> list[str]:
    """Those such as `av_*` or `has*` that several of these headers match, the commonest first."""
    cuts = (
        (h, at.start()) for h in headers for at in _JOINT.finditer(h, 1, len(h)) if h[at.start() :]
    )
    patterns = Counter(p for h, at in cuts for p in (h[:at] + "*", "*" + h[at:]))
    # A mark between the words belongs to the stem, so of equally common patterns take the longer.
    return sorted((p for p in patterns if patterns[p] > 1), key=lambda p: (-patterns[p], -len(p)))


def matching_columns(records: Records, pattern: str, known: Collection[str] = ()) -> dict[int, str]:
    """The columns with no other role that match a pattern, with what its * stands for."""
    before, star, after = pattern.partition("*")
    if not star:
        raise records.error(None, f"the pattern {quoted(pattern)} needs a *, as in av_* or item_*")
    records.pass_over("case")
    roles = ("case", "choice", "count", "date", "period")
    taken = {column for role in roles for column in records.candidates(role)}
    headers = {i: clean_name(name) for i, name in enumerate(records.header) if i not in taken}
    for fold in (str, _loosely):  # like other headers, if need be
        parts = {
            column: name[len(before) : len(name) - len(after)]
            for column, name in headers.items()
            if name and fold(name).startswith(fold(before)) and fold(name).endswith(fold(after))
        }
        if parts:
            break
    # A product goes by the user's spelling of it, in the choices or the codes.
    spelled = matches(sorted({*known, *records.options.codes.values()}), [*parts.values()])
    own = {
        part: name
        for name, part in spelled.items()
        if part not in spelled and not WHOLE.fullmatch(part)
    }
    return {column: own.get(part, part) for column, part in parts.items()}


def distinct_rows(
    tally: Tally, choice: int, columns: list[int]
) -> dict[tuple[str, ...], list[int]]:
    """The first row and the count, for each time stamp, choice and cells of these columns."""
    records, merged = tally.records, dict[tuple[str, ...], list[int]]()
    column, clock = records.find("count"), Clock(records)
    number = NumberColumn(records, column or 0)
    for row, cells in records:
        count = 1 if column is None else number.count(row, cells[column])
        key = (clock.stamp(row, cells), cells[choice], *map(cells.__getitem__, columns))
        merged.setdefault(key, [row, 0])[1] += count
    tally.times = clock.times()
    return merged


def _patterns_naming(records: Records, chosen: Collection[str]) -> dict[str, dict[int, str]]:
    """Patterns such as `price.*` with several columns, which name half or more of what was chosen."""
    patterns = {}
    for name, header in itertools.product(sorted(chosen)[:_NAMES_TRIED], records.header):
        # Only a number may follow its stem with nothing between.
        joint = r"[^\W\d]|[\W_]" if name.isdecimal() else r"[\W_]"
        if before := re.fullmatch(rf"(?i)(.*(?:{joint})){re.escape(name)}", clean_name(header)):
            patterns[before[1] + "*"] = matching_columns(records, before[1] + "*", chosen)
        if after := re.fullmatch(rf"(?i){re.escape(name)}([\W_].*)", clean_name(header)):
            patterns["*" + after[1]] = matching_columns(records, "*" + after[1], chosen)
    named = {
        p: len({*found.values()} & {*chosen}) for p, found in patterns.items() if len(found) > 1
    }
    most = max(named.values(), default=0)
    return {
        p: patterns[p] for p, count in named.items() if count == most and 2 * most >= len(chosen)
    }


def _question_cells(records: Records, pattern: str, columns: dict[int, str]) -> None:
    """Columns such as `price.*` describe products. Others like them say what was on offer."""
    texts, is_distinct = set[str](), True
    for _, cells in records:
        row = [cells[column].strip() for column in columns]
        texts.update(row)
        filled = [text for text in row if text.casefold() not in MISSING]
        is_distinct = is_distinct and len(set(filled)) == len(filled)
    these = f"the columns {quoted(pattern)}"
    either = "--column available= says that everything is on offer"
    if all(flag(text) is not None for text in texts):
        cause = f"{these} hold 0 and 1, and may say what was available"
        raise records.misfit(None, f"{cause}; if they do not, {either}")
    if gaps := {text for text in texts if text.casefold() in MISSING}:
        records.doubt(f"gaps in {these} may mean not on offer; {either}")
    are_words = any(_LETTER.search(text) for text in texts - gaps)
    are_names = is_distinct and (are_words or all(map(WHOLE.fullmatch, texts - gaps)))
    are_slots = are_words and all(len(label) == 1 for label in columns.values())
    cause = (
        f"{these} may name the products shown; pass --column 'slots={pattern}', or else {either}"
    )
    if are_names and are_slots:
        raise records.error(None, cause)
    if are_names or are_slots:
        records.doubt(cause)


def _everything_on_offer(records: Records, choice: int, is_asked: bool) -> _Shelf | None:
    """The products of data with no availability columns, if the data are of that kind."""
    options, texts = records.options, {clean_name(cells[choice]) for _, cells in records}
    named = {options.codes.get(numeral(text), text) for text in texts}
    chosen = {name for name in named if not records.outside.is_listed_as(name)}
    patterns = _patterns_naming(records, chosen) or _patterns_naming(
        records, {*map(numeral, chosen)}
    )
    if not patterns:
        if is_asked:
            records.doubt(
                "everything chosen was taken to be on offer; other products cannot be seen"
            )
        return (natural_order(chosen), []) if is_asked else None
    for pattern, columns in {} if is_asked else patterns.items():
        _question_cells(records, pattern, columns)
    everywhere = set.intersection(*({*columns.values()} for columns in patterns.values())) - {""}
    names = [name for name in next(iter(patterns.values())).values() if name in everywhere]
    records.used.update(column for columns in patterns.values() for column in columns)
    records.note(
        f"no column gives availability, so everything is on offer; the products are named by the "
        f"columns {quoted(list(patterns), 120)}"
    )
    return names, []


def _without_remarks(records: Records, columns: dict[int, str]) -> dict[int, str]:
    """The 0/1 columns, if there are several and all the others hold only words and blanks."""
    _, first = next(iter(records))
    flags = {column: name for column, name in columns.items() if flag(first[column]) is not None}
    others = columns.keys() - flags.keys()
    texts = (cells[column].strip() for _, cells in (records if others else ()) for column in others)
    are_remarks = all(not t or (_LETTER.search(t) and flag(t) is None) for t in texts)
    return flags if len(flags) > 1 and are_remarks else columns


def _shelf(records: Records, choice: int) -> _Shelf:
    pattern = records.options.columns.get("available")
    columns = {} if pattern == "" else matching_columns(records, pattern or "*")
    if not pattern:
        _, cells = next(iter(records))
        chosen = clean_name(cells[choice])
        are_flags = bool(columns) and all(flag(cells[column]) is not None for column in columns)
        is_in_header = any(chosen in name and chosen != name for name in columns.values())
        is_plain = are_flags and (chosen.isdecimal() or not is_in_header)
        patterns = shared_patterns(h for c, h in columns.items() if flag(cells[c]) is not None)
        announced = [each for each in patterns if header_key(each.strip("*")) in AVAILABILITY]
        if announced and not is_plain:
            columns = matching_columns(records, pattern := announced[0])
        elif not is_plain and (shelf := _everything_on_offer(records, choice, pattern == "")):
            return shelf
        else:
            columns = _without_remarks(records, columns)
    if not columns or len(set(columns.values()) - {""}) < len(columns):
        raise records.misfit(
            None, "expected an assortment column, or one named availability column a product"
        )
    records.used.update(columns)
    records.roles["available"] = pattern or ", ".join(columns.values())
    return list(columns.values()), list(columns)


def read_wide_layout(records: Records) -> Tally:
    choice, tally = records.require("choice"), Tally(records)
    (names, columns), outside = _shelf(records, choice), records.options.outside
    if outside is not None:  # as its column spells it
        records.outside.name = matches([outside], names).get(outside, outside)
    entries, offers = [], dict[tuple[str, frozenset[str]], int]()
    merged = distinct_rows(tally, choice, columns)
    for (stamp, chosen, *texts), (row, count) in merged.items():
        if odd := [(name, text) for name, text in zip(names, texts) if flag(text) is None]:
            cause = f"{quoted(odd[0][0])} holds {quoted(odd[0][1])}, not 0 or 1"
            raise records.misfit(row, f"read as wide data, {cause}; {_HINT}")
        absent = {name for name, text in zip(names, texts) if not flag(text)}
        offer = (clean_name(chosen), frozenset(names) - absent)
        offers.setdefault(offer, row)
        entries.append((stamp, offer, count))
    meanings = meanings_of(records, names, offers)
    for stamp, (chosen, available), count in entries:
        offered = records.outside.products(available, count)
        product = meanings[chosen] if meanings[chosen] in offered else None
        tally.add(offers[chosen, available], offered, product, count, stamp)
    return tally
