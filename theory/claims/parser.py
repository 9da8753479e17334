"""Translating a claim's syntax tree into its checked form."""

import ast
import itertools
import re
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple, NoReturn

from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.printing import joined, printed
from theory.claims.source import MAX_LENGTH, MAX_NESTING, Source
from theory.claims.syntax import TRUE, Claim, Loop, Node, conjuncts
from theory.claims.words import WORDS, Kind, Word
from theory.support.errors import InputError, quoted, suggestion
from theory.support.exact import exact

MAX_VARIABLES = 16
MAX_NODES = 5_000

_PRODUCT, _SET, _NUMBER, _TRUTH = Kind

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


class Named(NamedTuple):
    """A claim that others may name. With `is_reserved`, no variable may take the name."""

    name: str
    text: str
    is_reserved: bool = True


def functions() -> dict[str, Word]:
    return {name: word for name, word in WORDS.items() if word.usage}


def is_reserved(name: str) -> bool:
    """Whether this is a word that a user's variable or axiom may not hide."""
    return name in ("N", "subsets") or (name in WORDS and WORDS[name].is_reserved)


def parse(texts: Sequence[str], named: Sequence[Named]) -> Claim:
    """Parse and type-check the claim that all the texts hold. The `named` claims may stand in them.

    Each of those sees only the ones before it, so a later name cannot change its meaning.
    """
    slots, nodes = itertools.count(), itertools.count()
    translators = [_Translator(text, named, slots, nodes) for text in texts]
    roots = tuple(translator.run() for translator in translators)
    if len(roots) == 1:
        return Claim(texts[0].strip(), roots[0])
    text = joined([translator.source.tree for translator in translators])
    if len(text) > MAX_LENGTH:
        raise InputError(f"the claims together are limited to {MAX_LENGTH:,} characters")
    return Claim(text, Node("and", _TRUTH, roots, text=text))


def parse_condition(text: str, variable: str) -> Node:
    """A condition on one set, which has slot 0."""
    translator = _Translator(text, [], itertools.count(1), itertools.count())
    translator.scope[variable] = Node("var", _SET, value=0)
    return translator.run()


class _Translator:
    def __init__(
        self,
        text: str,
        named: Sequence[Named],
        slots: Iterator[int],
        nodes: Iterator[int],
        depth: int = 0,
    ) -> None:
        self.source = Source(text)
        self.definitions, self.slots, self.nodes, self.depth = named, slots, nodes, depth
        self.named = {each.name: place for place, each in enumerate(named)}  # the last of each name
        self.scope: dict[str, Node] = {}
        self.outer_names: set[str] = set()

    def avoid(self, outer_names: set[str]) -> None:
        """Rename variables that the claim around this axiom has too, or a witness would mix them up."""
        self.outer_names = outer_names
        names = [node for node in ast.walk(self.source.tree) if isinstance(node, ast.Name)]
        taken = outer_names | {node.id for node in names} | self.named.keys()
        for clash in sorted(outer_names - functions().keys() - self.named.keys()):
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
            *earlier, definition = self.definitions[: self.named[tree.id] + 1]
            inner = _Translator(definition.text, earlier, self.slots, self.nodes, self.depth)
            inner.avoid(self.outer_names | self.scope.keys())
            return inner.run()
        if tree.id in (*functions(), "subsets"):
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
        base, exponent = (part if part.is_constant else None for part in node.args)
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
        if name not in functions():
            hint = suggestion(name, [*functions(), "subsets"])
            self.fail(tree.func, f"{quoted(name)} is not a function of the claim language{hint}")
        if name in self.scope or name in self.named:
            self.fail(tree.func, f"your own {quoted(name)} hides the function of that name")
        if not (word := WORDS[name]).folds:
            return self._function(name, tree)
        match tree, word.arguments:
            case ast.Call(args=[ast.GeneratorExp() as loop], keywords=[]), _:
                return self._quantifier(name, loop)
            case ast.Call(args=[_, _, *_], keywords=[]), [kind]:
                return Node(name, word.result, tuple(self.typed(item, kind) for item in tree.args))
        self.fail(tree, f"the form is {word.usage}, without square brackets")

    def _function(self, name: str, tree: ast.Call) -> Node:
        word = WORDS[name]
        if tree.keywords or len(tree.args) != len(word.arguments):
            self.fail(tree, f"the form is {word.usage}")
        arguments = tuple(self.typed(*pair, word.usage) for pair in zip(tree.args, word.arguments))
        if word.fixed_from is not None and any(
            part.varies for part in arguments[word.fixed_from :]
        ):
            self.fail(tree, f"{name} cannot depend on probabilities or revenues")
        if not word.stands_for:
            return Node(name, word.result, arguments)
        formula = _Translator(word.stands_for, [], self.slots, itertools.count())
        formula.scope = dict(zip(re.findall(r"\w+", word.usage)[1:], arguments))
        return formula.typed(formula.source.tree, _NUMBER)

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
        body = self.typed(tree.elt, WORDS[name].result)
        self.scope = outer
        guard = Node("and", _TRUTH, tuple(guards)) if guards else TRUE
        return Node(name, WORDS[name].result, (guard, body), loops=tuple(loops))

    def _bind(self, generator: ast.comprehension) -> Loop:
        target = generator.target
        if generator.is_async or not isinstance(target, ast.Name):
            self.fail(target, "a `for` binds one name")
        is_named = target.id in self.named and self.definitions[self.named[target.id]].is_reserved
        if is_named or is_reserved(target.id) or target.id in self.scope:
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
        if loop.domain.varies:
            self.fail(domain, "the set of a loop cannot depend on probabilities or revenues")
        self.scope[target.id] = Node("var", kind, value=loop.slot)
        return loop
