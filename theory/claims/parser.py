"""Reading a claim. The text is parsed with `ast` and translated; it is never executed."""

import ast
import itertools
import re
import warnings
from collections.abc import Mapping
from dataclasses import replace
from typing import NoReturn

from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.syntax import TRUE, Claim, Kind, Loop, Node, conjuncts
from theory.support.display import printable
from theory.support.errors import InputError, quoted, suggestion
from theory.support.exact import exact

__all__ = ["ClaimError"]

MAX_LENGTH = 10_000
MAX_NESTING = 100
MAX_VARIABLES = 16
MAX_NODES = 5_000

_PRODUCT, _SET, _NUMBER, _TRUTH = Kind
_SIGNATURES = {
    "P": ((_PRODUCT, _SET), _NUMBER, "P(j, S)"),
    "P0": ((_SET,), _NUMBER, "P0(S)"),
    "H": ((_PRODUCT, _SET), _NUMBER, "H(j, S)"),
    "H0": ((_SET,), _NUMBER, "H0(S)"),
    "len": ((_SET,), _NUMBER, "len(S)"),
    "abs": ((_NUMBER,), _NUMBER, "abs(x)"),
    "implies": ((_TRUTH, _TRUTH), _TRUTH, "implies(premise, conclusion)"),
}
_QUANTIFIERS = {"all": _TRUTH, "any": _TRUTH, "sum": _NUMBER}
WORDS = frozenset({"N", "subsets", *_SIGNATURES, *_QUANTIFIERS})

_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_SET_OPERATORS = {ast.BitOr: "union", ast.BitAnd: "meet", ast.Sub: "minus", ast.BitXor: "xor"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_FOREIGN = {
    ast.Attribute: "an attribute",
    ast.Subscript: "indexing",
    ast.Lambda: "a lambda",
    ast.IfExp: "a conditional expression",
    ast.GeneratorExp: "a loop outside all(…), any(…) or sum(…)",
}


class ClaimError(InputError):
    """A claim outside the language. `excerpt` shows the line, with the place marked."""

    def __init__(self, cause: str, text: str = "", line: int = 1, column: int = 0, width: int = 1):
        lines = text.split("\n")
        source = lines[min(line, len(lines)) - 1].replace("\t", " ")
        start = max(0, column - 60)
        indent = len(printable(source[start:column]))
        shown = printable(source[start : column + 60])
        self.excerpt = f"  {shown}\n  {' ' * indent}{'^' * max(1, min(width, len(shown) - indent))}"
        place = f"line {line}, column {column + 1}" if len(lines) > 1 else f"column {column + 1}"
        super().__init__(f"claim, {place}: {cause}")
        self.add_note(self.excerpt)


def parse(text: str, named: Mapping[str, str]) -> Claim:
    """Parse and type-check a claim, in which the `named` claims may stand as conditions."""
    if not isinstance(text, str):
        raise InputError(f"a claim is text, not {quoted(text)}")
    return Claim(text.strip(), _Translator(text, named, itertools.count(), itertools.count()).run())


class _Translator:
    def __init__(
        self,
        text: str,
        named: Mapping[str, str],
        slots: "itertools.count[int]",
        nodes: "itertools.count[int]",
        depth: int = 0,
    ) -> None:
        self.text = re.sub(r"\r\n?", "\n", text.strip())
        self.named, self.slots, self.nodes, self.depth = named, slots, nodes, depth
        self.scope: dict[str, Node] = {}
        # The brackets let a claim run over several lines.
        self.source = f"(\n{self.text}\n)"
        self.lines = self.source.split("\n")

    def run(self) -> Node:
        if not self.text:
            raise InputError("the claim is empty")
        if len(self.text) > MAX_LENGTH:
            raise InputError(f"a claim is limited to {MAX_LENGTH:,} characters")
        return self.typed(self._syntax_tree(), _TRUTH)

    def _syntax_tree(self) -> ast.expr:
        self._check_brackets()
        try:
            with warnings.catch_warnings():
                warnings.simplefilter("ignore")
                return ast.parse(self.source, mode="eval").body
        except SyntaxError as error:
            line, column = (error.lineno or 2) - 1, (error.offset or 1) - 1
            if not 1 <= line <= len(self.lines) - 2:
                line, column = len(self.lines) - 2, len(self.lines[-2])
            raise ClaimError(error.msg, self.text, line, max(0, column)) from None
        except (RecursionError, MemoryError):
            raise InputError(f"a claim is limited to {MAX_NESTING} levels of nesting") from None
        except ValueError as error:
            raise InputError(f"the claim cannot be read: {error}") from None

    def _check_brackets(self) -> None:
        opened: list[tuple[int, int]] = []
        for line, content in enumerate(self.text.split("\n"), 1):
            for bracket in re.finditer(r"[()]", content.partition("#")[0]):
                if bracket[0] == "(":
                    opened.append((line, bracket.start()))
                elif not opened:
                    raise ClaimError("unmatched ')'", self.text, line, bracket.start())
                else:
                    opened.pop()
        if opened:
            raise ClaimError("'(' is never closed", self.text, *opened[-1])

    def segment(self, tree: ast.expr) -> str:
        lines = [line.encode() for line in self.lines[tree.lineno - 1 : tree.end_lineno]]
        lines[-1] = lines[-1][: tree.end_col_offset]
        lines[0] = lines[0][tree.col_offset :]
        return " ".join(b" ".join(lines).decode().split())

    def fail(self, tree: ast.expr, cause: str) -> NoReturn:
        column = len(self.lines[tree.lineno - 1].encode()[: tree.col_offset].decode())
        raise ClaimError(cause, self.text, max(1, tree.lineno - 1), column, len(self.segment(tree)))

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
        node = replace(self._dispatch(tree), text=self.segment(tree))
        self.depth -= 1
        return node

    def _dispatch(self, tree: ast.expr) -> Node:
        match tree:
            case ast.Constant(value=bool(truth)):
                return Node("const", _TRUTH, value=truth)
            case ast.Constant(value=int() | float()):
                try:
                    return Node("const", _NUMBER, value=exact(self.segment(tree).replace("_", "")))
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
            text = self.named[tree.id]
            return _Translator(text, self.named, self.slots, self.nodes, self.depth).run()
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
        if operator is ast.Pow and right.uses_table:
            self.fail(tree.right, "an exponent cannot depend on probabilities")
        node = Node(_ARITHMETIC[operator], _NUMBER, (left, right))
        if operator is ast.Pow:
            self._check_power(tree, node)
        return node

    def _check_power(self, tree: ast.expr, node: Node) -> None:
        """Work out what is constant now, while an error can still point at its place."""
        base, exponent = (
            part if all(n.kind is _NUMBER and n.op != "sum" for n in part.walk()) else None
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
        sides = [self.translate(side) for side in [tree.left, *tree.comparators]]
        for shared in sides[1:-1]:  # each stands in two comparisons, so it counts twice
            if any(next(self.nodes) > MAX_NODES for _ in shared.walk()):
                self.fail(tree, f"a claim is limited to {MAX_NODES:,} terms")
        links = [
            self._comparison(tree, operator, left, right)
            for operator, (left, right) in zip(tree.ops, itertools.pairwise(sides))
        ]
        return links[0] if len(links) == 1 else Node("and", _TRUTH, tuple(links))

    def _comparison(self, tree: ast.expr, operator: ast.cmpop, left: Node, right: Node) -> Node:
        kinds = (left.kind, right.kind)
        if isinstance(operator, ast.In | ast.NotIn):
            if kinds != (_PRODUCT, _SET):
                self.fail(tree, "`in` needs a product on its left and a set on its right")
            member = Node("sets", _TRUTH, (left, right), "<=", text=f"{left.text} in {right.text}")
            if isinstance(operator, ast.In):
                return member
            return Node("not", _TRUTH, (member,), text=f"{left.text} not in {right.text}")
        if type(operator) not in _RELATIONS:
            self.fail(tree, "`is` is not part of the claim language; use ==")
        relation = _RELATIONS[type(operator)]
        if left.kind is not right.kind:
            self.fail(tree, f"cannot compare {left.kind.value} with {right.kind.value}")
        if left.kind in (_PRODUCT, _TRUTH) and relation not in ("==", "!="):
            # Without an order on products every claim is symmetric, which the provers rely on.
            self.fail(tree, f"{left.kind.value} has no order; only == and != apply")
        op = {_NUMBER: "compare", _TRUTH: "iff"}.get(left.kind, "sets")
        return Node(
            op, _TRUTH, (left, right), relation, text=f"{left.text} {relation} {right.text}"
        )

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
        if name in _QUANTIFIERS:
            if (
                tree.keywords
                or len(tree.args) != 1
                or not isinstance(tree.args[0], ast.GeneratorExp)
            ):
                self.fail(tree, f"the form is {name}(… for x in …), without square brackets")
            return self._quantifier(name, tree.args[0])
        kinds, result, usage = _SIGNATURES[name]
        if tree.keywords or len(tree.args) != len(kinds):
            self.fail(tree, f"the form is {usage}")
        arguments = (self.typed(item, kind, usage) for item, kind in zip(tree.args, kinds))
        return Node(name, result, tuple(arguments))

    def _quantifier(self, name: str, tree: ast.GeneratorExp) -> Node:
        outer = dict(self.scope)
        loops, guards = [], []
        for generator in tree.generators:
            loop = self._bind(generator)
            filters = [
                part for test in generator.ifs for part in conjuncts(self.typed(test, _TRUTH))
            ]
            loops.append(replace(loop, filters=tuple(f for f in filters if not f.uses_table)))
            guards += [condition for condition in filters if condition.uses_table]
        body = self.typed(tree.elt, _QUANTIFIERS[name])
        self.scope = outer
        guard = Node("and", _TRUTH, tuple(guards)) if guards else TRUE
        return Node(name, _QUANTIFIERS[name], (guard, body), loops=tuple(loops))

    def _bind(self, generator: ast.comprehension) -> Loop:
        target = generator.target
        if generator.is_async or not isinstance(target, ast.Name):
            self.fail(target, "a `for` binds one name")
        if target.id in WORDS or target.id in self.scope or target.id in self.named:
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
