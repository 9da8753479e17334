"""How far a verdict reaches."""

from enum import StrEnum

__all__ = ["Status"]


class Status(StrEnum):
    """A verdict. Each member equals its name in lower case."""

    PROVED = "proved"  # for every number of products
    HOLDS = "holds"  # for everything up to a size
    TESTED = "tested"  # on samples only
    REFUTED = "refuted"
    VACUOUS = "vacuous"  # nothing meets the assumptions where the claim says anything
    UNKNOWN = "unknown"

    def __repr__(self) -> str:
        return repr(self.value)
