"""The `where` of a grid: comparisons and arithmetic on its values. It is parsed, and never run as code."""

import ast
import operator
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
    ast.Not: operator.not_,
    ast.USub: operator.neg,
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Div: operator.truediv,
    ast.Mult: lambda a, b: float(a) * float(b),  # never a repeated text
}


def condition(text: str, names: Collection[str], where: str) -> Formula:
    def formula(node: ast.expr) -> Formula:
        match node:
            case ast.Constant(value=int() | float() | str() as value):
                return lambda _: value
            case ast.Name(id="true" | "false" as word):
                return lambda _: word == "true"
            case ast.Name() | ast.Attribute():
                if (name := ast.unparse(node)) not in names:
                    raise unknown("grid parameter", name, names, where)
                return operator.itemgetter(name)
            case ast.UnaryOp(op=op) if type(op) in _OPERATORS:
                return applied(op, node.operand)
            case ast.BinOp(op=op) if type(op) in _OPERATORS:
                return applied(op, node.left, node.right)
            case ast.Compare(ops=ops, comparators=rest) if all(type(op) in _OPERATORS for op in ops):
                return joined(all, list(map(applied, ops, [node.left, *rest], rest)))
            case ast.BoolOp(op=op, values=parts):
                return joined(all if isinstance(op, ast.And) else any, list(map(formula, parts)))
        raise InputError(f"{where}: '{ast.unparse(node)}' is not allowed; use comparisons, + − * /, and, or and not")

    def applied(op: ast.AST, *operands: ast.expr) -> Formula:
        function, parts = _OPERATORS[type(op)], list(map(formula, operands))
        return lambda values: function(*[part(values) for part in parts])

    def joined(join: Callable[..., bool], parts: list[Formula]) -> Formula:
        return lambda values: join(part(values) for part in parts)

    try:
        test = formula(ast.parse(text.strip(), mode="eval").body)
    except (SyntaxError, RecursionError, MemoryError):
        raise InputError(
            f"{where}: '{text[:200]}' cannot be read; write it as in 'lead_time < review_period'"
        ) from None

    def holds(values: Mapping[str, Any]) -> bool:
        try:
            return bool(test(values))
        except (TypeError, ValueError, ArithmeticError) as error:
            raise InputError(f"{where}: at {dict(values)}: {error}") from None

    return holds
