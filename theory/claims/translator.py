"""Translating a claim's syntax tree into its checked form."""

import ast
import copy
import itertools
import re
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from typing import NoReturn, TypeAlias

from theory.claims import advice
from theory.claims.budget import Budget, Calls
from theory.claims.cells import NoCells
from theory.claims.evaluator import Evaluator
from theory.claims.names import DefinedClass, Function, Meaning, Named, Parameter, TheoremName
from theory.claims.printing import printed
from theory.claims.source import ClaimError, Expression, Source
from theory.claims.syntax import EVERYTHING, TRUE, Loop, Node, conjuncts
from theory.claims.words import WORDS, Kind, Word
from theory.support.errors import InputError, quoted, suggestion
from theory.support.exact import exact

MAX_VARIABLES = 16

_PRODUCT, _SET, _NUMBER, _TRUTH = Kind

UNBOUND = "is not an axiom or bound by a `for`"
_IS_THEOREM = "{0} is a theorem; to use it in a proof, call it on a line of its own, as {0}(…)"
_MUST_BE_FIXED = "cannot depend on probabilities or revenues, or on a class's numbers"
_ARITHMETIC = {ast.Add: "+", ast.Sub: "-", ast.Mult: "*", ast.Div: "/", ast.Pow: "**"}
_SET_OPERATORS = {ast.BitOr: "union", ast.BitAnd: "meet", ast.Sub: "minus", ast.BitXor: "xor"}
_RELATIONS = {ast.Lt: "<", ast.LtE: "<=", ast.Gt: ">", ast.GtE: ">=", ast.Eq: "==", ast.NotEq: "!="}
_OPERATOR_HINTS = {
    (_NUMBER, ast.BitXor): "; a power is **",
    (_SET, ast.Add): "; a union is written with |, as in S | T",
    (_SET, ast.Mult): "; an intersection is written with &, as in S & T",
    (_SET, ast.Div): "; a difference is written with -, as in S - {k}",
    (_PRODUCT, ast.BitOr): "; the set that holds j alone is {j}",
    (_TRUTH, ast.BitAnd): "; write `and`",
    (_TRUTH, ast.BitOr): "; write `or`",
}
_FOREIGN = {
    ast.Attribute: "an attribute",
    ast.Subscript: "indexing",
    ast.Lambda: "a lambda",
    ast.GeneratorExp: "a loop outside all(…), any(…), sum(…) and the like",
}

# By name, the parameters that a claim may use. Two of one name cannot be told apart.
Bound: TypeAlias = Mapping[str, Sequence[Parameter]]
MIXED = "mean(…)"  # the key of the mixed ones, which are known only there


def functions() -> dict[str, Word]:
    return {name: word for name, word in WORDS.items() if word.usage}


def is_reserved(name: str) -> bool:
    """Whether this is a word that a user's variable or axiom may not hide."""
    return name in ("N", "subsets") or (name in WORDS and WORDS[name].is_reserved)


def places_of(named: Sequence[Meaning]) -> dict[str, int]:
    return {each.name: place for place, each in enumerate(named)}  # the last of each name


def _enclosing(domain: Node) -> Node:
    """A set that reads nothing, and holds this one whatever that reads."""
    if not domain.varies:
        return domain
    if domain.op == "select" and domain.args[1] == Node(
        "var", _PRODUCT, value=domain.loops[0].slot
    ):
        return domain.loops[0].domain
    if domain.op == "minus":
        return _enclosing(domain.args[0])
    sides = map(_enclosing, domain.args) if domain.op == "meet" else ()
    return next((side for side in sides if side != EVERYTHING), EVERYTHING)


class Parse(Budget):
    """What the translators of one claim share."""

    def __init__(self, bound: Bound, first_slot: int = 0, calls: Calls | None = None) -> None:
        super().__init__(calls)
        self.bound = bound
        self.slots: Iterator[int] = itertools.count(first_slot)


class Translator:
    """Translates the expressions of one text. `scope` has its variables, and a def's arguments."""

    def __init__(self, source: Source, named: Sequence[Meaning], parse: Parse) -> None:
        self.source, self.definitions, self.parse = source, named, parse
        self.named = places_of(named)
        self.scope: dict[str, Node] = {}
        self.outer_names: set[str] = set()
        self.is_in_call = False

    def _within(
        self, name: str, source: Source, tree: ast.expr, kept: Sequence[str]
    ) -> "Translator":
        """A translator for the text of a name. Variables that the claim around it has too are
        renamed in `tree`, or a witness would mix them up."""
        inner = Translator(source, self.definitions[: self.named[name]], self.parse)
        inner.outer_names, inner.is_in_call = self.outer_names | self.scope.keys(), self.is_in_call
        names = [node for node in ast.walk(tree) if isinstance(node, ast.Name)]
        bound = {n.id for n in names if isinstance(getattr(n, "ctx", None), ast.Store)}
        taken = {*inner.outer_names, *(node.id for node in names), *inner.named, *kept}
        for clash in sorted(inner.outer_names & bound - {*functions(), *inner.named, *kept}):
            free = next(new for i in itertools.count(2) if (new := f"{clash}{i}") not in taken)
            taken.add(free)
            for node in names:
                node.id = free if node.id == clash else node.id
        return inner

    def fail(self, tree: ast.expr, cause: str) -> NoReturn:
        self.source.fail(tree, cause)

    def typed(self, tree: ast.expr, kind: Kind, usage: str = "") -> Node:
        node = self.translate(tree)
        if node.kind is not kind:
            hint = f"; the form is {usage}" if usage else ""
            if (kind, node.kind) == (_PRODUCT, _NUMBER):
                hint = "; products are not numbered, so name one with `for j in N`"
            elif (kind, node.kind) == (_NUMBER, _TRUTH):
                hint = f"; to count it, write `(1 if {printed(tree)} else 0)`"
            elif (kind, node.kind) == (_TRUTH, _SET):
                hint = f"; to say that it is not empty, write `{printed(tree)} != {{}}`"
            elif (kind, node.op) == (_SET, "var") and node.kind is _PRODUCT and node.text.isupper():
                hint = f"; to range over sets, write `for {node.text} in subsets(N)`"
            self.fail(tree, f"expected {kind.value}, but this is {node.kind.value}{hint}")
        return node

    def translate(self, tree: ast.expr) -> Node:
        self._descend(tree)
        node = replace(self._dispatch(tree), text=printed(tree))
        self.parse.depth -= 1
        return node

    def _descend(self, tree: ast.expr) -> None:
        self.parse.descend()
        if excess := self.parse.excess:
            self.fail(tree, excess)

    def _copied(self, node: Node, tree: ast.expr, slots: dict[int, int]) -> Node:
        """An argument for one more use. Its loops get new slots, since two uses may nest."""
        self._descend(tree)
        loops = []
        for loop in node.loops:
            domain = self._copied(loop.domain, tree, slots)
            slots[loop.slot] = next(self.parse.slots)
            filters = tuple(self._copied(test, tree, slots) for test in loop.filters)
            loops.append(replace(loop, slot=slots[loop.slot], domain=domain, filters=filters))
        arguments = tuple(self._copied(argument, tree, slots) for argument in node.args)
        value = slots.get(node.value, node.value) if node.op == "var" else node.value
        self.parse.depth -= 1
        return replace(node, args=arguments, value=value, loops=tuple(loops))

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
            case ast.SetComp():
                return self._quantifier("select", tree, _PRODUCT)
            case ast.IfExp():
                test, then = self.typed(tree.test, _TRUTH), self.translate(tree.body)
                return Node("if", then.kind, (test, then, self.typed(tree.orelse, then.kind)))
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
            case ast.Subscript(ast.Name(name), index) if name != "N" and name not in self.scope:
                arguments = index.elts if isinstance(index, ast.Tuple) else [index]
                call = printed(ast.Call(ast.Name(name), arguments, []))
                self.fail(tree, f"indexing is not part of the claim language; write `{call}`")
        self.fail(tree, f"{_FOREIGN.get(type(tree), 'this')} is not part of the claim language")

    def _meaning(self, name: str) -> Meaning | None:
        return self.definitions[self.named[name]] if name in self.named else None

    def _name(self, tree: ast.Name) -> Node:
        if (known := self.scope.get(tree.id)) is not None:
            return self._copied(known, tree, {}) if known.args else known
        if tree.id == "N":
            return Node("N", _SET)
        match self._meaning(tree.id):
            case Named(text=text):
                source = Expression(text)
                return self._within(tree.id, source, source.tree, ()).typed(source.tree, _TRUTH)
            case DefinedClass() as defined:
                return Node("member", _TRUTH, value=defined)
            case Parameter():
                return self._parameter(tree, None)
            case TheoremName():
                self.fail(tree, _IS_THEOREM.format(tree.id))
            case None if tree.id not in (*functions(), "subsets"):
                cause = f"the name {quoted(tree.id)} {UNBOUND}"
                self.fail(tree, cause + (self._if_mixed(tree.id) or self._meant(tree.id)))
        self.fail(tree, f"{tree.id} is a function and needs arguments")

    def _meant(self, name: str) -> str:
        if re.search(rf"\bfor\s+{name}\s+in\b", self.source.text):
            return "; its `for` must be in the same brackets, and before any `for` that uses it"
        if name == "n":
            return "; the number of products is len(N)"
        return advice.on_synonym(name) or suggestion(name, ["N", *self.scope, *self.named])

    def _if_mixed(self, name: str) -> str:
        classes = (each for each in self.definitions if isinstance(each, DefinedClass))
        is_mixed = any(parameter.name == name for each in classes for parameter in each.mixed)
        return (
            "; a mixed parameter is known only within its class, and within mean(…)"
            if is_mixed
            else ""
        )

    def _parameter(self, name: ast.Name, call: ast.Call | None) -> Node:
        candidates = self.parse.bound.get(name.id, ())
        if not candidates:
            owners = [
                e.owner for e in self.definitions if isinstance(e, Parameter) and e.name == name.id
            ]
            self.fail(name, f"{name.id} is a parameter, so assume its class: {' or '.join(owners)}")
        if len(candidates) > 1:
            owners = [each.owner for each in candidates]
            self.fail(name, f"{' and '.join(owners)} each have their own {name.id}; rename one")
        (parameter,) = candidates
        if (call is None) == bool(parameter.indices):
            self.fail(call or name, f"the form is {parameter.usage}")
        if call is None:
            return parameter.applied(())
        return parameter.applied(self._arguments(call, parameter.indices, parameter.usage))

    def _arguments(self, tree: ast.Call, kinds: Sequence[Kind], usage: str) -> tuple[Node, ...]:
        if tree.keywords or len(tree.args) != len(kinds):
            self.fail(tree, f"the form is {usage}")
        return tuple(self.typed(argument, kind, usage) for argument, kind in zip(tree.args, kinds))

    def _expanded(self, function: Function, tree: ast.Call) -> Node:
        if tree.keywords or len(tree.args) != len(function.arguments):
            self.fail(tree, f"the form is {function.name}({', '.join(function.arguments)})")
        call = function, tuple(map(self.translate, tree.args))
        try:
            return self.parse.repeated(call) or self._body(*call, tree.args)
        except ClaimError as error:  # each def was checked, so the fault lies with the first call
            if self.is_in_call:
                raise
            if excess := self.parse.excess:
                self.fail(tree, f"{excess}, with each call of a def written out")
            self.fail(tree, f"this call does not suit {error}")

    def _body(
        self, function: Function, arguments: tuple[Node, ...], trees: Sequence[ast.expr]
    ) -> Node:
        body, written = copy.deepcopy(function.body), dict(zip(function.arguments, trees))
        kept = (*function.arguments, *dict(function.outer))
        inner = self._within(function.name, function.source, body, kept)
        inner.scope = {**dict(function.outer), **dict(zip(function.arguments, arguments))}
        inner.is_in_call = True
        for node in ast.walk(body):
            if isinstance(node, ast.Name) and node.id in written:
                vars(node)["stands_for"] = written[node.id]
        with self.parse.expanding((function, arguments)) as expansion:
            expansion.outcome = inner.translate(body)
            return expansion.outcome

    def _binary(self, tree: ast.BinOp) -> Node:
        if isinstance(tree.op, ast.Add) and isinstance(tree.right, ast.Set):
            union = printed(ast.BinOp(tree.left, ast.BitOr(), tree.right))
            self.fail(tree, f"+ does not apply to sets; for their union, write {union}")
        left, operator = self.translate(tree.left), type(tree.op)
        if left.kind is _SET and operator in _SET_OPERATORS:
            right = self.typed(tree.right, _SET, "S - {j} or S | {j} for one product")
            return Node(_SET_OPERATORS[operator], _SET, (left, right))
        if left.kind is _TRUTH and operator in _ARITHMETIC:
            self.typed(tree.left, _NUMBER)  # fails, and says how to count a condition
        if left.kind is not _NUMBER or operator not in _ARITHMETIC:
            hint = _OPERATOR_HINTS.get((left.kind, operator), "")
            self.fail(tree, f"this operator does not apply to {left.kind.value}{hint}")
        right = self.typed(tree.right, _NUMBER)
        if operator is ast.Pow and right.reads_numbers:
            self.fail(
                tree.right,
                f"an exponent {_MUST_BE_FIXED}",
            )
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
            self.parse.terms += sum(1 for _ in shared.walk())
            if excess := self.parse.excess:
                self.fail(tree, excess)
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
        match None if name in self.scope else self._meaning(name):
            case Function() as function:
                return self._expanded(function, tree)
            case Parameter():
                return self._parameter(tree.func, tree)
            case TheoremName():
                self.fail(tree.func, _IS_THEOREM.format(name))
        if name not in functions():
            hint = self._if_mixed(name) or advice.on_function(name)
            hint = hint or suggestion(name, [*self._callable(), "subsets"])
            self.fail(tree.func, f"{quoted(name)} is not a function of the claim language{hint}")
        if name in self.scope or name in self.named:
            self.fail(tree.func, f"your own {quoted(name)} hides the function of that name")
        if name == "mean":
            return self._mean(tree)
        if not (word := WORDS[name]).folds:
            return self._function(name, tree)
        match tree, word.arguments:
            case ast.Call(args=[ast.GeneratorExp() as loop], keywords=[]), _:
                return self._quantifier(name, loop, word.result)
            case ast.Call(args=[_, _, *_], keywords=[]), [kind]:
                return Node(name, word.result, tuple(self.typed(item, kind) for item in tree.args))
        self.fail(tree, f"the form is {word.usage}, without square brackets")

    def _mean(self, tree: ast.Call) -> Node:
        mixed, outer = (
            self.parse.bound.get(MIXED, ()),
            (self.definitions, self.named, self.parse.bound),
        )
        if len({each.owner for each in mixed}) != 1:
            self.fail(tree.func, "mean needs exactly one assumed class with mixed parameters")
        self.definitions = [*self.definitions, *mixed]
        self.named = places_of(self.definitions)
        self.parse.bound = {**self.parse.bound, **{each.name: [each] for each in mixed}}
        (value,) = self._arguments(tree, (_NUMBER,), WORDS["mean"].usage)
        self.definitions, self.named, self.parse.bound = outer
        if value.uses_table:
            self.fail(
                tree.args[0],
                "mean takes a formula in a customer's parameters, and not in the table",
            )
        return Node("mean", _NUMBER, (value,), mixed[0].owner)

    def _callable(self) -> list[str]:
        own = (each.name for each in self.definitions if isinstance(each, Function | Parameter))
        return [*functions(), *own]

    def _function(self, name: str, tree: ast.Call) -> Node:
        word = WORDS[name]
        match tree.args:
            case [first, offer] if name in ("P", "H") and self._is_no_purchase(first):
                self.fail(tree, f"for no purchase, write {name}0({printed(offer)})")
        arguments = self._arguments(tree, word.arguments, word.usage)
        fixed = () if word.fixed_from is None else arguments[word.fixed_from :]
        if any(part.reads_numbers for part in fixed):
            self.fail(tree, f"{name} {_MUST_BE_FIXED}")
        if not word.stands_for:
            return Node(name, word.result, arguments)
        source, apart = Expression(word.stands_for), Parse({})
        apart.slots = self.parse.slots
        formula = Translator(source, [], apart)
        formula.scope = dict(zip(re.findall(r"\w+", word.usage)[1:], arguments))
        return formula.typed(source.tree, _NUMBER)

    def _is_no_purchase(self, tree: ast.expr) -> bool:
        text = printed(tree)
        return text in ("0", "none", "None") and text not in {*self.scope, *self.named}

    def _quantifier(self, name: str, tree: ast.GeneratorExp | ast.SetComp, kind: Kind) -> Node:
        outer = dict(self.scope)
        loops, guards = [], []
        for loop, tests in map(self.loop_of, tree.generators):
            loops.append(loop)
            guards += tests
        body = self.typed(tree.elt, kind)
        self.scope = outer
        guard = Node("and", _TRUTH, tuple(guards)) if guards else TRUE
        return Node(name, WORDS[name].result, (guard, body), loops=tuple(loops))

    def loop_of(self, generator: ast.comprehension) -> tuple[Loop, list[Node]]:
        """With those of its tests that read something. Its variable stays in scope."""
        loop, guards = self._bind(generator), []
        if loop.domain.varies:
            sign = "in" if loop.kind is _PRODUCT else "<="
            sides, text = (self.scope[loop.name], loop.domain), f"{sign} {loop.domain.text}"
            guards.append(Node("sets", _TRUTH, sides, "<=", text=f"{loop.name} {text}"))
            loop = replace(loop, domain=self._copied(_enclosing(loop.domain), generator.iter, {}))
        tests = [part for test in generator.ifs for part in conjuncts(self.typed(test, _TRUTH))]
        guards += [test for test in tests if test.varies]
        return replace(loop, filters=tuple(test for test in tests if not test.varies)), guards

    def require_free(self, target: ast.Name | ast.arg | ast.FunctionDef, name: str) -> None:
        is_named = isinstance(meaning := self._meaning(name), Named) and meaning.is_reserved
        if is_named or is_reserved(name) or name in self.scope:
            self.source.fail(target, f"the name {quoted(name)} is already in use")

    def _bind(self, generator: ast.comprehension) -> Loop:
        target = generator.target
        if generator.is_async or not isinstance(target, ast.Name):
            self.fail(target, "a `for` binds one name; for two, write `for j in S for k in S`")
        self.require_free(target, target.id)
        if len(self.scope) >= MAX_VARIABLES:
            self.fail(target, f"a claim is limited to {MAX_VARIABLES} nested variables")
        match generator.iter:
            case ast.Call(func=ast.Name(id="subsets"), args=[domain], keywords=[]):
                kind = _SET
            case ast.Call(func=ast.Name(id="subsets")):
                self.fail(generator.iter, "the form is subsets(S)")
            case domain:
                kind = _PRODUCT
        loop = Loop(next(self.parse.slots), kind, self.typed(domain, _SET), name=target.id)
        self.scope[target.id] = Node("var", kind, value=loop.slot)
        return loop
