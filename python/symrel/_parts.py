"""Block diagrams, fault trees and chains, built from functions."""

from collections.abc import Hashable, Iterable, Mapping
from dataclasses import dataclass
from typing import Any, Literal

from ._errors import InputError
from ._numbers import Number


class Part:
    """A component, an event, or a group of parts. A part that is used twice is the same part, and not a copy."""

    def __init__(self, kind: str, name: Hashable, parts: Iterable["Part"] = (), **settings: Any) -> None:
        self.kind, self.name, self.parts = kind, name, tuple(parts)
        self.settings = {key: value for key, value in settings.items() if value is not None}
        for part in self.parts:
            if not isinstance(part, Part):
                raise InputError(f"`{kind}` takes parts, such as `component` and `event` give, and not {part!r}")

    def __repr__(self) -> str:
        return f"<{self.kind} {self.name!r}>" if self.name is not None else f"<{self.kind} of {len(self.parts)} parts>"


class Chain:
    """A continuous-time Markov chain, as `chain` gives it."""

    def __init__(
        self,
        transitions: list[tuple[Hashable, Hashable, Number]],
        initial: dict[Hashable, Number],
        down: list[Hashable],
        rewards: dict[Hashable, Number],
    ) -> None:
        self.transitions, self.initial, self.down, self.rewards = transitions, initial, down, rewards

    def __repr__(self) -> str:
        return f"<chain of {len(self.transitions)} transitions>"


@dataclass(frozen=True)
class Crew:
    """A repair crew that can do `size` repairs at once. Components that have the same one wait for one another.

    With more failures, it shares its time equally, takes them as they come, or goes by the components' `priority`.
    A lower number goes first, and those with none come last, in the order in which they stand in the system.
    """

    name: str
    size: int = 1
    order: Literal["shared", "first-come", "priority"] = "shared"


def _crew_settings(crew: Crew | None, priority: int | None) -> dict[str, Any]:
    if crew is None:
        return {"priority": priority}
    if not isinstance(crew, Crew):
        raise InputError(f"a crew is written as `symrel.Crew({crew!r})`")
    return {"crew": crew.name, "crew_size": crew.size, "crew_order": crew.order, "priority": priority}


def component(
    name: Hashable,
    reliability: Number = None,
    *,
    rate: Number = None,
    mtbf: Number = None,
    mttr: Number = None,
    law: str | None = None,
    repair: str | None = None,
    model: Part | Chain | None = None,
    symbol: Number = None,
    crew: Crew | None = None,
    priority: int | None = None,
) -> Part:
    """A component of a block diagram. Without a life, its reliability is a symbol.

    It has a fixed `reliability`, a failure `rate` or an `mtbf`, with `mttr` if it is repaired, a `law` such as
    `"weibull(scale=100, shape=2)"`, or a `model` of its own. `repair` is a law of the repair time, in the place of
    `mttr`. Components with one `symbol` form a class.
    """
    life = {"reliability": reliability, "rate": rate, "mtbf": mtbf, "mttr": mttr, "law": law, "repair": repair}
    return Part("component", name, symbol=symbol, model=model, **life, **_crew_settings(crew, priority))


def event(
    name: Hashable,
    probability: Number = None,
    *,
    rate: Number = None,
    mtbf: Number = None,
    mttr: Number = None,
    law: str | None = None,
    repair: str | None = None,
    dormancy: Number = None,
    crew: Crew | None = None,
    priority: int | None = None,
) -> Part:
    """A basic event of a fault tree, with the `probability` that it has occurred, or with a life as a component has."""
    life = {"failure_probability": probability, "rate": rate, "mtbf": mtbf, "mttr": mttr, "law": law, "repair": repair}
    return Part("event", name, dormancy=dormancy, **life, **_crew_settings(crew, priority))


def series(*parts: Part, name: str | None = None) -> Part:
    """A block that is up while all its parts are. Results and files call a block or a gate by its `name`."""
    return Part("series", name, parts)


def parallel(*parts: Part, name: str | None = None) -> Part:
    """A block that is up while any of its parts is."""
    return Part("parallel", name, parts)


def at_least(count: int, *parts: Part, name: str | None = None) -> Part:
    """A block that is up while `count` of its parts are, or a gate that holds once so many of its inputs do."""
    return Part("at_least", name, parts, count=count)


def standby(
    *parts: Part,
    need: int | None = None,
    dormancy: Number = None,
    switch: Number = None,
    start: Number = None,
    name: str | None = None,
) -> Part:
    """A block in which the first `need` parts that work are on duty, and the rest wait. By default it needs one.

    A waiting spare fails at `dormancy` times its rate, which is 0 by default. A takeover succeeds with the probability
    `switch`, and a part that has waited starts with the probability `start`. Both are 1 by default.
    """
    return Part("standby", name, parts, need=need, dormancy=dormancy, switch=switch, start=start)


def and_(*inputs: Part, name: str | None = None) -> Part:
    """A gate that holds once all its inputs do."""
    return Part("and", name, inputs)


def or_(*inputs: Part, name: str | None = None) -> Part:
    """A gate that holds once any of its inputs does."""
    return Part("or", name, inputs)


def not_(part: Part) -> Part:
    """A gate that holds while its input does not."""
    return Part("not", None, [part])


def xor(*inputs: Part) -> Part:
    """A gate that holds while an odd number of its inputs do."""
    return Part("xor", None, inputs)


def pand(*inputs: Part) -> Part:
    """A gate that holds once all its inputs have failed, from left to right."""
    return Part("pand", None, inputs)


def por(*inputs: Part) -> Part:
    """A gate that holds if its first input fails no later than any other."""
    return Part("por", None, inputs)


def spare(
    *inputs: Part, need: int | None = None, dormancy: Number = None, switch: Number = None, start: Number = None
) -> Part:
    """A gate that uses its inputs as `standby` does, and holds while too few are left. Gates may share a spare."""
    return Part("spare", None, inputs, need=need, dormancy=dormancy, switch=switch, start=start)


def fdep(trigger: Part, *events: Part, probability: Number = None) -> Part:
    """A constraint for `fault_tree`: when the trigger fails, so does each event, surely or with this probability."""
    return Part("fdep" if probability is None else "pdep", None, [trigger, *events], probability=probability)


def seq(*inputs: Part) -> Part:
    """A constraint for `fault_tree`: the inputs can fail only in this order."""
    return Part("seq", None, inputs)


def mutex(*inputs: Part) -> Part:
    """A constraint for `fault_tree`: at most one of the inputs can fail."""
    return Part("mutex", None, inputs)


def fault_tree(top: Part, *constraints: Part) -> Part:
    """A top event under constraints. Without any, the top event itself serves as the model."""
    return Part("fault_tree", None, [top, *constraints])


def chain(
    transitions: Iterable[tuple[Hashable, Hashable, Number]],
    *,
    initial: Hashable | Mapping[Any, Number],
    down: Any,
    rewards: Mapping[Any, Number] | None = None,
) -> Chain:
    """A Markov chain from its transitions, each a state, a state and a rate.

    `initial` is a state, or a mapping from states to the chances of starting in them. `down` is one state or several.
    An up state earns 1 in each unit of time and a down state nothing, unless it has one of the `rewards`.
    """
    steps = [tuple(step) if isinstance(step, Iterable) else () for step in transitions]
    if any(len(step) != 3 for step in steps):
        raise InputError("a transition is a state, a state and a rate")
    starts: dict[Hashable, Number] = dict(initial) if isinstance(initial, Mapping) else {initial: 1}
    states = [*starts, *(state for step in steps for state in step[:2])]
    is_state = isinstance(down, str) or isinstance(down, tuple) and down in states
    downs: list[Hashable] = list(down) if isinstance(down, Iterable) and not is_state else [down]
    return Chain([(start, end, rate) for start, end, rate in steps], starts, downs, dict(rewards or {}))
