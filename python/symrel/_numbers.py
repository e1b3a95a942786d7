"""Numbers and SymPy expressions as the text that the library reads."""

import functools
import math
import numbers
import re
from collections.abc import Mapping
from decimal import Decimal
from fractions import Fraction
from typing import Any, TypeAlias

from . import _native
from ._errors import InputError, LimitError, is_instance

# An int, a float, a Fraction, a Decimal, a string or a SymPy expression.
Number: TypeAlias = Any
Keywords: TypeAlias = dict[str, list[str]]

FUNCTIONS = {"exp": "exp", "log": "log", "gamma": "gamma", "Abs": "abs", "cos": "cos", "sin": "sin"}
# The keywords of a command that take no word, and those that take several. Every other takes one.
spelling = functools.cache(_native.spelling)


def beyond_floats(text: str) -> Decimal:
    if text.startswith(("<", ">")):
        raise LimitError(f"a result is {text}, and so has no digits left")
    return Decimal(text)


def is_array(value: object) -> bool:
    if isinstance(value, float | int | str):
        return False
    return isinstance(value, list | tuple | range) or bool(getattr(value, "ndim", 0))


def whole(value: int) -> str:
    # `str` refuses over 4300 digits.
    return format(Decimal(value), "f")


class Symbols:
    """Writes numbers as text, and remembers the user's own SymPy symbols by the names that they get."""

    def __init__(self, known: "Symbols | None" = None) -> None:
        self.own: dict[str, Any] = dict(known.own) if known else {}

    def text(self, value: Number, what: str) -> str:
        """A float stands for its shortest decimal."""
        if isinstance(value, str):
            return value
        if type(value) is float and math.isfinite(value):
            return repr(value)
        if is_instance(value, "sympy", "Basic"):
            return self._written(value, what)
        if is_instance(value, "numpy", "ndarray") and value.ndim == 0:
            value = value[()]
        # NumPy counts a duration as an integer, whatever its unit.
        if not isinstance(value, bool) and not is_instance(value, "numpy", "timedelta64"):
            if isinstance(value, numbers.Rational):
                above = whole(int(value.numerator))
                return above if value.denominator == 1 else f"{above}/{whole(int(value.denominator))}"
            if isinstance(value, Decimal) and value.is_finite():
                return str(value)
            if isinstance(value, numbers.Real) and math.isfinite(value):
                return str(value)
        if hasattr(value, "_sympy_"):
            return self._written(value._sympy_(), what)
        if is_array(value):
            raise InputError(f"{what} is an array here\nhelp: `symrel.evaluate` gives a row for each of its values")
        raise InputError(f"{what} is {value!r}, which is no finite number, text or SymPy expression")

    def name(self, symbol: object) -> str:
        """That of a keyword or of a SymPy symbol."""
        if isinstance(symbol, str):
            return symbol.removesuffix("_")
        if not is_instance(symbol, "sympy", "Symbol"):
            raise InputError(f"{symbol!r} is no name and no SymPy symbol")
        # LaTeX's markup is dropped, but a mark such as a prime sets a symbol apart.
        plain = re.sub(r"\W+", "_", re.sub(r"[\\{}]", "", str(symbol)).replace("'", "_prime"))
        plain = f"{plain}x" if plain.endswith("_") else plain
        # The library spells Greek letters out.
        name = _native.Formula(plain if plain[:1].isalpha() else f"x_{plain}").symbols()[0]
        if self.own.setdefault(name, symbol) != symbol:
            raise InputError(f"two different SymPy symbols would both have the name `{name}`")
        return name

    def pairs(self, values: Mapping[Any, Number]) -> list[str]:
        """Names and values in turn."""
        return [text for key, value in values.items() for text in (self.name(key), self.text(value, f"`{key}`"))]

    def word(self, key: str, value: Number) -> str:
        """The one value of a keyword. A float such as `2.0` may stand for a count."""
        if isinstance(value, float) and value.is_integer() and abs(value) < 2**53:
            return str(int(value))
        return self.text(value, f"`{key}`")

    def keywords(self, given: Mapping[str, Any], command: str | None = None) -> Keywords:
        """The words of each keyword of a command, or of those that all commands share.

        One that is `None` or `False` is left out, and a switch has no word.
        """
        switches, lists = spelling(command)
        found: Keywords = {}
        for key, value in given.items():
            if key in switches:
                if value:
                    found[key] = []
            elif isinstance(value, list | tuple):
                if key not in lists:
                    raise InputError(f"`{key}` takes one value, and not {len(value)}")
                found[key] = [self.text(one, f"`{key}`") for one in value]
            elif value is not None and value is not False:
                found[key] = [self.word(key, value)]
        return found

    def _written(self, expr: Any, what: str) -> str:
        parts = [f"({self._written(part, what)})" for part in expr.args]
        if expr.is_Symbol:
            return self.name(expr)
        if expr.is_Rational:
            return self.text(Fraction(expr.p, expr.q), what)
        if expr.is_Float:
            return repr(float(expr)) if expr == float(expr) else str(expr)
        if expr.is_Add or expr.is_Mul or expr.is_Pow:
            return ("+" if expr.is_Add else "*" if expr.is_Mul else "^").join(parts)
        if type(expr).__name__ in FUNCTIONS:
            return FUNCTIONS[type(expr).__name__] + parts[0]
        if type(expr).__name__ == "Exp1":
            return "exp(1)"
        raise InputError(f"{what} holds `{expr}`, which symrel cannot take")
