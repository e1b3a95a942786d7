"""Tables as journals print them."""

from __future__ import annotations

import os
from collections.abc import Iterable
from typing import Any

from . import _files, _native
from ._call import Call
from ._errors import warn
from ._numbers import Number
from ._options import listed
from ._results import check_style
from ._system import measured, together
from ._tables import as_systems

# What only a page has a place for.
NAMING = ("caption", "label", "numbered", "both_columns")


class Table:
    """A table for a paper, which a notebook shows. Each format is worked out when it is first asked for."""

    def __init__(self, call: Call, writing: dict[str, object]) -> None:
        self._call, self._writing = call, writing
        self._texts: dict[tuple[str, bool], str] = {}

    def render(self, format: str = "text", *, standalone: bool = False) -> str:
        """As text, markdown, latex, html, csv or json, just as the command writes it. Its notes are warnings."""
        if (format, standalone) not in self._texts:
            is_page = format not in ("csv", "json")
            writing = {key: own for key, own in self._writing.items() if is_page or key not in NAMING}
            keywords = self._call.symbols.keywords({"format": format, "standalone": standalone, **writing})
            self._texts[format, standalone], notes = self._call.native().text(keywords)
            warn(self._call.own_notes(notes))
        return self._texts[format, standalone]

    def latex(self, *, standalone: bool = False) -> str:
        """As LaTeX. With `standalone` it is a whole document."""
        return self.render("latex", standalone=standalone)

    def save(self, path: str | os.PathLike[str]) -> None:
        """Writes a file in the format of its extension. A `.pdf` needs a LaTeX engine on the PATH."""
        is_pdf = _files.extension(path) == ".pdf"
        text = self.render(_files.format_of(path), standalone=is_pdf or _files.format_of(path) == "html")
        _files.replace(path, _native.pdf(text, None) if is_pdf else text)

    def __repr__(self) -> str:
        return self.render()

    def _repr_html_(self) -> str:
        return self.render("html")


def table(
    systems: Any,
    measure: str = "reliability",
    *,
    columns: str | Iterable[str] = (),
    pivot: str | None = None,
    caption: str | None = None,
    label: str | None = None,
    numbered: bool = False,
    both_columns: bool = False,
    digits: int = 12,
    width: float | None = None,
    **values: Number,
) -> Table:
    """The table that the command prints for these systems, fitted to a column of `width` points.

    It takes what `evaluate` takes, and also the measure `"compare"`. `columns` chooses among the keys, and `pivot`
    gives a column for each value of one. Each entry is exact, proved or simulated, and is marked so.

    >>> table({"SEN": "sen:N", "SEN+": "sen+:N"}, "mttf", N=[8, 16], pivot="model", digits=3)
    N   SEN     SEN+
    --  ------  ------
     8  0.0833  0.107
    16  0.0313  0.0498
    <BLANKLINE>
    Entries: MTTF × lambda, rounded.
    <BLANKLINE>
    """
    check_style(digits, width)
    many, chosen = as_systems(systems), listed(columns)
    if measure == "compare":
        own = {key: values.pop(key, None) for key in ("mission", "weibull_shape", "of", "crews")}
        call = together(many, measure, own, values)
    else:
        call = measured(many, measure, values)
    # The library's call gives both chances, and a pivot would take the first.
    if pivot and not chosen and measure in ("unreliability", "point_unavailability"):
        chosen = [measure.removeprefix("point_")]
    naming = {"caption": caption, "label": label, "numbered": numbered, "both_columns": both_columns}
    return Table(call, {"columns": chosen or None, "pivot": pivot, "digits": digits, "width": width, **naming})
