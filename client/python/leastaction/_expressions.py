"""A server's expressions as SymPy's. SymPy's own parser would run the text as Python."""

from __future__ import annotations

import re
import sys
from collections.abc import Mapping

import sympy

from ._errors import Error

_TOKEN = re.compile(r"(?:\d+\.?\d*|\.\d+)(?:[eE][-+]?\d+)?|[A-Za-z_]\w*|\*\*|\S", re.ASCII)
_FUNCTIONS = {
    "sin": sympy.sin,
    "cos": sympy.cos,
    "exp": sympy.exp,
    "log": sympy.log,
    "sqrt": sympy.sqrt,
    "Abs": sympy.Abs,
    "abs": sympy.Abs,
    "sign": sympy.sign,
}
_LARGEST_EXPONENT = 1000
_LONGEST_INTEGER = 15


def symbol(name: str) -> sympy.Symbol:
    """Real, as in the export, so that Abs has a derivative."""
    return sympy.Symbol(name, real=True)


class _Parser:
    def __init__(self, text: str, names: Mapping[str, sympy.Expr]) -> None:
        self._tokens: list[str] = ["", *reversed(_TOKEN.findall(text))]
        self._names = names

    def _take(self, *tokens: str) -> str | None:
        return self._tokens.pop() if self._tokens[-1] in tokens else None

    def _expect(self, token: str) -> None:
        if self._take(token) is None:
            raise ValueError(f"unexpected {self._tokens[-1] or 'end'!r}")

    def whole(self) -> sympy.Expr:
        expression = self._sum()
        self._expect("")
        return expression

    def _sum(self) -> sympy.Expr:
        terms = [self._product()]
        while self._tokens[-1] in ("+", "-"):
            terms.append(self._product())
        return sympy.Add(*terms)

    def _product(self) -> sympy.Expr:
        factors = [self._signed()]
        while mark := self._take("*", "/"):
            factors.append(self._signed() if mark == "*" else 1 / self._signed())
        return sympy.Mul(*factors)

    def _signed(self) -> sympy.Expr:
        if sign := self._take("+", "-"):
            return -self._signed() if sign == "-" else self._signed()
        base = self._atom()
        if not self._take("**", "^"):
            return base
        exponent = self._signed()
        if not (exponent.is_Number and abs(exponent) <= _LARGEST_EXPONENT):
            raise ValueError(f"an exponent must be a number up to {_LARGEST_EXPONENT}")
        return _bounded(base**exponent)

    def _bracketed(self) -> sympy.Expr:
        self._expect("(")
        inner = self._sum()
        self._expect(")")
        return inner

    def _atom(self) -> sympy.Expr:
        token = self._tokens[-1]
        if not re.match(r"\w|\.\d", token, re.ASCII):
            return self._bracketed()
        self._tokens.pop()
        if token in self._names:
            return self._names[token]
        if token in _FUNCTIONS:
            return _bounded(_FUNCTIONS[token](self._bracketed()))
        if token == "pi":
            return sympy.pi
        if token.isidentifier():
            raise ValueError(f"unknown name {token!r}")
        if token.isdigit() and len(token) <= _LONGEST_INTEGER:
            return sympy.Integer(token)
        return sympy.Float(float(token))


def _bounded(expression: sympy.Expr) -> sympy.Expr:
    """SymPy would work out a tower of powers to its last digit."""
    number = expression.as_coeff_Mul()[0]
    parts = number.as_numer_denom()
    if any(abs(part) > sys.float_info.max for part in parts):
        raise ValueError("a number is too large")
    return expression


def parse(text: str, names: Mapping[str, sympy.Expr]) -> sympy.Expr:
    try:
        return _Parser(text, names).whole()
    except (ValueError, TypeError, RecursionError) as fault:
        raise Error(f"cannot read the expression {text[:80]!r}: {fault}", "INTERNAL") from None
