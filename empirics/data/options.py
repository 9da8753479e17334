"""How to read a table of choices."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass, field

from theory import InputError
from theory.support.errors import quoted, require_between, suggestion

__all__ = ["DataOptions"]

# The headers that stand for each role without being named in `columns`.
ROLES = {
    "assortment": ("assortment", "offerset", "menu"),
    "choice": ("choice", "chosen"),
    "probability": ("probability", "prob"),
    "count": ("count", "counts"),
    "case": ("case", "caseid", "chid"),
    "alternative": ("alternative", "alt"),
    "available": ("available", "availability", "isavailable", "offered"),
    "slots": (),
    "date": ("date",),
    "period": ("period", "week"),
    "product": ("product",),
    "store": ("store", "storeid", "shop"),
    "units": ("units", "quantity"),
    "sales": ("sales",),
    "price": ("price",),
    "category": ("category",),
}
# These count only where no header above does.
RARE_ROLES = {"choice": ("depvar",)}
LAYOUTS = ("table", "matrix", "long", "wide", "slots", "till")


@dataclass(frozen=True, kw_only=True)
class DataOptions:
    """Settles what a file leaves open. Each field is also an option of the commands.

    Attributes
    ----------
    layout
        `table`, `matrix`, `long`, `wide`, `slots` or `till`; by default the one that the headers
        point to.
    columns
        The header for a role, such as `{"product": "vendor"}`. A case may be `person+task`.
    where, where_not
        By header: keep only the rows with this value; leave out those with any of these.
    codes
        The product that each code stands for, such as `{"1": "TRAIN"}`.
    outside
        The choice that stands for no purchase; by default `none`.
    separator
        What stands between the products of an assortment.
    decimal
        `.` or `,`.
    date_order
        `day-first` or `month-first`.
    period_days, min_share
        For till lines: the length of a period, and the share below which a product is folded into
        the outside option.
    encoding, sheet
        For files: the text encoding, and the sheet of a workbook.
    """

    layout: str | None = None
    columns: Mapping[str, str] = field(default_factory=dict)
    where: Mapping[str, str] = field(default_factory=dict)
    outside: str | None = None
    separator: str | None = None
    decimal: str | None = None
    date_order: str | None = None
    period_days: int = 7
    min_share: float = 0.01
    encoding: str | None = None
    sheet: str | None = None
    where_not: Mapping[str, Collection[str]] = field(default_factory=dict)
    codes: Mapping[str, str] = field(default_factory=dict)

    def __post_init__(self) -> None:
        for role in self.columns:
            if role not in ROLES:
                raise InputError(f"no column has the role {quoted(role)}{suggestion(role, ROLES)}")
        choices = {
            "layout": LAYOUTS,
            "decimal": (".", ","),
            "date_order": ("day-first", "month-first"),
        }
        for name, allowed in choices.items():
            if getattr(self, name) not in (None, *allowed):
                option = name.replace("_", "-")
                raise InputError(f"--{option} is one of {', '.join(map(repr, allowed))}")
        codes = {str(code): name for code, name in self.codes.items()}
        if not all(isinstance(name, str) and name for name in codes.values()):
            raise InputError("--codes gives a product's name for each code, as in 1=TRAIN,2=CAR")
        object.__setattr__(self, "codes", codes)
        if self.separator == "":
            raise InputError("--separator cannot be empty")
        require_between("--period-days", self.period_days, 1)
        require_between("--min-share", self.min_share, 0, 1)
