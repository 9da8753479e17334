"""Results that hold for every n, each with its assumption. The classes are those of the examples."""

_SETS, _EACH = "for S in subsets(N)", "for S in subsets(N) for j in S"
_OF_CLASSES = {
    "consideration": "regularity symmetric_cannibalization diminishing_cannibalization",
    "rankings": "regularity submodular_demand diminishing_cannibalization subadditive",
    "luce": "iia threshold_improves",
    "mnl": "threshold_improves",
    "mixed_logit": "regularity",
    "manzini_mariotti": "regularity i_asymmetry i_independence",
    "categories": "regularity i_asymmetry",
    "weighted": "regularity diminishing_cannibalization",
    "regularity": "subadditive",
}
_JOINS = f"Rev(S | {{j}}) >= Rev(S) {_SETS} for j in N - S"
FOR_EVERY_N = [
    *((assume, claim) for assume, claims in _OF_CLASSES.items() for claim in claims.split()),
    ("csm", f"all(Rev(S) <= max(r(j) for j in S) {_SETS} if S != {{}})"),
    ("csm", f"all(Rev(S) <= sum(r(j) * P(j, {{j}}) for j in S) {_SETS})"),
    ("csm", f"all({_JOINS} if all(r(j) >= r(k) for k in S))"),
    ("csm", f"all(implies(P(j, {{j}}) > 0, P(j, S) > 0) {_EACH})"),
    ("csm", f"all(P(j, S) == sum(weight(C) / len(C & S) for C in subsets(N) if j in C) {_EACH})"),
    ("regularity", f"all(P(j, S) <= min(P(j, {{j, k}}) for k in S) {_EACH})"),
    ("mnl", f"all({_JOINS} if r(j) >= Rev(S))"),
    ("mnl", f"all(1 / P0(S) - 1 == sum(P(j, {{j}}) / P0({{j}}) for j in S) {_SETS})"),
    ("attention", f"all(P0(S | T) >= P0(S) * P0(T) {_SETS} for T in subsets(N))"),
]
GOALS = [
    *((assume, "rum") for assume in ("manzini_mariotti", "categories", "weighted")),
    (
        "mnl",
        f"all(Rev(T) <= Rev(S) {_SETS} if all(Rev(S | {{j}}) <= Rev(S) for j in N - S)"
        " and all(Rev(S - {j}) <= Rev(S) for j in S) for T in subsets(N))",
    ),
]
