"""Tables of several systems, or of many values."""

from __future__ import annotations

import os
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any, Literal

from . import _native
from ._call import OUT_OF_REACH, Call, Row, check_reach, frame, plain_rows
from ._errors import InputError
from ._numbers import Number
from ._parts import Chain, Part
from ._results import Picture, check_style
from ._system import System, measured, plotted, together
from ._workers import Workers, pieces

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas

# The pieces of one system's sweep. It is the same with any executor and with none, and so is every bit of the result.
PIECES = 8


def as_system(model: Any) -> System:
    return model if isinstance(model, System) else System(model)


def as_systems(systems: Any) -> list[System]:
    """From one model, several, or a dict that names them. Different models get different names."""
    is_one = isinstance(systems, System | Part | Chain | str | os.PathLike) or callable(systems)
    if is_one or hasattr(systems, "edges") or hasattr(systems, "columns"):
        return [as_system(systems)]
    if isinstance(systems, Mapping):
        return told_apart([as_system(own).replace(name=name) for name, own in systems.items()])
    return told_apart([as_system(own) for own in systems])


def told_apart(systems: list[System]) -> list[System]:
    """Numbers the models that share a name. Several questions to one model keep its name."""
    rivals: dict[str, dict[object, int]] = {}
    for system in systems:
        models = rivals.setdefault(system.name, {})
        models.setdefault(system._source.identity, len(models) + 1)
    return [
        own.replace(name=f"{own.name} ({rivals[own.name][own._source.identity]})") if len(rivals[own.name]) > 1 else own
        for own in systems
    ]


def in_pieces(call: Call) -> list[Call]:
    if not call.sweeps:
        return [call]
    (symbol, values), *others = call.sweeps
    return [call.changed(sweeps=[(symbol, values[start:end]), *others]) for start, end in pieces(len(values), PIECES)]


def evaluate(
    systems: Any, measure: str = "reliability", *, executor: Executor | None = None, **values: Number
) -> pandas.DataFrame:
    """A table with a row for each system, in order, and for each combination of the values that are arrays.

    `systems` is one model or system, a list of them, or a dict that names them.

    Its columns are the keys of the command's JSON, with `source` and `target` where systems have those. `measure` names
    a method of `System`, whose keywords may stand among the values. An `executor` shares out systems and sweeps. A
    row that is out of reach has the reason under `out_of_reach`, and no results.

    >>> evaluate(["bridge", "ring:5"], p=[0.5, 0.9]).reliability.tolist()
    [0.5, 0.97848, 0.1875, 0.91854]
    """
    calls = [
        (system, call) for system in as_systems(systems) for call in in_pieces(measured([system], measure, values))
    ]
    each = [(call.changed(is_piece=len(calls) > 1),) for _, call in calls]
    plain = [plain_rows(*own) for own in each] if executor is None else Workers(executor, 1).map(plain_rows, each)
    found = [call.own(*own) for (_, call), own in zip(calls, plain, strict=True)]
    rows: list[Row] = []
    for (system, _), (own, _) in zip(calls, found, strict=True):
        ends: Row = {key: system._given[key] for key in ("source", "target") if key in system._given}
        rows += [{"model": row["model"], **ends, **row} for row in own]
    if all(OUT_OF_REACH in row for row in rows):
        check_reach(rows)
    return frame(rows, list(dict.fromkeys(note for _, notes in found for note in notes)))


def compare(
    systems: Any,
    *,
    of: Literal["lifetime", "unavailability"] | None = None,
    crews: int | None = None,
    mission: Number = None,
    weibull_shape: Number = None,
    **values: Number,
) -> pandas.DataFrame:
    """Each later system against the first: proven dominance, the ratio of the MTTFs, and at a `mission` reliability
    that of the times. With `of="unavailability"`, or under proof tests, it is the ratio of the mean unavailabilities.
    All must have the same options. The values that are arrays are swept."""
    many = as_systems(systems)
    if len(many) < 2:
        raise InputError("a comparison needs two systems or more")
    own = {"of": of, "crews": crews, "mission": mission, "weibull_shape": weibull_shape}
    return together(many, "compare", own, values).table()


def plot(
    systems: Any,
    measure: str = "reliability",
    *,
    of: str | Iterable[str] = (),
    width: float | None = None,
    caption: str | None = None,
    label: str | None = None,
    **values: Number,
) -> Picture:
    """A curve for each system, over the values of an array. It takes what `evaluate` takes, and `of` chooses among the
    keys of the measure. All systems must have the same options. With a `caption` or a `label`, its LaTeX is a
    numbered figure."""
    check_style(12, width)
    style = {"width": width, "plot_caption": caption, "plot_label": label}
    return plotted(as_systems(systems), measure, of, values, style)


def builtins() -> pandas.DataFrame:
    """The built-in models, each with its `usage` and what it is `about`."""
    return frame([{key: row[key] for key in ("model", "usage", "about")} for row in _native.builtins()], [])
