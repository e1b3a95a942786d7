"""Exact reliability formulas of networks, block diagrams, fault trees and Markov chains.

A `System` is a model with a question put to it, and its methods are the measures. `evaluate` gives tables of many.

>>> import networkx, symrel
>>> symrel.System(networkx.cycle_graph(4), source=0, target=2).formula()
2*p^2 - p^4
"""

from . import _native
from ._errors import Error, InputError, LimitError, Note
from ._expression import Expression
from ._parts import (
    Chain,
    Crew,
    Part,
    and_,
    at_least,
    chain,
    component,
    event,
    fault_tree,
    fdep,
    mutex,
    not_,
    or_,
    pand,
    parallel,
    por,
    seq,
    series,
    spare,
    standby,
    xor,
)
from ._report import Table, table
from ._results import Derivation, Estimate, Formula, Interval, Picture, Result, Verdict
from ._sets import Product, Products, Sets
from ._system import System
from ._tables import builtins, compare, evaluate, plot

__version__ = _native.VERSION
__all__ = [
    "Chain",
    "Crew",
    "Derivation",
    "Error",
    "Estimate",
    "Expression",
    "Formula",
    "InputError",
    "Interval",
    "LimitError",
    "Note",
    "Part",
    "Picture",
    "Product",
    "Products",
    "Result",
    "Sets",
    "System",
    "Table",
    "Verdict",
    "and_",
    "at_least",
    "builtins",
    "chain",
    "compare",
    "component",
    "evaluate",
    "event",
    "fault_tree",
    "fdep",
    "mutex",
    "not_",
    "or_",
    "pand",
    "parallel",
    "plot",
    "por",
    "seq",
    "series",
    "spare",
    "standby",
    "table",
    "xor",
]
