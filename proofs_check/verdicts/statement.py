"""A question as a statement in Coq. This is what a verdict from Coq trusts, so it reads nothing but
the claim's tree, and uses nothing of the provers."""

import re
from collections.abc import Sequence
from fractions import Fraction

from theory.claims.syntax import Claim, Loop, Node, conjuncts
from theory.claims.words import Kind

MAX_DIGITS = 60

# Built-in names are reserved, so no other condition has one of these as its text.
NAMED = {
    "csm": "(default_regularity p /\\ symmetric_cannibalization p)",
    "rum": "(block_marschak p)",
    "submodular_demand": "(demand_is_submodular p)",
} | {
    name: f"({name} p)"
    for name in (
        *("default_regularity", "symmetric_cannibalization", "regularity", "iia", "mnl"),
        *("diminishing_cannibalization", "block_marschak"),
        *(f"{kind}_stochastic_transitivity" for kind in ("weak", "moderate", "strong")),
    )
}

# Each form has its level, as in Coq's notations, and each blank the highest that needs no brackets.
# fmt: off
FORMS = {
    "P": (10, "p {} {}"), "P0": (10, "idle p {}"), "H": (10, "H (p {}) {}"),
    "H0": (10, "H (idle p) {}"), "r": (10, "r {}"), "Rev": (10, "Rev p r {}"),
    "len": (2, "#|{:99}|%:R"), "zero": (0, "0"), "one": (0, "1"), "whole": (2, "{}%:R"),
    "+": (50, "{:50} + {:40}"), "-": (50, "{:50} - {:40}"), "neg": (35, "- {:10}"),
    "*": (40, "{:40} * {:29}"), "/": (40, "{:40} / {:29}"), "**": (29, "{:10} ^+ {}%N"),
    "abs": (10, "abs {}"), "min": (10, "lesser {} {}"), "max": (10, "greater {} {}"),
    "power": (10, "power {} {}%N {}%N"), "comb": (2, "'C({}, {})%:R"),
    "factorial": (2, "({}`!)%N%:R"), "harmonic": (10, "harm R {}%N"),
    "if": (200, "if {:99} then {:99} else {:99}"),
    "N": (0, "[set: N]"), "none": (0, "(set0 : {{set N}})"), "single": (0, "[set {}]"),
    "union": (52, "{:10} :|: {:10}"), "meet": (48, "{:10} :&: {:10}"),
    "minus": (50, "{:10} :\\: {:10}"), "select": (0, "[set {} : N | {:99}]"),
    "true": (0, "true"), "false": (0, "false"), "not": (35, "~~ {:10}"),
    "and": (40, "{:35} && {:35}"), "or": (50, "{:35} || {:35}"), "implies": (55, "{:35} ==> {:35}"),
    "in": (70, "{} \\in {:52}"), "subset": (70, "{:52} \\subset {:52}"),
    "same product": (70, "{} == {}"), "same set": (70, "{:52} == {:52}"),
    "same truth": (70, "{} == {}"), "compare": (70, "{:50} {} {:50} :> R"),
    "all loop": (0, "[forall ({} : {} | {:99}), {:99}]"),
    "any loop": (0, "[exists ({} : {} | {:99}), {:99}]"),
    "sum loop": (99, "\\sum_({} : {} | {:99}) {:10}"),
    "prod loop": (99, "\\prod_({} : {} | {:99}) {:10}"),
    "min loop": (10, "least (fun {0} : {1} => {2:99}) (fun {0} => {3:99})"),
    "max loop": (10, "greatest (fun {0} : {1} => {2:99}) (fun {0} => {3:99})"),
}
_KEYWORDS = """as at by cofix else end exists exists2 fix for forall fun if in is let match of return
then using where with mod Prop SProp Set Type Axiom Definition Fixpoint Hypothesis Parameter Theorem
Variable CoFixpoint IF isn nosimpl"""
# fmt: on
_OURS = " ".join([*(text for _, text in FORMS.values()), *NAMED.values(), _KEYWORDS])
_TAKEN = {*re.findall(r"(?<!')\b[A-Za-z]\w*", _OURS)}
TYPES = {Kind.PRODUCT: "N", Kind.SET: "{set N}"}


class Unstated(Exception):
    """A part of a question that has no form in Coq."""


class Text(str):
    """It takes brackets in a blank of a lower level."""

    level = 0

    def __format__(self, most: str) -> str:
        return str(self) if self.level <= int(most or 2) else f"({self!s})"


def _added(left: str, right: str) -> str:
    return right if left == "0" else left if right == "0" else f"({left} + {right})"


class Writer:
    """Conditions are Booleans. Coq divides by zero, so a comparison also says that it does not."""

    def __init__(self) -> None:
        self._names: dict[int, str] = {}

    def form(self, name: str, *parts: object) -> str:
        level, pattern = FORMS[name]
        text = Text(
            pattern.format(*(part if isinstance(part, Text) else Text(part) for part in parts))
        )
        text.level = level
        return text

    def bound(self, loop: Loop) -> str:
        """The user's name, with primes if Coq or another variable has it."""
        name = loop.name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", loop.name) else "x"
        while loop.slot not in self._names:
            if name not in _TAKEN and name not in self._names.values():
                self._names[loop.slot] = name
            name += "'"
        return self._names[loop.slot]

    def variable(self, node: Node) -> str:
        return self._names[node.value]

    def joined(self, op: str, parts: Sequence[str], neutral: str) -> str:
        first, *others = [part for part in parts if part != self.form(neutral)] or [
            self.form(neutral)
        ]
        return self.form(op, first, self.joined(op, others, neutral)) if others else first

    def tests(self, loop: Loop) -> list[str]:
        self.bound(loop)
        name = self.variable(Node("var", loop.kind, value=loop.slot))
        relation = "in" if loop.kind is Kind.PRODUCT else "subset"
        within = (
            [] if loop.domain.op == "N" else [self.form(relation, name, self.text(loop.domain))]
        )
        return [*within, *map(self.text, loop.filters)]

    def _over(self, op: str, node: Node, body: "Node | str", start: int = 0) -> str:
        """One of a node's loops and those after it. An extreme skips a loop with nothing in it."""
        loop, is_last = node.loops[start], start == len(node.loops) - 1
        tests = self.tests(loop)
        if is_last:
            tests += map(self.text, conjuncts(node.args[0]))
            inner = body if isinstance(body, str) else self.text(body)
        else:
            inner = self._over(op, node, body, start + 1)
            tests += (
                [self._over("any", node, self.form("true"), start + 1)]
                if op in ("min", "max")
                else []
            )
        return self.form(
            f"{op} loop",
            self.bound(loop),
            TYPES[loop.kind],
            self.joined("and", tests, "true"),
            inner,
        )

    def _whole(self, value: int) -> str:
        """Coq's counts are unary, so a large one is written in powers of 1000."""
        if value >= 10**MAX_DIGITS:
            raise Unstated(f"a number has over {MAX_DIGITS} digits")
        if value <= 1000:
            return self.form(*(["zero"], ["one"], ["whole", value])[min(value, 2)])
        thousands = self.form("*", self._whole(value // 1000), self._whole(1000))
        return self.form("+", thousands, self._whole(value % 1000)) if value % 1000 else thousands

    def _count(self, node: Node) -> tuple[str, str]:
        """A whole number as one count minus another."""
        if node.op == "const" and Fraction(node.value).denominator == 1 and node.value <= 1000:
            return str(int(node.value)), "0"
        if node.op == "len":
            return f"#|{self.text(node.args[0])!s}|", "0"
        if node.op not in ("+", "-", "*", "neg"):
            raise Unstated(f"`{node.text}` must be a sum or product of sizes and whole numbers")
        (a, b), (c, d) = [("0", "0"), *map(self._count, node.args)][-2:]
        if node.op == "*":
            return f"({a} * {c} + {b} * {d})", f"({a} * {d} + {b} * {c})" if {b, d} != {
                "0"
            } else "0"
        c, d = (c, d) if node.op == "+" else (d, c)
        return _added(a, c), _added(b, d)

    def defined(self, node: Node) -> list[str]:
        """The conditions under which a number has a value."""
        if (
            node.kind is not Kind.NUMBER
            or node.op == "const"
            or node.word.reads
            or node.op == "len"
        ):
            return []
        if node.loops:
            self.text(node)  # which names its variables
            inner = self.joined("and", self.defined(node.args[1]), "true")
            each = [] if inner == self.form("true") else [self._over("all", node, inner)]
            return each + (
                [self._over("any", node, self.form("true"))] if node.op in ("min", "max") else []
            )
        if node.op == "if":
            branches = [self.joined("and", self.defined(part), "true") for part in node.args[1:]]
            is_total = set(branches) == {self.form("true")}
            return [] if is_total else [self.form("if", self.text(node.args[0]), *branches)]
        found = [condition for part in node.args for condition in self.defined(part)]
        if node.op == "/" and not (node.args[1].op == "const" and node.args[1].value):
            found.append(self.form("compare", self.text(node.args[1]), "!=", self.form("zero")))
        counted = () if node.word.fixed_from is None else node.args[node.word.fixed_from :]
        for plus, minus in map(self._count, counted):
            if minus != "0":
                options = [f"({minus} <= {plus})%N"]
                if node.op == "**":
                    options.append(
                        self.form("compare", self.text(node.args[0]), "!=", self.form("zero"))
                    )
                found.append(self.joined("or", options, "false"))
        return found

    def _related(self, node: Node) -> str:
        (left, right), relation = map(self.text, node.args), node.value
        if node.args[0].kind is not node.args[1].kind:
            return self.form("in", left, right)
        kind = {Kind.PRODUCT: "product", Kind.SET: "set", Kind.TRUTH: "truth"}[node.args[0].kind]
        same = self.form(f"same {kind}", left, right)
        if relation in ("==", "!="):
            return same if relation == "==" else self.form("not", same)
        inside = self.form("subset", *((left, right) if "<" in relation else (right, left)))
        return inside if "=" in relation else self.form("and", inside, self.form("not", same))

    def text(self, node: Node) -> str:
        if node.op == "select" and [
            Node("var", Kind.PRODUCT, value=e.slot) for e in node.loops
        ] == [node.args[1]]:
            tests = [*self.tests(node.loops[0]), *map(self.text, conjuncts(node.args[0]))]
            return self.form("select", self.bound(node.loops[0]), self.joined("and", tests, "true"))
        if node.op == "select":
            new = Loop(-1 - node.loops[0].slot, Kind.PRODUCT, node, name="member")
            is_it = Node(
                "sets", Kind.TRUTH, (Node("var", Kind.PRODUCT, value=new.slot), node.args[1]), "=="
            )
            return self.form("select", self.bound(new), self._over("any", node, is_it))
        if node.loops and f"{node.op} loop" in FORMS:
            return self._over(node.op, node, node.args[1])
        if node.op in ("**", "comb", "factorial", "harmonic"):
            counts = list(map(self._count, node.args[node.word.fixed_from :]))
            plain = [plus if minus == "0" else f"({plus} - {minus})" for plus, minus in counts]
            if node.op != "**":
                return self.form(node.op, *plain)
            base = self.text(node.args[0])
            return (
                self.form("**", base, *plain)
                if counts[0][1] == "0"
                else self.form("power", base, *counts[0])
            )
        match node.op:
            case "var":
                return self.variable(node)
            case "const" if node.kind is Kind.TRUTH:
                return self.form("true" if node.value else "false")
            case "const":
                top, bottom = map(self._whole, Fraction(node.value).as_integer_ratio())
                return top if bottom == self.form("one") else self.form("/", top, bottom)
            case "sets" | "iff":
                return self._related(node)
        parts = list(map(self.text, node.args))
        match node.op:
            case "compare":
                defined = [condition for side in node.args for condition in self.defined(side)]
                return self.joined(
                    "and",
                    [*dict.fromkeys(defined), self.form("compare", parts[0], node.value, parts[1])],
                    "true",
                )
            case "set":
                return self.joined("union", [self.form("single", part) for part in parts], "none")
            case "xor":
                return self.form(
                    "union", self.form("minus", *parts), self.form("minus", *parts[::-1])
                )
            case "and" | "or" | "min" | "max":
                return self.joined(node.op, parts, "false" if node.op == "or" else "true")
        if node.op not in FORMS or node.loops:
            raise Unstated(f"`{node.text}` has no form in Coq")
        return self.form(node.op, *parts)

    def proposition(self, node: Node) -> str:
        """The outer quantifiers and conjunctions as Coq's own, which are easier to read."""
        if node.text in NAMED:
            return NAMED[node.text]
        if node.op == "and" and node.args:
            return "(" + " /\\\n  ".join(map(self.proposition, node.args)) + ")"
        if node.op not in ("all", "implies"):
            return f"{self.text(node):70}"
        words = []
        for loop in node.loops:
            words += [f"forall {self.bound(loop)} : {TYPES[loop.kind]},"]
            words += [f"{test:70} ->" for test in self.tests(loop)]
        words += [f"{self.text(premise):70} ->" for premise in conjuncts(node.args[0])]
        return f"({' '.join(words)}\n  {self.proposition(node.args[1])})"


def proposition(claim: Claim) -> str:
    """In R, N, the table p, and the revenues r if it reads them."""
    return Writer().proposition(claim.root)


def comment(text: str) -> str:
    """Nothing in it can end it, or open a string."""
    plain = "".join(c if c.isprintable() else " " for c in " ".join(text.split()))
    return "(* " + plain.replace('"', "'").replace("*)", "* )").replace("(*", "( *") + " *)"


def statement(assumptions: Sequence[Claim], claim: Claim) -> str:
    uses_revenues = any(each.root.uses_revenues for each in (*assumptions, claim))
    lines = [
        "Definition statement :=",
        "  forall (R : realFieldType) (N : finType) (p : N -> {set N} -> R)"
        + (" (r : N -> R)," if uses_revenues else ","),
        "  (0 < #|N|)%N -> is_table p ->" + (" (forall j, 0 <= r j) ->" if uses_revenues else ""),
    ]
    for assumption in assumptions:
        lines += [f"  {comment(f'Assume: {assumption.text}')}", f"  {proposition(assumption)} ->"]
    return "\n".join([*lines, f"  {comment(f'Claim: {claim.text}')}", f"  {proposition(claim)}."])
