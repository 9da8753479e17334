"""A question as a statement in Coq. This is what a verdict from Coq trusts, so it reads nothing but
the claim's tree, and uses nothing of the provers."""

import re
from collections.abc import Iterable, Mapping, Sequence
from fractions import Fraction

from theory.claims.names import DefinedClass, Parameter, Sort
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

_WHY = {
    "csm": "By thm_3_7 in Statements.v, p meets these two axioms exactly if it is a consideration set model.",
    "rum": "By falmagne in Statements.v, p meets this axiom exactly if it is a mixture of rankings.",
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
    "given 0": (0, "{}"), "given 1": (10, "{} {}"), "given 2": (10, "{} {} {}"),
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
Variable CoFixpoint IF isn nosimpl Customer customer weight is_order is_distribution is_table
finType realFieldType"""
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


def _fresh(name: str, used: Iterable[str]) -> str:
    """The user's name, with primes if Coq or another variable has it."""
    name, taken = name if re.fullmatch(r"[A-Za-z][A-Za-z0-9_]*", name) else "x", {*_TAKEN, *used}
    while name in taken:
        name += "'"
    return name


def classes_in(claims: Iterable[Claim]) -> list[DefinedClass]:
    nodes = (node for claim in claims for node in claim.root.walk())
    return list(dict.fromkeys(node.value for node in nodes if node.op == "member"))


def parameter_names(claims: Iterable[Claim]) -> dict[Parameter, str]:
    names: dict[Parameter, str] = {}
    for parameter in (each for defined in classes_in(claims) for each in defined.parameters):
        names[parameter] = _fresh(parameter.name, names.values())
    return names


class Writer:
    """Conditions are Booleans. Coq divides by zero, so a comparison also says that it does not.

    With `is_claim`, a class stands for "some parameters"; otherwise they are bound outside.
    """

    def __init__(self, parameters: Mapping[Parameter, str] = {}, is_claim: bool = False) -> None:
        self._names: dict[int, str] = {}
        self._parameters, self._is_claim = parameters, is_claim

    def form(self, name: str, *parts: object) -> str:
        level, pattern = FORMS[name]
        text = Text(
            pattern.format(*(part if isinstance(part, Text) else Text(part) for part in parts))
        )
        text.level = level
        return text

    def bound(self, loop: Loop) -> str:
        used = [*self._names.values(), *self._parameters.values()]
        return self._names.setdefault(loop.slot, _fresh(loop.name, used))

    def parameter(self, parameter: Parameter) -> str:
        name = self._parameters[parameter]
        return f"({name} customer)" if parameter.is_mixed else name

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
            group = self.text(node.args[0])  # which may hold numbers of R, among these counts
            return f"#|{group!s}|" if node.args[0].op == "var" else f"#|({group!s})%R|", "0"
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
            case "setting" | "amount":
                return self.form(f"given {len(parts)}", self.parameter(node.value), *parts)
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
        if node.op == "member":
            return self._member(node.value)
        if node.op == "and" and node.args:
            return _conjunction(map(self.proposition, node.args))
        if node.op not in ("all", "implies"):
            return f"{self.text(node):70}"
        words = []
        for loop in node.loops:
            words += [f"forall {self.bound(loop)} : {TYPES[loop.kind]},"]
            words += [f"{test:70} ->" for test in self.tests(loop)]
        words += [f"{self.text(premise):70} ->" for premise in conjuncts(node.args[0])]
        return f"({' '.join(words)}\n  {self.proposition(node.args[1])})"

    # A user's class.

    def binders(self, parameters: Iterable[Parameter]) -> str:
        results = {Sort.NUMBER: "R", Sort.PRODUCT: "N"}

        def binder(each: Parameter) -> str:
            types = ["Customer"] * each.is_mixed + [TYPES[kind] for kind in each.indices]
            types.append(results.get(each.sort, TYPES[Kind.SET]))
            return f"({self._parameters[each]} : {' -> '.join(types)})"

        return " ".join(map(binder, parameters))

    def conditions(self, defined: DefinedClass, are_mixed: bool) -> dict[object, str]:
        """Those on the shared parameters, or on the customers. Each is under what it comes from."""
        found: dict[object, str] = {}
        for each in defined.mixed if are_mixed else defined.shared:
            found |= {each: f"is_order {self.parameter(each)}"} if each.sort is Sort.ORDER else {}
        for rule in (rule for rule in defined.asserts if rule.is_mixed == are_mixed):
            found[rule] = Writer(self._parameters).proposition(rule.body)
        if (sales := defined.sales) and are_mixed == bool(defined.mixed):
            own, everything = Writer(self._parameters), Node("N", Kind.SET)
            j = own.bound(Loop(0, Kind.PRODUCT, everything, name="j"))
            offered = own.bound(Loop(1, Kind.SET, everything, name="S"))
            opening = f"forall ({offered} : {{set N}}) ({j} : N), {j} \\in {offered} ->"
            chance = f"{own.text(sales.body):29}"
            if has_value := own.defined(sales.body):
                found["defined"] = f"({opening} {own.joined('and', has_value, 'true'):70})"
            mean = f"= \\sum_customer weight customer * {chance}" if are_mixed else f"== {chance}"
            table: dict[object, str] = {"sales": f"({opening}\n    p {j} {offered} {mean})"}
        else:
            table = {}
        if are_mixed:
            found = {key: f"(forall customer : Customer, {text})" for key, text in found.items()}
        return {**({"weight": "is_distribution weight"} if are_mixed else {}), **found, **table}

    def _member(self, defined: DefinedClass) -> str:
        parts = [*self.conditions(defined, False).values()]
        if defined.mixed:
            customers = "(Customer : finType) (weight : Customer -> R)"
            inner = _conjunction(self.conditions(defined, True).values())
            parts.append(f"(exists {customers} {self.binders(defined.mixed)},\n  {inner})")
        if self._is_claim and defined.shared:
            return f"(exists {self.binders(defined.shared)},\n  {_conjunction(parts)})"
        return _conjunction(parts)


def _conjunction(parts: Iterable[str]) -> str:
    return "(" + (" /\\\n  ".join(parts) or "True") + ")"


def proposition(claim: Claim, names: Mapping[Parameter, str] = {}, is_claim: bool = True) -> str:
    """In R, N, the table p, the revenues r if it reads them, and the parameters with these names."""
    return Writer(names, is_claim).proposition(claim.root)


def comment(text: str) -> str:
    """Nothing in it can end it, or open a string."""
    plain = "".join(c if c.isprintable() else " " for c in " ".join(text.split()))
    return "(* " + plain.replace('"', "'").replace("*)", "* )").replace("(*", "( *") + " *)"


def _comments(role: str, claim: Claim) -> list[str]:
    texts = filter(None, [f"{role}: {claim.text}", _WHY.get(claim.text)])
    return [f"  {comment(text)}" for text in texts]


def statement(assumptions: Sequence[Claim], claim: Claim) -> str:
    uses_revenues = any(each.root.uses_revenues for each in (*assumptions, claim))
    lines = [
        "Definition statement :=",
        "  forall (R : realFieldType) (N : finType) (p : N -> {set N} -> R)"
        + (" (r : N -> R)," if uses_revenues else ","),
        "  (0 < #|N|)%N -> is_table p ->" + (" (forall j, 0 <= r j) ->" if uses_revenues else ""),
    ]
    names = parameter_names([*assumptions, claim])
    if shared := [each for defined in classes_in(assumptions) for each in defined.shared]:
        lines.append(f"  forall {Writer(names).binders(shared)},")
    for given in assumptions:
        lines += [*_comments("Assume", given), f"  {proposition(given, names, False)} ->"]
    return "\n".join([*lines, *_comments("Claim", claim), f"  {proposition(claim, names)}."])
