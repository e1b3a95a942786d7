"""A model with a question put to it, and its measures."""

from __future__ import annotations

import contextlib
import os
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Any, Literal, TypeVar

from ._call import Call
from ._chances import SIDES, Chances, Side
from ._errors import InputError, LimitError, warn
from ._formulas import over_arrays
from ._numbers import Number, Symbols, is_array
from ._options import QUESTION, listed
from ._results import Derivation, Formula, Picture, Result, Verdict, check_style
from ._sets import Products, Sets
from ._sizes import source_of
from ._source import READING, Source
from ._workers import Workers

if TYPE_CHECKING:
    from concurrent.futures import Executor

    import pandas

R = TypeVar("R", bound=Result)
Form = Literal["expanded", "factored", "disjoint", "counts", "nested"]


def result(kind: type[R], call: Call, workers: Workers | None = None) -> R:
    return kind(call, *call.row(workers=workers))


def words(value: Any) -> list[Any] | None:
    return None if value is None else listed(value)


class System(Chances):
    """A model, with the question that is asked of it.

    The model is a networkx graph, a DataFrame with a row for each link, a path, a built-in's name, a part or a chain.
    It may also be a function of `N` that gives one of those, or a `System` with a question of its own.
    The keywords are the command's options. A graph is asked all-terminal, unless another question is given:

    - `source` reaches `target`, and either may be a list;
    - each node, or each of `target`, is reached from one of the `sources`;
    - the `terminals` reach one another.

    A name of nodes may be a pattern, such as `"h*"`. With `inputs` and `outputs`, a graph is a multistage network,
    and is asked for full access. `name` is what tables, legends and titles call the model.

    Every measure takes the values of symbols as keywords, such as `p=0.9`. A trailing underscore is dropped, as in
    `lambda_=1e-3`. `set` gives values that hold in every call. The `timeout` is in seconds for each call, and
    `max_memory` in megabytes for the whole process.

    >>> System("bridge").formula()
    2*p^2 + 2*p^3 - 5*p^4 + 2*p^5
    """

    def __init__(
        self,
        model: Any,
        /,
        *,
        name: str | None = None,
        source: Any = None,
        target: Any = None,
        sources: Any = None,
        terminals: Iterable[Hashable] | None = None,
        all_terminal: bool = False,
        full_access: bool = False,
        at_least: tuple[int, int] | None = None,
        fail: str | Iterable[str] | None = None,
        perfect_terminals: bool = False,
        set: Mapping[Any, Number] | str | None = None,
        law: str | Mapping[Any, str] | None = None,
        each: bool = False,
        coverage: Number = None,
        common_cause: str | Sequence[str] | Mapping[Any, str] | None = None,
        dependent_order: Literal["worst", "best"] | None = None,
        method: Literal["auto", "sdp", "frontier", "factoring", "bdd"] | None = None,
        timeout: float | str | None = None,
        max_memory: float | str | None = None,
        threads: int | None = None,
        input_format: str | None = None,
        directed: bool | None = None,
        inputs: Any = None,
        outputs: Any = None,
        probability: str | None = None,
        failure_probability: str | None = None,
        ignore_weights: bool = False,
        rate: str | None = None,
        repair: str | None = None,
        length: str | None = None,
        class_: str | None = None,
        where: Mapping[str, Any] | str | None = None,
        ends: Sequence[Hashable] | None = None,
        no_header: bool = False,
        sheet: str | None = None,
        encoding: str | None = None,
        down: str | None = None,
        reward_structure: str | int | None = None,
        with_: str | os.PathLike[str] | Sequence[str | os.PathLike[str]] | None = None,
        event: str | None = None,
        histogram: Literal["values", "weights"] | None = None,
        all_links: bool = False,
    ) -> None:
        given = those_given(locals())
        del given["self"]
        given.pop("model", None)
        given.pop("name", None)
        read = source_of(model, {key: given.pop(key) for key in READING if key in given}, max_memory)
        self._settle(read if name is None else read.named(str(name)), given)
        if read.is_a_file:
            warn(self.notes)
        if read.is_builtin or not read.is_graph and any(key in given for key in QUESTION):
            self._check()

    def _settle(self, source: Source, given: dict[str, Any]) -> None:
        # What can be read only once must last until the system is pickled.
        for key, value in given.items():
            if (
                hasattr(value, "__iter__")
                and not source.names.is_node(value)
                and not isinstance(value, str | tuple | Mapping)
            ):
                given[key] = sorted(value, key=str) if isinstance(value, set | frozenset) else list(value)
        super()._settle(source, given)

    def _check(self) -> None:
        """Refuses an unknown built-in or node now. That must wait where a size is a symbol, or very large."""
        arguments = self._source.written.partition(":")[2] if self._source.is_builtin else ""
        if self._source.sizes() or any(letter.isupper() for letter in arguments):
            return
        with contextlib.suppress(LimitError):
            self.info()

    @property
    def name(self) -> str:
        """The name that its results have under `model`."""
        return self._source.name

    @property
    def notes(self) -> list[str]:
        """How the model was read. Those of a file are warnings too."""
        return self._sized.notes

    def __repr__(self) -> str:
        return f"System({', '.join([repr(self.name), *(f'{key}={value!r}' for key, value in self._given.items())])})"

    def replace(self, **options: Any) -> System:
        """The same model, with these options in the place of its own. It is not read again.

        A new question takes the place of the old one, unless it changes only its sources or its `target`.
        """
        for key in options:
            if key in READING or key not in (System.__init__.__kwdefaults__ or ()):
                raise InputError(f"`{key}` is no option that can be replaced")
        asked = those_given(options).keys() & QUESTION
        ends = {"source": ["target"], "sources": ["target"], "target": ["source", "sources"]}
        stays = ends.get(min(asked), []) if len(asked) == 1 else []
        given = {key: own for key, own in self._given.items() if not asked or key not in QUESTION or key in stays}
        other = System.__new__(System)
        name = options.pop("name", None)
        other._settle(self._source if name is None else self._source.named(str(name)), those_given(given | options))
        return other

    def between(self, source: Hashable, target: Hashable) -> System:
        """The same model, asked whether `source` reaches `target`."""
        return self.replace(source=source, target=target)

    def info(self, **sizes: Number) -> Result:
        """What was read, and what was ignored."""
        return result(Result, self._call("info", sizes))

    def convert(self, format: Literal["toml", "dot", "graphml", "open-psa"] = "toml", **sizes: Number) -> str:
        """The model as a file's text. A model file in TOML holds everything, but none of this system's options."""
        call = self._call("info", sizes)
        text, lost = call.sources[0].model.convert(format, call.options["set"])
        warn([f"the text does not hold: {'; '.join(lost)}"] if lost else [])
        return text

    def formula(
        self,
        *,
        of: Side | None = None,
        form: Form | None = None,
        in_time: bool = False,
        order: int | None = None,
        executor: Executor | None = None,
        tasks: int = 4,
        **values: Number,
    ) -> Formula:
        """The exact formula of R, or for a fault tree of Q; with repair, of A or U. A family has its recurrence in N.

        `in_time` puts each law in the place of its symbol, and `order` gives only the terms through that order. A long
        polynomial is split by primes into so many `tasks` for an `executor`.
        """
        call = self._call("formula", values, of=of, form=form, in_time=in_time, order=order)
        return result(Formula, call, Workers.of(executor, tasks))

    def mttf(
        self,
        *,
        crews: int | None = None,
        form: Literal["nested"] | None = None,
        rare: Any = None,
        bounds: bool = False,
        simulate: bool = False,
        or_simulate: bool = False,
        samples: int | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
        tasks: int = 4,
        **values: Number,
    ) -> Any:
        """The mean time to failure, as a `Formula`: its closed form, and its `value` once all symbols have theirs.

        Where values are arrays they broadcast, and it is an array of floats. If a symbol is left, or a value is only
        bounded or estimated, that array holds a `Formula` for each.

        With repair, `leading_term` holds what it approaches as the failure rates, or those in `rare`, tend to zero.
        """
        how = {"bounds": bounds, "simulate": simulate, "or_simulate": or_simulate, "samples": samples, "seed": seed}
        arguments, workers = {"crews": crews, "form": form, "rare": words(rare), **how}, Workers.of(executor, tasks)
        if any(map(is_array, values.values())):
            return over_arrays(lambda own: self._sweep("mttf", own, **arguments), values, workers)
        return result(Formula, self._call("mttf", values, **arguments), workers)

    def mission_time(self, level: Number, /, **values: Number) -> float:
        """The time at which R, the chance of no system failure so far, falls to this level."""
        row, notes = self._call("eval", values, mission=level).row()
        warn(notes)
        found: float = row["mission_time"]
        return found

    def availability(
        self,
        *,
        crews: int | None = None,
        in_time: bool = False,
        form: Literal["nested"] | None = None,
        rare: Any = None,
        simulate: bool = False,
        or_simulate: bool = False,
        samples: int | None = None,
        seed: int | None = None,
        **values: Number,
    ) -> Result:
        """Availability, downtime, failure frequency and mean times in the long run; with `t` or `in_time`, A(t) too.

        A class with no law fails at the rate `lambda` and is repaired at the rate `mu`. With `simulate`, each result is
        an estimate, whose 95% interval has the same key with `_lower` and `_upper`.
        """
        how = {"simulate": simulate, "or_simulate": or_simulate, "samples": samples, "seed": seed}
        return result(
            Result, self._call("availability", values, crews=crews, in_time=in_time, form=form, rare=words(rare), **how)
        )

    def states(self, *, in_time: bool = False, crews: int | None = None, **values: Number) -> pandas.DataFrame:
        """Each state of a chain with its probability: in the long run, or with `in_time` at the time `t`."""
        if in_time and crews is not None:
            raise InputError("`crews` goes with the long run only")
        command = "performability" if in_time else "availability"
        return self._sweep(command, values, states=True, crews=crews).table()

    def safety(self, **values: Number) -> pandas.DataFrame:
        """PFDavg, PFH, the SIL band and the spurious trips: a row for the function, and one for each named block in it.

        The means are over `t`, or else over the longest `life` of a channel, or else over the long run.
        """
        return self._sweep("safety", values).table()

    def importance(
        self,
        *,
        exact: bool = False,
        mean: bool = False,
        sort: Literal["birnbaum", "criticality", "fussell-vesely", "raw", "rrw"] | None = None,
        group: Literal["component", "cause"] | None = None,
        **values: Number,
    ) -> pandas.DataFrame:
        """The Birnbaum, criticality and Fussell–Vesely importances, RAW and RRW of every component.

        With `mean`, or under proof tests with no `t`, they are about the mean unavailability.
        """
        return self._sweep("importance", values, exact=exact, mean=mean, sort=sort, group=group).table()

    def supply(self, *, exact: bool = False, **values: Number) -> pandas.DataFrame:
        """Each node's chance of being reached from the `source` or the `sources`."""
        return self._sweep("eval", values, per_node=True, exact=exact).table()

    def signature(self, *, survival: bool = False) -> pandas.DataFrame:
        """The system signature, or the survival signature."""
        return self._call("signature", {}, survival=survival).table()

    def paths(self) -> Sets:
        """The minimal paths, lazily. With many terminals they are trees."""
        return Sets(self._call("paths", {}))

    def cuts(
        self, *, max_order: int | None = None, cutoff: Number = None, likeliest: int | None = None, **values: Number
    ) -> Sets:
        """The minimal cuts, lazily: all, those of up to `max_order` components, those of at least the probability
        `cutoff`, or so many of the `likeliest`."""
        return Sets(self._call("cuts", values, max_order=max_order, cutoff=cutoff, likeliest=likeliest))

    def disjoint_products(
        self,
        *,
        over: Literal["paths", "cuts"] = "paths",
        method: Literal["complement", "carel"] = "complement",
        steps: bool = False,
    ) -> Products:
        """The disjoint products, lazily. The complement product's sum to Q over paths and to R over cuts, and CAREL's
        the other way round. With `steps`, `render()` shows the working."""
        return Products(self._call("sdp", {}, over=over, method=method, steps=steps))

    def check(
        self, claim: Number, /, *, of: Literal["reliability", "unreliability", "mttf"] | None = None, **values: Number
    ) -> Verdict:
        """Proves or refutes a formula, given as text, as LaTeX or as a SymPy expression."""
        return result(Verdict, self._call("check", values, claim=claim, of=of))

    def derive(self, *, parts: str | Iterable[str] | None = None, **values: Number) -> Derivation:
        """The whole derivation, or some `parts` of it: title, system, picture, assumptions, notation, argument, result,
        check and references."""
        return Derivation(self._call("derive", values, parts=words(parts)))

    def draw(
        self,
        *,
        colour_by: Literal["birnbaum", "criticality", "supply"] | None = None,
        width: float | None = None,
        caption: str | None = None,
        label: str | None = None,
        **values: Number,
    ) -> Picture:
        """A picture of the model for a column of `width` points, coloured by importance or by each node's supply.

        With a `caption` or a `label`, its LaTeX is a numbered figure.
        """
        check_style(12, width)
        call = self._call("draw", values, colour_by=colour_by)
        writing = call.symbols.keywords({"format": "latex", "width": width, "caption": caption, "label": label})
        return Picture(call, call.native().picture(writing), width)

    def bandwidth(
        self,
        *,
        requests: Literal["lost", "resubmitted"] | None = None,
        failed: str | Iterable[str] | None = None,
        terms: bool = False,
        subsystem: bool = False,
        falls_to: str | None = None,
        simulate: bool = False,
        samples: int | None = None,
        seed: int | None = None,
        executor: Executor | None = None,
        tasks: int = 4,
        **values: Number,
    ) -> Result:
        """The bandwidth, the connectivity and the processing power of a multistage network."""
        how = {"simulate": simulate, "samples": samples, "seed": seed, "subsystem": subsystem, "terms": terms}
        call = self._call("bandwidth", values, requests=requests, failed=words(failed), falls_to=falls_to, **how)
        return result(Result, call, Workers.of(executor, tasks))

    def configurations(self, failures: int, /, **values: Number) -> pandas.DataFrame:
        """The distinct configurations of a multistage network with so many failures, each with its bandwidth."""
        return self._call("bandwidth", values, failures=failures).table()

    def performability(
        self,
        *,
        only: str | Iterable[str] | None = None,
        min_bandwidth: Number = None,
        max_failures: int | None = None,
        reward: Number = None,
        max_states: int | None = None,
        **values: Number,
    ) -> Result:
        """Markov reward measures, or `only` those with these keys."""
        chain = {
            "min_bandwidth": min_bandwidth,
            "max_failures": max_failures,
            "reward": reward,
            "max_states": max_states,
        }
        return result(Result, self._call("performability", values, only=words(only), **chain))

    def sensitivity(
        self,
        *,
        of: Literal["mttf", "reliability", "reward", "unavailability", "availability"] | None = None,
        scaling: Literal["cost", "relative"] | None = None,
        crews: int | None = None,
        min_bandwidth: Number = None,
        max_failures: int | None = None,
        reward: Number = None,
        max_states: int | None = None,
        **values: Number,
    ) -> pandas.DataFrame:
        """The derivative of a measure by each parameter: by default of the MTTF, or under proof tests of PFDavg."""
        chain = {
            "min_bandwidth": min_bandwidth,
            "max_failures": max_failures,
            "reward": reward,
            "max_states": max_states,
        }
        return self._sweep("sensitivity", values, of=of, scaling=scaling, crews=crews, **chain).table()

    def plot(self, measure: str = "reliability", /, *, of: str | Iterable[str] = (), **values: Number) -> Picture:
        """A measure over the values of an array, as `symrel.evaluate` names it. `of` chooses among its keys."""
        return plotted([self], measure, of, values, {})


def together(
    systems: Sequence[System], command: str, arguments: Mapping[str, object], values: Mapping[str, Number]
) -> Call:
    """One call of the library's command on all these systems. The values that are arrays are swept."""
    if not systems:
        raise InputError("there is no system")
    if any(system._options != systems[0]._options for system in systems):
        raise InputError("systems that are compared or plotted together must have the same options")
    symbols = Symbols()
    for system in systems:
        symbols.own |= system._symbols.own
    sources = [system._source for system in systems]
    return Call(sources, systems[0]._options, symbols, command, arguments, values, may_sweep=True)


def measured(systems: Sequence[System], measure: str, given: Mapping[str, Number]) -> Call:
    """The call of a measure by its method's name. `given` holds that method's keywords, and the values."""
    if measure not in MEASURES:
        raise InputError(f"unknown measure `{measure}`\nhelp: the choices are: {', '.join(MEASURES)}")
    keywords = {*(getattr(System, measure).__kwdefaults__ or ()), *(["mission"] if measure in CHANCES else [])}
    if unfit := given.keys() & {"components", "executor", "tasks"}:
        raise InputError(f"`{unfit.pop()}` does not go with a sweep")
    arguments = {
        key: words(own) if key in ("rare", "only", "failed") else own for key, own in given.items() if key in keywords
    }
    if measure in CHANCES:
        arguments["of"] = SIDES[CHANCES[measure]]
    elif measure == "supply":
        arguments["per_node"] = True
    values = {key: value for key, value in given.items() if key not in keywords}
    return together(systems, MEASURES[measure], arguments, values)


def plotted(
    systems: Sequence[System], measure: str, of: str | Iterable[str], given: Mapping[str, Number], style: dict[str, Any]
) -> Picture:
    call, keys = measured(systems, measure, given), listed(of) or ([CHANCES[measure]] if measure in CHANCES else [])
    return Picture(
        call, call.native().plot(keys, call.symbols.keywords({"format": "latex", **style})), style.get("width")
    )


# The methods that give one of a system's chances, each with the key of that.
CHANCES = {
    "reliability": "reliability",
    "unreliability": "unreliability",
    "point_availability": "availability",
    "point_unavailability": "unavailability",
}
# The methods that can be swept, with the library's command for each.
MEASURES = dict.fromkeys(CHANCES, "eval") | {
    "info": "info",
    "mttf": "mttf",
    "availability": "availability",
    "safety": "safety",
    "formula": "formula",
    "importance": "importance",
    "supply": "eval",
    "bandwidth": "bandwidth",
    "performability": "performability",
    "sensitivity": "sensitivity",
}


def those_given(options: dict[str, Any]) -> dict[str, Any]:
    """`directed=False` says something, and a node may be `False`."""
    meant = ("directed", "source", "target")
    return {key: value for key, value in options.items() if value is not None and (value is not False or key in meant)}
