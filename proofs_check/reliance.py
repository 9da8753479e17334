"""Which statements each proof uses, and which sections of the written arguments."""

from pathlib import Path

WRITTEN_ARGUMENTS = Path(__file__).with_name("arguments.md")

_CONSEQUENCES = ("lem-3.8", "lem-3.9", "random-utility", "submodular-demand")
_ONE_TYPE = ("One customer is enough", "The formulas", "Venn regions")

USES: dict[str, tuple[str, ...]] = {
    "id-harmonic": ("id-reciprocal",),
    "eq-7": ("id-alternating", "id-reciprocal"),
    "thm-3.1": ("eq-7",),
    "cor-3.2": ("thm-3.1",),
    "lem-3.3": ("id-alternating",),
    "cor-3.4": ("thm-3.1", "lem-3.3"),
    "small-sets": ("lem-3.3",),
    "thm-3.7-uniqueness": ("lem-3.3",),
    "thm-3.7-sufficiency": ("id-alternating", "thm-3.7-necessity"),
    "thm-3.7": ("thm-3.7-necessity", "thm-3.7-sufficiency", "thm-3.7-uniqueness"),
    **dict.fromkeys(_CONSEQUENCES, ("thm-3.7",)),
    "prop-4.2": ("thm-4.1",),
    "prop-4.3": ("prop-4.3-claim-1", "prop-4.3-claim-2"),
    "thm-4.4": ("thm-4.4-claim-1", "thm-4.4-claim-2"),
    "sharper-bound": ("thm-4.4-claim-1",),
}

SECTIONS: dict[str, tuple[str, ...]] = {
    **dict.fromkeys(("thm-3.1", "eq-7"), ("Theorem 3.1",)),
    **dict.fromkeys(("thm-3.7", "thm-3.7-sufficiency"), ("Theorem 3.7, sufficiency", *_ONE_TYPE)),
    **dict.fromkeys(("thm-3.7-necessity", *_CONSEQUENCES), _ONE_TYPE),
    **dict.fromkeys(
        ("id-alternating", "id-linear", "id-reciprocal", "id-harmonic", "lem-8.1"),
        ("The identities",),
    ),
}


def written_argument(title: str) -> str:
    """One section of the manual's page of arguments, in Markdown."""
    _, section = WRITTEN_ARGUMENTS.read_text("utf-8").split(f"# {title}\n")
    return section.partition("\n#")[0].strip()
