"""Conditions on a grid or a space: comparisons and arithmetic on its values. They are parsed, and never run as code.

A value of None is absent. What depends on it is neither true nor false, and such a condition does not hold.
"""

import ast
import math
import operator
import re
from collections.abc import Callable, Collection, Mapping
from typing import Any

from workbench.core.errors import InputError, unknown

Formula = Callable[[Mapping[str, Any]], Any]

_OPERATORS: dict[type, Callable[..., Any]] = {
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
    ast.In: lambda a, b: a in b,
    ast.NotIn: lambda a, b: a not in b,
    ast.Not: operator.not_,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Div: operator.truediv,
    ast.Mult: lambda a, b: float(a) * float(b),  # never a repeated text
    ast.Mod: lambda a, b: float(a) % float(b),
    ast.Pow: math.pow,
}
_WORD = re.compile(r""""[^"]*"|'[^']*'|[\w.]+""")


def names_in(text: str, names: Collection[str]) -> list[str]:
    return [word for word in dict.fromkeys(_WORD.findall(text)) if word in names]


def condition(text: str, names: Collection[str], where: str, kind: str = "grid parameter") -> Formula:
    value = formula_of(text, names, where, kind)
    return lambda values: bool(value(values))


def formula_of(text: str, names: Collection[str], where: str, kind: str) -> Formula:
    # Python's parser would refuse a name such as `lambda`.
    aliases = {f"_{at}_": name for at, name in enumerate(names_in(text, names))}
    spelt = {name: alias for alias, name in aliases.items()}

    def formula(node: ast.expr) -> Formula:
        match node:
            case ast.Constant(value=int() | float() | str() as value):
                return lambda _: value
            case ast.Name(id="true" | "false" as word):
                return lambda _: word == "true"
            case ast.Name() | ast.Attribute():
                if (name := ast.unparse(node)) not in aliases:
                    raise unknown(kind, name, names, where)
                return operator.itemgetter(aliases[name])
            case ast.List(elts=entries) | ast.Tuple(elts=entries):
                members = list(map(formula, entries))
                return lambda values: [member(values) for member in members]
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                return applied(op, node.operand)
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return applied(op, node.left, node.right)
            case ast.Compare(ops=ops, comparators=rest) if all(type(op) in _OPERATORS for op in ops):
                return joined(False, list(map(applied, ops, [node.left, *rest], rest)))
            case ast.BoolOp(op=op, values=parts):
                return joined(isinstance(op, ast.Or), list(map(formula, parts)))
        part = _WORD.sub(lambda word: aliases.get(word[0], word[0]), ast.unparse(node))
        raise InputError(f"{where}: '{part}' is not allowed; use comparisons, + − * /, in, and, or and not")

    def applied(op: ast.AST, *operands: ast.expr) -> Formula:
        function, parts = _OPERATORS[type(op)], list(map(formula, operands))
        return lambda values: None if None in (given := [part(values) for part in parts]) else function(*given)

    def joined(decisive: bool, parts: list[Formula]) -> Formula:
        def join(values: Mapping[str, Any]) -> bool | None:
            outcome: bool | None = not decisive
            for part in parts:
                if (value := part(values)) is None:
                    outcome = None
                elif bool(value) == decisive:
                    return decisive
            return outcome

        return join

    try:
        test = formula(ast.parse(_WORD.sub(lambda word: spelt.get(word[0], word[0]), text.strip()), mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(
            f"{where}: '{text[:200]}' cannot be read; write it as in 'lead_time < review_period'"
        ) from None

    def evaluated(values: Mapping[str, Any]) -> Any:
        try:
            return test(values)
        except (TypeError, ValueError, ArithmeticError) as error:
            raise InputError(f"{where}: at {dict(values)}: {error}") from None

    return evaluated
