"""Translating a claim's syntax tree into its checked form."""

import ast
import itertools
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.printing import printed
from theory.claims.source import MAX_NESTING, Source
from theory.claims.syntax import COUNTING, TRUE, Claim, Kind, Loop, Node, conjuncts
from theory.support.errors import InputError, quoted, suggestion
from theory.support.exact import exact

MAX_VARIABLES = 16
MAX_NODES = 5_000

_PRODUCT, _SET, _NUMBER, _TRUTH = Kind


class _Signature(NamedTuple):
    arguments: tuple[Kind, ...]
    usage: str
    result: Kind = _NUMBER


_SIGNATURES = {
    "P": _Signature((_PRODUCT, _SET), "P(j, S)"),
    "P0": _Signature((_SET,), "P0(S)"),
    "H": _Signature((_PRODUCT, _SET), "H(j, S)"),
    "H0": _Signature((_SET,), "H0(S)"),
    "len": _Signature((_SET,), "len(S)"),
    "abs": _Signature((_NUMBER,), "abs(x)"),
    "implies": _Signature((_TRUTH, _TRUTH), "implies(premise, conclusion)", _TRUTH),
    "weight": _Signature((_SET,), "weight(C)"),
    "r": _Signature((_PRODUCT,), "r(j)"),
    "Rev": _Signature((_SET,), "Rev(S)"),
    "comb": _Signature((_NUMBER, _NUMBER), "comb(m, k)"),
    "factorial": _Signature((_NUMBER,), "factorial(m)"),
    "harmonic": _Signature((_NUMBER,), "harmonic(m)"),
}
_QUANTIFIERS = {"all": _TRUTH, "any": _TRUTH} | dict.fromkeys(
    ["sum", "prod", "min", "max"], _NUMBER
)
WORDS = frozenset({"N", "subsets", *_SIGNATURES, *_QUANTIFIERS})
# A user's own variable or axiom may take one of these names, and then hides it.
HIDABLE = frozenset({"weight", "r", "Rev", "prod", "min", "max", "attention", *COUNTING})

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_SET_OPERATORS = {ast.BitOr: "union", ast.BitAnd: "meet", ast.Sub: "minus", ast.BitXor: "xor"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_FOREIGN = {
    ast.Attribute: "an attribute",
    ast.Subscript: "indexing",
    ast.Lambda: "a lambda",
    ast.IfExp: "a conditional expression",
    ast.GeneratorExp: "a loop outside all(…), any(…), sum(…) and the like",
}


def parse(text: str, named: Sequence[tuple[str, str]]) -> Claim:
    """Parse and type-check a claim, in which the `named` claims, each a name and a text, may stand.

    Each of those sees only the ones before it, so a later name cannot change its meaning.
    """
    root = _Translator(text, named, itertools.count(), itertools.count()).run()
    return Claim(text.strip(), root)


class _Translator:
    def __init__(
        self,
        text: str,
        named: Sequence[tuple[str, str]],
        slots: Iterator[int],
        nodes: Iterator[int],
        depth: int = 0,
    ) -> None:
        self.source = Source(text)
        self.definitions, self.slots, self.nodes, self.depth = named, slots, nodes, depth
        self.named = {name: place for place, (name, _) in enumerate(named)}  # the last of each name
        self.scope: dict[str, Node] = {}
        self.outer_names: set[str] = set()

    def avoid(self, outer_names: set[str]) -> None:
        """Rename variables that the claim around this axiom has too, or a witness would mix them up."""
        self.outer_names = outer_names
        names = [node for node in ast.walk(self.source.tree) if isinstance(node, ast.Name)]
        taken = outer_names | {node.id for node in names} | self.named.keys()
        for clash in sorted(outer_names - WORDS - self.named.keys()):
            free = next(name for i in itertools.count(2) if (name := f"{clash}{i}") not in taken)
            taken.add(free)
            for node in names:
                node.id = free if node.id == clash else node.id

    def run(self) -> Node:
        return self.typed(self.source.tree, _TRUTH)

    def fail(self, tree: ast.expr, cause: str) -> NoReturn:
        self.source.fail(tree, cause)

    def typed(self, tree: ast.expr, kind: Kind, usage: str = "") -> Node:
        node = self.translate(tree)
        if node.kind is not kind:
            hint = f"; the form is {usage}" if usage else ""
            self.fail(tree, f"expected {kind.value}, but this is {node.kind.value}{hint}")
        return node

    def translate(self, tree: ast.expr) -> Node:
        self.depth += 1
        if self.depth > MAX_NESTING:
            self.fail(tree, f"a claim is limited to {MAX_NESTING} levels of nesting")
        if next(self.nodes) > MAX_NODES:
            self.fail(tree, f"a claim is limited to {MAX_NODES:,} terms")
        node = replace(self._dispatch(tree), text=printed(tree))
        self.depth -= 1
        return node

    def _dispatch(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(value=bool(truth)):
                return Node("const", _TRUTH, value=truth)
            case ast.Constant(value=int() | float()):
                try:
                    return Node("const", _NUMBER, value=exact(printed(tree).replace("_", "")))
                except InputError as error:
                    self.fail(tree, str(error))
            case ast.Name():
                return self._name(tree)
            case ast.Set(elts=members):
                return Node("set", _SET, tuple(self.typed(item, _PRODUCT) for item in members))
            case ast.Dict(keys=[]):
                return Node("set", _SET)
            case ast.UnaryOp(op=ast.Not()):
                return Node("not", _TRUTH, (self.typed(tree.operand, _TRUTH),))
            case ast.UnaryOp(op=ast.USub()):
                return Node("neg", _NUMBER, (self.typed(tree.operand, _NUMBER),))
            case ast.UnaryOp(op=ast.UAdd()):
                return self.typed(tree.operand, _NUMBER)
            case ast.BoolOp():
                parts = tuple(self.typed(part, _TRUTH) for part in tree.values)
                return Node("and" if isinstance(tree.op, ast.And) else "or", _TRUTH, parts)
            case ast.BinOp():
                return self._binary(tree)
            case ast.Compare():
                return self._comparisons(tree)
            case ast.Call():
                return self._call(tree)
        self.fail(tree, f"{_FOREIGN.get(type(tree), 'this')} is not part of the claim language")

    def _name(self, tree: ast.Name) -> Node:
        if tree.id in self.scope:
            return self.scope[tree.id]
        if tree.id == "N":
            return Node("N", _SET)
        if tree.id in self.named:
            *earlier, (_, text) = self.definitions[: self.named[tree.id] + 1]
            inner = _Translator(text, earlier, self.slots, self.nodes, self.depth)
            inner.avoid(self.outer_names | self.scope.keys())
            return inner.run()
        if tree.id in WORDS:
            self.fail(tree, f"{tree.id} is a function and needs arguments")
        hint = suggestion(tree.id, ["N", *self.scope, *self.named])
        self.fail(tree, f"the name {quoted(tree.id)} is not an axiom or bound by a `for`{hint}")

    def _binary(self, tree: ast.BinOp) -> Node:
        left, operator = self.translate(tree.left), type(tree.op)
        if left.kind is _SET and operator in _SET_OPERATORS:
            right = self.typed(tree.right, _SET, "S - {j} or S | {j} for one product")
            return Node(_SET_OPERATORS[operator], _SET, (left, right))
        if left.kind is not _NUMBER or operator not in _ARITHMETIC:
            hint = "; a power is **" if operator is ast.BitXor else ""
            self.fail(tree, f"this operator does not apply to {left.kind.value}{hint}")
        right = self.typed(tree.right, _NUMBER)
        if operator is ast.Pow and right.varies:
            self.fail(tree.right, "an exponent cannot depend on probabilities or revenues")
        node = Node(_ARITHMETIC[operator], _NUMBER, (left, right))
        if operator is ast.Pow:
            self._check_power(tree, node)
        return node

    def _check_power(self, tree: ast.expr, node: Node) -> None:
        """Work out what is constant now, while an error can still point at its place."""
        base, exponent = (
            part if all(n.kind is _NUMBER and not n.loops for n in part.walk()) else None
            for part in node.args
        )
        if exponent is not None:
            constant = replace(node, args=(base or Node("const", _NUMBER, value=1), exponent))
            try:
                Evaluator(NoCells(0)).compile(constant)([])
            except InputError as error:
                self.fail(tree, str(error))
            except ZeroDivisionError:
                return

    def _comparisons(self, tree: ast.Compare) -> Node:
        trees = [tree.left, *tree.comparators]
        sides = [self.translate(side) for side in trees]
        for shared in sides[1:-1]:  # each stands in two comparisons, so it counts twice
            if any(next(self.nodes) > MAX_NODES for _ in shared.walk()):
                self.fail(tree, f"a claim is limited to {MAX_NODES:,} terms")
        links = []
        for place, operator in enumerate(tree.ops):
            link = self._comparison(tree, operator, sides[place], sides[place + 1])
            alone = ast.Compare(trees[place], [operator], [trees[place + 1]])
            links.append(replace(link, text=printed(alone)))
        return links[0] if len(links) == 1 else Node("and", _TRUTH, tuple(links))

    def _comparison(self, tree: ast.expr, operator: ast.cmpop, left: Node, right: Node) -> Node:
        kinds = (left.kind, right.kind)
        if isinstance(operator, ast.In | ast.NotIn):
            if kinds != (_PRODUCT, _SET):
                self.fail(tree, "`in` needs a product on its left and a set on its right")
            member = Node("sets", _TRUTH, (left, right), "<=")
            return member if isinstance(operator, ast.In) else Node("not", _TRUTH, (member,))
        if type(operator) not in _RELATIONS:
            self.fail(tree, "`is` is not part of the claim language; use ==")
        relation = _RELATIONS[type(operator)]
        if left.kind is not right.kind:
            self.fail(tree, f"cannot compare {left.kind.value} with {right.kind.value}")
        if left.kind in (_PRODUCT, _TRUTH) and relation not in ("==", "!="):
            # Without an order on products every claim is symmetric, which the provers rely on.
            self.fail(tree, f"{left.kind.value} has no order; only == and != apply")
        op = {_NUMBER: "compare", _TRUTH: "iff"}.get(left.kind, "sets")
        return Node(op, _TRUTH, (left, right), relation)

    def _call(self, tree: ast.Call) -> Node:
        if not isinstance(tree.func, ast.Name):
            what = _FOREIGN.get(type(tree.func), "this call")
            self.fail(tree.func, f"{what} is not part of the claim language")
        name = tree.func.id
        if name == "subsets":
            self.fail(tree, "subsets(S) can only follow `for … in`")
        if name not in WORDS - {"N"}:
            hint = suggestion(name, WORDS - {"N"})
            self.fail(tree.func, f"{quoted(name)} is not a function of the claim language{hint}")
        if name in self.scope or name in self.named:
            self.fail(tree.func, f"your own {quoted(name)} hides the function of that name")
        if name not in _QUANTIFIERS:
            return self._function(name, tree)
        match tree:
            case ast.Call(args=[ast.GeneratorExp() as loop], keywords=[]):
                return self._quantifier(name, loop)
            case ast.Call(args=[_, _, *_], keywords=[]) if name in ("min", "max"):
                return Node(name, _NUMBER, tuple(self.typed(item, _NUMBER) for item in tree.args))
        listed = f"{name}(x, y, …) or " if name in ("min", "max") else ""
        self.fail(tree, f"the form is {listed}{name}(… for x in …), without square brackets")

    def _function(self, name: str, tree: ast.Call) -> Node:
        kinds, usage, result = _SIGNATURES[name]
        if tree.keywords or len(tree.args) != len(kinds):
            self.fail(tree, f"the form is {usage}")
        arguments = tuple(self.typed(item, kind, usage) for item, kind in zip(tree.args, kinds))
        if name in COUNTING and any(argument.varies for argument in arguments):
            self.fail(tree, f"{name} cannot depend on probabilities or revenues")
        if name == "weight":
            others = Node("minus", _SET, (Node("N", _SET, text="N"), *arguments))
            return Node("H0", _NUMBER, (others,))
        return Node(name, result, arguments)

    def _quantifier(self, name: str, tree: ast.GeneratorExp) -> Node:
        outer = dict(self.scope)
        loops, guards = [], []
        for generator in tree.generators:
            loop = self._bind(generator)
            filters = [
                part for test in generator.ifs for part in conjuncts(self.typed(test, _TRUTH))
            ]
            loops.append(replace(loop, filters=tuple(f for f in filters if not f.varies)))
            guards += [condition for condition in filters if condition.varies]
        body = self.typed(tree.elt, _QUANTIFIERS[name])
        self.scope = outer
        guard = Node("and", _TRUTH, tuple(guards)) if guards else TRUE
        return Node(name, _QUANTIFIERS[name], (guard, body), loops=tuple(loops))

    def _bind(self, generator: ast.comprehension) -> Loop:
        target = generator.target
        if generator.is_async or not isinstance(target, ast.Name):
            self.fail(target, "a `for` binds one name")
        is_taken = target.id in WORDS | self.named.keys() and target.id not in HIDABLE
        if is_taken or target.id in self.scope:
            self.fail(target, f"the name {quoted(target.id)} is already in use")
        if len(self.scope) >= MAX_VARIABLES:
            self.fail(target, f"a claim is limited to {MAX_VARIABLES} nested variables")
        match generator.iter:
            case ast.Call(func=ast.Name(id="subsets"), args=[domain], keywords=[]):
                kind = _SET
            case ast.Call(func=ast.Name(id="subsets")):
                self.fail(generator.iter, "the form is subsets(S)")
            case domain:
                kind = _PRODUCT
        loop = Loop(next(self.slots), kind, self.typed(domain, _SET), name=target.id)
        self.scope[target.id] = Node("var", kind, value=loop.slot)
        return loop
