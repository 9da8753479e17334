"""Classes of choice models: what one is, and a file for each that is built in."""

from theory.classes.attention import ATTENTION
from theory.classes.base import Mixture, ModelClass
from theory.classes.consideration import CONSIDERATION
from theory.classes.logit import LOGIT
from theory.classes.rankings import RANKINGS
from theory.classes.tiers import TIERS

__all__ = [
    "ATTENTION",
    "BUILT_IN",
    "CONSIDERATION",
    "LOGIT",
    "RANKINGS",
    "TIERS",
    "Mixture",
    "ModelClass",
]

# A class may name those before it in its claim.
BUILT_IN: tuple[ModelClass, ...] = (CONSIDERATION, RANKINGS, LOGIT, ATTENTION, TIERS)
