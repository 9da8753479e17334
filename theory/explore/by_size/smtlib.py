"""Ground formulas as SMT-LIB text, over all tables, all models or all logit models."""

import itertools
from collections.abc import Iterable, Mapping, Sequence
from operator import mul

from flint import fmpq_mpoly_ctx

from theory import formulas
from theory.classic import attention_weights
from theory.explore.by_size.grounding import Grounder
from theory.explore.by_size.logit_space import LogitSpace, Tiers
from theory.explore.by_size.terms import (
    ONE,
    Atom,
    Formula,
    Junction,
    Linear,
    Term,
    all_of,
    any_of,
    conjuncts,
    negation,
    revenue_name,
)
from theory.explore.question import Question
from theory.subsets import NO_PURCHASE, bits
from theory.support.exact import Scalar, to_fast

# A numerator, and a denominator that is positive wherever the term is defined.
_Ratio = tuple[str, str]
_UNIT = "1.0"


def literal(value: Scalar) -> str:
    size = f"{abs(value.p)}.0" if value.q == 1 else f"(/ {abs(value.p)}.0 {value.q}.0)"
    return f"(- {size})" if value < 0 else size


def applied(op: str, parts: Iterable[str], empty: str) -> str:
    listed = list(parts)
    return f"({op} {' '.join(listed)})" if len(listed) > 1 else next(iter(listed), empty)


def _product(*factors: str) -> str:
    return applied("*", (factor for factor in factors if factor != _UNIT), _UNIT)


def _combination(coefficients: Mapping[str, Scalar]) -> str:
    parts = (_product(literal(factor), name) for name, factor in coefficients.items() if factor)
    return applied("+", parts, "0.0")


class Encoding:
    """The variables of a space of tables at one size, and formulas in terms of them.

    `tables` has a variable for each cell, and `csm` for each set. `mnl` and `attention` have one for
    each product, as has `iia` for given tiers. `symbols` are further unknowns, none negative.
    With `menus`, `tables` has only the cells of those assortments.
    """

    def __init__(
        self,
        space: str,
        size: int,
        tiers: Tiers | None = None,
        symbols: Sequence[str] = (),
        menus: Iterable[int] | None = None,
    ) -> None:
        self.space, self.size = space, size
        self.logit = LogitSpace(tiers or (0,) * size) if space in ("mnl", "iia") else None
        self.is_linear = space in ("tables", "csm")
        self._definitions: list[str] = []
        sets = range(1 << size)
        if space == "csm":
            self.variables = [f"weight_{mask}" for mask in sets]
            self.domain = [f"(= {applied('+', self.variables, '')} 1.0)"]
        elif space == "attention":
            self.variables = [f"attention_{product}" for product in bits(sets[-1])]
            self.domain = [f"(<= {name} 1.0)" for name in self.variables]
        elif self.logit:
            self.variables, self.domain = self.logit.variables, []
        else:
            offered = sets[1:] if menus is None else menus
            rows = [[f"p_{choice}_{mask}" for choice in [*bits(mask), 0]] for mask in offered]
            self.variables = list(itertools.chain(*rows))
            self.domain = [f"(= {applied('+', row, '')} 1.0)" for row in rows]
        self.domain += [f"({'>' if self.logit else '>='} {v} 0.0)" for v in self.variables]
        self.domain += [f"(>= {name} 0.0)" for name in symbols]
        self.unknowns = [*self.variables, *symbols]

    @classmethod
    def of(
        cls, question: Question, space: str, size: int, tiers: Tiers | None = None
    ) -> "Encoding":
        priced = bits((1 << size) - 1) if question.uses_revenues else ()
        return cls(space, size, tiers, [*map(revenue_name, priced)])

    def script(self, assertions: Iterable[str]) -> str:
        asserted = [f"(assert {text})" for text in assertions]
        declared = (f"(declare-fun {name} () Real)" for name in self.unknowns)
        return "\n".join([*declared, *self._definitions, *asserted])

    def table(self, values: Mapping[str, Scalar]) -> dict[int, dict[int, Scalar]]:
        """The table at given values of the variables, which may be of any field."""
        sets, one = range(1, 1 << self.size), 0 * values[self.variables[0]] + 1
        if self.space in ("csm", "attention"):
            listed = [values[name] for name in self.variables]
            weights = dict(enumerate(listed if self.space == "csm" else attention_weights(listed)))
            rows = {mask: formulas.choice_row(weights, mask) for mask in sets}
        elif self.logit:
            return self.logit.table(values, one)
        else:
            rows = {s: {c: values[f"p_{c}_{s}"] for c in [*bits(s), NO_PURCHASE]} for s in sets}
        return {0: {NO_PURCHASE: one}, **rows}

    def simplified(self, formula: Formula) -> Formula:
        """The formula with the atoms settled that are evident in this space."""
        if isinstance(formula, Junction):
            return (all_of if formula.op == "and" else any_of)(map(self.simplified, formula.parts))
        if self.logit and isinstance(formula, Atom) and isinstance(formula.term, Linear):
            truth = self.logit.evident(formula.term, formula.relation)
            return formula if truth is None else truth
        return formula

    def formula(self, formula: Formula) -> str:
        if isinstance(formula, bool):
            return str(formula).lower()
        if isinstance(formula, Atom):
            return f"({formula.relation.replace('==', '=')} {self._ratio(formula.term)[0]} 0.0)"
        return applied(formula.op, map(self.formula, formula.parts), "")

    def _shared(self, text: str) -> str:
        if not text.startswith("("):
            return text
        self._definitions.append(f"(define-fun t{len(self._definitions)} () Real {text})")
        return f"t{len(self._definitions) - 1}"

    def _sum(self, ratios: Iterable[_Ratio]) -> _Ratio:
        over: dict[str, list[str]] = {}
        for top, bottom in ratios:
            over.setdefault(bottom, []).append(top)
        (bottom, tops), *others = over.items() or [(_UNIT, [])]
        top = applied("+", tops, "0.0")
        for other, tops in others:
            bottom, other = self._shared(bottom), self._shared(other)
            top = f"(+ {_product(top, other)} {_product(applied('+', tops, ''), bottom)})"
            bottom = _product(bottom, other)
        return top, bottom

    def _ratio(self, term: Term) -> _Ratio:
        if isinstance(term, Linear):
            return self._linear(term)
        if term.op == "symbol":
            return term.args[0], _UNIT
        if term.op == "min":
            return self._minimum(term.args)
        if term.op == "+":
            return self._sum(map(self._ratio, term.args))
        top, bottom = self._ratio(term.args[-1])
        if term.op == "if":
            test = self.formula(term.args[0])
            guarded = bottom if bottom == _UNIT else f"(ite {test} {bottom} 1.0)"
            return f"(ite {test} {top} 0.0)", guarded
        if term.op == "*":
            factor = term.args[0]
            self.is_linear &= any(
                isinstance(t, Linear) and t.constant is not None for t in term.args
            )
            first, under = self._ratio(factor)
            return _product(first, top), _product(under, bottom)
        top = self._shared(top)
        magnitude = f"(ite (< {top} 0.0) (- {top}) {top})"
        if term.op == "abs":
            return magnitude, bottom
        self.is_linear = False
        first, under = self._ratio(term.args[0])
        signed = self._shared(_product(first, bottom))
        return f"(ite (< {top} 0.0) (- {signed}) {signed})", _product(under, magnitude)

    def _minimum(self, options: Sequence[tuple[Formula, Term]]) -> _Ratio:
        top, bottom, is_found = "0.0", _UNIT, "false"
        for guard, option in options:
            counts, (above, below) = self.formula(guard), map(self._shared, self._ratio(option))
            self.is_linear &= below == _UNIT
            is_smaller = f"(< {_product(above, bottom)} {_product(top, below)})"
            takes = f"(and {counts} (or (not {is_found}) {is_smaller}))"
            top = self._shared(f"(ite {takes} {above} {top})")
            if below != bottom:
                bottom = self._shared(f"(ite {takes} {below} {bottom})")
            is_found = "true" if guard is True else f"(or {is_found} {counts})"
        return top, bottom

    def _linear(self, term: Linear) -> _Ratio:
        if self.logit:
            top, bottom = map(self._polynomial, self.logit.ratio(term))
            return top, bottom
        if self.space == "tables":
            names = {(_UNIT if c == ONE else f"p_{c[0]}_{c[1]}"): f for c, f in term.terms}
            return _combination(names), _UNIT
        if term.constant is not None:
            return literal(term.constant), _UNIT
        scores = formulas.type_scores(self.size, dict(term.terms), to_fast(0))
        if self.space == "attention":
            chances = fmpq_mpoly_ctx.get(self.variables, "lex").gens()
            return self._polynomial(sum(map(mul, scores, attention_weights(chances)))), _UNIT
        return _combination(dict(zip(self.variables, scores))), _UNIT

    def _polynomial(self, polynomial: Scalar) -> str:
        monomials = {
            _product(
                *(name for name, power in zip(self.variables, powers) for _ in range(power))
            ): f
            for powers, f in polynomial.terms()
        }
        return _combination(monomials)


def assumed(question: Question, grounder: Grounder, encoding: Encoding) -> list[str]:
    """The space's own constraints, and every instance of the assumptions that it does not embody."""
    space = encoding.space
    claims = question.assumptions if space == "tables" else question.beyond(space)
    parts = (part for c in claims for each in grounder.instances(c) for part in conjuncts(each))
    return [
        *encoding.domain,
        *(encoding.formula(encoding.simplified(p)) for p in dict.fromkeys(parts)),
    ]


def plain_query(question: Question, grounder: Grounder, space: str) -> str:
    """A script, with no use of symmetry, that is `unsat` exactly if the claim holds at this size."""
    encoding = Encoding.of(question, space, grounder.size)
    failure = any_of(map(negation, grounder.instances(question.claim)))
    script = encoding.script([*assumed(question, grounder, encoding), encoding.formula(failure)])
    return f"(set-logic {'QF_LRA' if encoding.is_linear else 'QF_NRA'})\n{script}\n(check-sat)\n"
