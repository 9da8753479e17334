"""Judging whether a table lies in a user's class."""

from functools import partial

from theory.auditing.findings import Finding
from theory.claims.cells import TableCells
from theory.claims.names import DefinedClass
from theory.claims.syntax import Claim
from theory.claims.violations import Violation
from theory.masks import universe_of
from theory.support.deadline import Deadline
from theory.support.supervision import Stopped, Watch, supervised
from theory.table import ChoiceTable

_OUT_OF_TIME = Finding(None, note="stopped at the time limit")


def judge_classes(claim: Claim, table: ChoiceTable, deadline: Deadline) -> Finding:
    if claim.root.op != "member":
        return Finding(None, note="it joins a class to something else; see each by itself")
    try:
        return supervised(partial(_judged, claim.root.value, table), deadline)
    except Stopped:
        return _OUT_OF_TIME


def _judged(defined: DefinedClass, table: ChoiceTable, watch: Watch) -> Finding:
    from theory.explore.by_size.flaws import excess
    from theory.explore.by_size.membership.deciding import membership

    if cause := excess(defined, len(table.products), is_claimed=True):
        return Finding(None, note=f"too large to search: it has {cause}")
    rows = {menu: dict(row) for menu, row in TableCells.of(table).rows.items()}
    found = membership(defined, rows, universe_of(table), watch.deadline)
    if found.member:
        note = "" if table.is_full else "on the observed assortments"
        return Finding(True, note=note, parameters=found.member.named())
    if found.reasons is None and watch.deadline.expired:
        return _OUT_OF_TIME
    if found.reasons is None:
        return Finding(None, note="no parameters were found, and the search is not complete")
    if table.tolerance:
        return Finding(None, note="it fails as given, but rounding may be the cause")
    return Finding(False, Violation(defined.name, {}, None, None, None, {}, reasons=found.reasons))
