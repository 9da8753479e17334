"""The Coq definitions mean what the library computes.

Each test writes the library's answers on seeded inputs as claims about the definitions, and has Coq
prove them by evaluation. Coq must also refute some claims with an answer changed.
"""

import itertools
import random
from fractions import Fraction

import networkx as nx

import theory
from proofs_check.assistant.tools import OPTIONS, run
from reductions import IndependentSetReduction, VertexCoverReduction
from theory import AXIOMS, Axiom, ChoiceTable, Logit, Model, RankingModel, formulas
from theory.assortment import blocks
from theory.support.deadline import Deadline

AXIOM_NAMES = {
    "default_regularity": "default_regularity",
    "symmetric_cannibalization": "symmetric_cannibalization",
    "regularity": "regularity",
    "diminishing_cannibalization": "diminishing_cannibalization",
    "block_marschak": "block_marschak",
    "submodular_demand": "demand_is_submodular",
    "iia": "iia",
}


class Script:
    """Coq text about the products `names`, which are ordinals, or with `anchored` options of them."""

    def __init__(self, names, anchored=False, tables=()):
        self.names, self.tables, self.lines = list(names), tables, []
        count = len(self.names) - anchored
        self.N = f"option 'I_{count}" if anchored else f"'I_{count}"
        self.place = f"(oapp (@nat_of_ord _) {count})" if anchored else f"(@nat_of_ord {count})"
        self.sets = [
            [name for i, name in enumerate(self.names) if mask >> i & 1]
            for mask in range(1 << len(self.names))
        ]

    def data(self, kinds, value):
        """A Coq function of products (j), sets (S) and tables (t), from a Python function."""
        ranges = [{"j": self.names, "S": self.sets, "t": self.tables}[kind] for kind in kinds]
        values = [Fraction(value(*arguments)) for arguments in itertools.product(*ranges)]
        types = {"j": self.N, "S": f"{{set {self.N}}}", "t": f"'I_{len(self.tables)}"}
        keys = {"j": self.place, "S": f"key {self.place}", "t": "nat_of_ord"}
        binders, position = [], "0"
        for number, (kind, options) in enumerate(zip(kinds, ranges)):
            binders.append(f"(x{number} : {types[kind]})")
            position = f"({position}) * {len(options)} + {keys[kind]} x{number}"
        listed = "; ".join(f"Qmake ({v.numerator}) {v.denominator}" for v in values)
        name = f"data{len(self.lines)}"
        self.lines.append(f"Definition {name}_values := [:: {listed}].")
        body = f"entry R {name}_values ({position})%N"
        self.lines.append(f"Definition {name} {' '.join(binders)} := {body}.")
        return name

    def claim(self, text, truth=True):
        self.lines.append(f"Goal {'' if truth else '~ '}({text}). by_evaluation. Qed.")

    def agree(self, kinds, term, value):
        """`term`, in the variables x0, x1, …, is the Python function everywhere."""
        variables = " ".join(f"x{number}" for number in range(len(kinds)))
        data = self.data(kinds, value)
        self.claim(f"forall {variables}, {data} {variables} = {term}")
        return data

    def graph(self, graph):
        n = len(graph)
        cells = (str(graph.has_edge(u, v)).lower() for u in range(n) for v in range(n))
        test = f"nth false [:: {'; '.join(cells)}] (u * {n} + v)"
        self.lines.append(f"Definition edge (u v : 'I_{n}) := {test}.")

    def check(self, folder):
        head = ["From Coq Require Import QArith.", "From CSM Require Import Base Evaluation."]
        head += ["Close Scope Q_scope. Open Scope ring_scope."]
        lines = [*head, "Section Link. Variable R : realFieldType.", *self.lines, "End Link."]
        (folder / "Link.v").write_text("\n".join(lines) + "\n")
        is_accepted, output = run("compile", [*OPTIONS, "Link.v"], folder, Deadline(200))
        assert is_accepted, output + lines[int(output.split("line ")[1].split(",")[0]) - 1]


def shares(source, count):
    masses = [source.randint(0, 5) for _ in range(count)]
    masses[source.randrange(count)] += 1
    return [Fraction(mass, sum(masses)) for mass in masses]


def block_marschak(table, choice, offered):
    """The library's H, as a witness reports it."""
    term = "H0(S)" if choice is None else "H(j, S)"
    never = Axiom("never", f"all({term} > 99 for S in subsets(N) for j in N)")
    return next(
        found.left
        for found in never.violations(table)
        if list(found.bindings["S"]) == offered and choice in (None, found.bindings["j"])
    )


def test_probabilities_kernel_and_revenue(compiled_coq):
    n = 4
    source, coq = random.Random(0), Script("abcd")
    prices = {name: source.randint(0, 9) for name in coq.names}
    model = Model(coq.names, zip(coq.sets, shares(source, 1 << n)), prices)
    w, r = coq.data("S", lambda C: model.types.get(frozenset(C), 0)), coq.data("j", prices.get)
    coq.claim(f"is_model {w}")
    coq.agree("jS", f"P {w} x0 x1", model.probability)
    coq.agree("S", f"P0 {w} x0", lambda S: model.probability(None, S))
    coq.agree("S", f"revenue {w} {r} x0", model.revenue)
    coq.agree(
        "SS", f"conditional {w} x0 x1", lambda S, X: model.conditional(S).get(frozenset(X), 0)
    )
    coq.agree(
        "SS", "kernel R x0 x1", lambda C, S: formulas.kernel(n, len(C), len(S), n - len({*C, *S}))
    )
    potential = formulas.potential([model.types.get(frozenset(C), Fraction(0)) for C in coq.sets])
    coq.agree("S", f"potential {w} x0", lambda S: potential[coq.sets.index(S)])
    coq.agree("jS", f"as_mixed_logit {w} 7%:R x0 x1", theory.as_mixed_logit(model, 7).probability)
    chances = dict(zip(coq.names, shares(source, n)))
    attention = theory.independent_attention(chances).types
    gamma = coq.data("j", chances.get)
    coq.agree("S", f"attention {gamma} x0", lambda C: attention.get(frozenset(C), 0))
    off = coq.data("S", lambda S: model.revenue(S) + Fraction(coq.names == S, 10**9))
    coq.claim(f"forall S, {off} S = revenue {w} {r} S", False)
    coq.check(compiled_coq)


def test_blocks(compiled_coq):
    coq = Script("abcde")
    model = Model(coq.names, {("a", "b", "c"): "1/3", ("c", "d"): "2/3"}, dict.fromkeys("abcde", 1))
    w = coq.data("S", lambda C: model.types.get(frozenset(C), 0))
    together = {pair for block in blocks(model) for pair in itertools.product(block, block)}
    coq.agree("jj", f"(if x1 \\in block {w} x0 then 1 else 0)", lambda *pair: pair in together)
    coq.check(compiled_coq)


def tables():
    source, names = random.Random(0), list("abc")
    sets = [tuple(S) for S in Script(names).sets]
    yield Model(names, zip(sets, shares(source, 8))).table()
    yield Logit({"a": 1, "b": 2, "c": 3}).table()
    yield RankingModel(names, {("a", "b"): "1/2", ("c", "b", "a"): "1/2"}).table()
    yield ChoiceTable(names, {S: dict(zip(S, shares(source, len(S) + 1))) for S in sets})
    yield ChoiceTable(names, {S: dict.fromkeys(S, Fraction(1, max(2, len(S)))) for S in sets})
    # Regular in no purchase alone; then regular in the products alone.
    yield ChoiceTable(names, {S: {S[len(S) // 2]: 1} for S in sets[1:]})
    yield ChoiceTable(names, {S: dict.fromkeys(S, Fraction(1, 4 ** len(S))) for S in sets})


def test_block_marschak_polynomials_and_the_truth_of_each_axiom(compiled_coq):
    coq = Script("abc", tables=list(tables()))
    p = coq.data("tjS", ChoiceTable.probability)
    coq.claim(f"forall t, is_table ({p} t)")
    coq.agree("tS", f"H (idle ({p} x0)) x1", lambda table, S: block_marschak(table, None, S))
    coq.agree("tjS", f"H ({p} x0 x1) x2", block_marschak)
    for name, definition in AXIOM_NAMES.items():
        assert set(map(AXIOMS[name].holds, coq.tables)) == {True, False}
        holds = coq.data("t", AXIOMS[name].holds)
        coq.claim(f"forall t, {holds} t == 1 -> {definition} ({p} t)")
        coq.claim(f"forall t, {holds} t == 0 -> ~ {definition} ({p} t)")
    coq.check(compiled_coq)


def test_the_vertex_cover_reduction(compiled_coq):
    graph = nx.gnm_random_graph(4, 3, seed=0)
    model = VertexCoverReduction(graph).model
    coq = Script(model.products, anchored=True)
    coq.graph(graph)
    w = coq.agree("S", "cover_weights R edge x0", lambda C: model.types.get(frozenset(C), 0))
    r = coq.agree("j", "cover_revenues R x0", model.revenues.get)
    coq.agree("S", f"revenue {w} {r} x0", model.revenue)
    coq.claim(f"forall C, cover_weights R (fun u v => ~~ edge u v) C = {w} C", False)
    coq.check(compiled_coq)


def test_the_independent_set_reduction_and_its_way_back(compiled_coq):
    graph = nx.gnm_random_graph(4, 4, seed=1)
    reduction = IndependentSetReduction(graph)
    model, coq = reduction.model, Script(reduction.model.products)
    coq.graph(graph)
    w = coq.agree("S", "independent_weights R edge x0", lambda C: model.types.get(frozenset(C), 0))
    r = coq.agree("j", "independent_revenues R x0", model.revenues.get)
    coq.agree("S", f"revenue {w} {r} x0", model.revenue)
    coq.agree(
        "jS",
        "(if x0 \\in extracted edge x1 then 1 else 0)",
        lambda j, S: int(j) in reduction.independent_set(S),
    )
    alpha = max(map(len, nx.find_cliques(nx.complement(graph))))
    coq.claim(f"alpha edge = {alpha}%N")
    coq.claim(f"alpha edge = {alpha + 1}%N", False)
    coq.check(compiled_coq)
