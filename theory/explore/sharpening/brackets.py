"""What is known of the best value at one size."""

from collections.abc import Hashable
from dataclasses import dataclass, field, replace
from fractions import Fraction

from theory.explore.sharpening.constants import BestConstant
from theory.explore.sharpening.template import ALWAYS, HUGE, NEVER, Cut
from theory.explore.sharpening.witnesses import Witness


@dataclass(frozen=True)
class Bracket:
    """The claim fails below what the witness needs. It holds at `enough`, by `method`.

    `is_final` says that more time would not help, and `note` why, if the bounds differ.
    `cleared` is where the ladders left off.
    """

    size: int
    witness: Witness | None = None
    enough: Cut = NEVER
    method: str | None = None
    is_vacuous: bool = False
    is_final: bool = False
    note: str | None = None
    cleared: dict[Hashable, Cut] = field(default_factory=dict, repr=False)

    def __post_init__(self) -> None:
        if self.need > self.enough:
            raise RuntimeError("a witness contradicts a verdict; please report this claim")

    @property
    def need(self) -> Cut:
        return self.witness.need if self.witness else ALWAYS

    @property
    def is_exact(self) -> bool:
        return self.need.value == self.enough.value

    def holding(self, cut: Cut, method: str) -> "Bracket":
        """Once the claim is known to hold at this cut. `method` stays that of the value."""
        how = method if cut.value < self.enough.value else self.method
        return replace(self, enough=min(cut, self.enough), method=how)

    def as_constant(self, sign: int) -> BestConstant:
        def constant(cut: Cut) -> Fraction | None:
            return None if isinstance(cut.value, float) else sign * cut.value

        need, enough, witness = self.need, self.enough, self.witness
        kind, attained, holds = "bounds", None, None
        if need >= HUGE:
            kind = "none"
        elif enough == ALWAYS:
            kind = "vacuous" if self.is_vacuous else "any"
        elif self.is_exact:
            kind = "exact"
            attained = True if need.side >= 0 else False if enough.side < 0 else None
            holds = True if enough.side <= 0 else False if need.side > 0 else None
        lower, upper = (constant(need), constant(enough))[::sign]
        shown = (
            (witness.found, constant(witness.own), witness.path) if witness else (None, None, {})
        )
        return BestConstant(self.size, kind, lower, upper, attained, holds, self.method, *shown)
