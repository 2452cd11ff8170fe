"""The formulas and rule conditions in schemas.

They are a small part of Python's expression syntax, interpreted here and never passed to `eval`,
because a project's own forms arrive in season files. Arithmetic or a comparison with a blank is
blank, as is a division by zero.
"""

import ast
import math
import operator
from collections.abc import Callable, Mapping
from dataclasses import dataclass
from functools import cache, reduce
from typing import Any

from fieldtool.errors import FieldtoolError

MAX_LENGTH = 500

Evaluator = Callable[[Mapping[str, Any]], Any]

_OPERATORS: dict[type[ast.AST], Callable[[Any, Any], Any]] = {
    ast.Add: operator.add,
    ast.Sub: operator.sub,
    ast.Mult: lambda left, right: (left + 0) * (right + 0),  # + 0 stops text being repeated
    ast.Div: operator.truediv,
    ast.Lt: operator.lt,
    ast.LtE: operator.le,
    ast.Gt: operator.gt,
    ast.GtE: operator.ge,
    ast.Eq: operator.eq,
    ast.NotEq: operator.ne,
}

_FUNCTIONS: dict[str, Callable[[list[Any]], Any]] = {
    "blank": lambda values: values[0] is None,
    "given": lambda values: values[0] is not None,
    "first": lambda values: next((value for value in values if value is not None), None),
    "round": lambda values: math.floor(values[0] + 0.5) if isinstance(values[0], int | float) else None,
}


@dataclass(frozen=True)
class Formula:
    evaluate: Evaluator
    inputs: frozenset[str]


@cache
def compile_formula(text: str) -> Formula:
    if len(text) > MAX_LENGTH:
        raise FieldtoolError(f"A formula may have {MAX_LENGTH} characters. Split it into several fields.")
    try:
        tree = ast.parse(text.strip(), mode="eval").body
    except (SyntaxError, ValueError) as error:
        raise FieldtoolError(f"The formula {text!r} cannot be read. Check its brackets and signs.") from error
    names = {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)}
    return Formula(_evaluator(tree), frozenset(names - _FUNCTIONS.keys()))


def _evaluator(node: ast.expr) -> Evaluator:
    match node:
        case ast.Constant(value=int() | float() | str() as constant):
            return lambda _: constant
        case ast.UnaryOp(op=ast.USub(), operand=operand):
            return _binary(operator.sub, lambda _: 0, _evaluator(operand))
        case ast.Name(id=name):
            return lambda values: values.get(name)
        case ast.BinOp(left=left, op=sign, right=right) if type(sign) in _OPERATORS:
            return _binary(_OPERATORS[type(sign)], _evaluator(left), _evaluator(right))
        case ast.Compare(left=left, ops=[test], comparators=[right]) if type(test) in _OPERATORS:
            return _binary(_OPERATORS[type(test)], _evaluator(left), _evaluator(right))
        case ast.BoolOp(op=joiner, values=operands):
            return reduce(_both if type(joiner) is ast.And else _either, map(_evaluator, operands))
        case ast.IfExp():
            when, then, otherwise = _evaluator(node.test), _evaluator(node.body), _evaluator(node.orelse)
            return lambda values: then(values) if when(values) else otherwise(values)
        case ast.Call(func=ast.Name(id=name), args=[_, *_] as arguments, keywords=[]) if name in _FUNCTIONS:
            function, parts = _FUNCTIONS[name], [_evaluator(part) for part in arguments]
            return lambda values: function([part(values) for part in parts])
    raise FieldtoolError(
        f"A formula cannot use {ast.unparse(node)!r}. It may use field names, numbers, + - * /, "
        f"comparisons, and, or, if-else, and the functions {', '.join(_FUNCTIONS)}."
    )


def _both(left: Evaluator, right: Evaluator) -> Evaluator:
    return lambda values: bool(left(values) and right(values))


def _either(left: Evaluator, right: Evaluator) -> Evaluator:
    return lambda values: bool(left(values) or right(values))


def _binary(apply: Callable[[Any, Any], Any], left: Evaluator, right: Evaluator) -> Evaluator:
    def evaluate(values: Mapping[str, Any]) -> Any:
        one, other = left(values), right(values)
        if one is None or other is None:
            return None
        try:
            return apply(one, other)
        except (ArithmeticError, TypeError):
            return None

    return evaluate
