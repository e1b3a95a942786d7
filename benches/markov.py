"""Two public benchmark chains, written in Storm's DRN format from their descriptions, and systems with crews.

The workstation cluster is that of Haverkort, Hermanns and Katoen (SRDS 2000). The tandem queue is that of
Hermanns, Meyer-Kayser and Siegle (NSMC 1999). Both have the rates of the PRISM benchmark suite.
"""

import random
from collections.abc import Callable, Iterator
from pathlib import Path

from inputs import FOLDER, write

State = tuple[int, ...]
Moves = Iterator[tuple[State, float]]


def written(name: str, start: State, moves: Callable[[State], Moves], is_down: Callable[[State], bool]) -> Path:
    numbers, states = {start: 0}, [start]
    for state in states:
        for other, _ in moves(state):
            if numbers.setdefault(other, len(states)) == len(states):
                states.append(other)
    FOLDER.mkdir(parents=True, exist_ok=True)
    with (FOLDER / f"{name}.drn").open("w") as file:
        file.write("@type: CTMC\n@parameters\n\n@reward_models\n\n")
        file.write(f"@nr_states\n{len(states)}\n@nr_choices\n{len(states)}\n@model\n")
        for number, state in enumerate(states):
            rates = sorted((numbers[other], rate) for other, rate in moves(state))
            labels = " init" * (number == 0) + " down" * is_down(state)
            file.write(f"state {number} !{sum(rate for _, rate in rates):.12g}{labels}\n\taction 0\n")
            file.writelines(f"\t\t{other} : {rate:.12g}\n" for other, rate in rates)
    return FOLDER / f"{name}.drn"


def cluster(size: int) -> Path:
    """Two groups of workstations, each behind a switch, with a backbone between them and one repairer.

    A state has the working units of those five kinds, and the kind that is being repaired, or -1.
    """
    full, least = (size, size, 1, 1, 1), 3 * size // 4
    failure, repair = (1 / 500, 1 / 500, 1 / 4000, 1 / 4000, 1 / 5000), (2, 2, 0.25, 0.25, 0.125)

    def moves(state: State) -> Moves:
        *working, busy = state
        for kind, count in enumerate(working):
            if count > 0:
                yield (*working[:kind], count - 1, *working[kind + 1 :], busy), count * failure[kind]
            if count < full[kind] and busy == -1:
                yield (*working, kind), 10
            if busy == kind:
                yield (*working[:kind], count + 1, *working[kind + 1 :], -1), repair[kind]

    def is_down(state: State) -> bool:
        left, right, to_left, to_right, backbone, _ = state
        return max(left * to_left, right * to_right, (left + right) * to_left * to_right * backbone) < least

    return written(f"cluster{size}", (*full, -1), moves, is_down)


def tandem(size: int) -> Path:
    """A queue with a service of two phases, which feeds a plain one. It counts as down once the first is full."""

    def moves(state: State) -> Moves:
        first, phase, second = state
        if first < size:
            yield (first + 1, phase, second), 4 * size
        if first > 0 and phase == 1:
            yield (first, 2, second), 0.2
        if first > 0 and second < size:
            yield (first - 1, 1, second + 1), 1.8 if phase == 1 else 2
        if second > 0:
            yield (first, phase, second - 1), 4

    return written(f"tandem{size}", (0, 1, 0), moves, lambda state: state[0] == size)


Rates = list[tuple[float, float]]


def unlike_rates(parts: int, ratio: float) -> Rates:
    """The rates of failure and repair of each part. Each varies tenfold, and their typical ratio is `ratio`."""
    generator = random.Random(parts)
    return [
        (round(0.1 * ratio * generator.uniform(0.2, 2), 6), round(0.1 * generator.uniform(0.2, 2), 4))
        for _ in range(parts)
    ]


def voting(name: str, rates: Rates, most_down: int) -> Path:
    parts = [f'c{part} = "repairable(rate={rate}, repair={repair})"' for part, (rate, repair) in enumerate(rates)]
    system = f"at_least({len(rates) - most_down}, {', '.join(f'c{part}' for part in range(len(rates)))})"
    return write(f"{name}.toml", ["version = 1", "[components]", *parts, "[blocks]", f'system = "{system}"'])


def voting_program(name: str, rates: Rates, most_down: int, crews: int) -> Path:
    """The same system with shared crews, in the PRISM language."""
    lines = ["ctmc", f"formula failed = {' + '.join(f'x{part}' for part in range(len(rates)))};", "module parts"]
    lines += [f"x{part} : [0..1] init 0;" for part in range(len(rates))]
    for part, (rate, repair) in enumerate(rates):
        lines.append(f"<> x{part}=0 -> {rate} : (x{part}'=1);")
        lines.append(f"<> x{part}=1 -> {repair} * {crews} / max({crews}, failed) : (x{part}'=0);")
    return write(f"{name}.prism", [*lines, "endmodule", f'label "down" = failed > {most_down};'])


def voting_unavailability(rates: Rates, most_down: int, crews: int) -> float:
    """From the product form: k failed parts weigh the product of their ratios, and of j/min(j, crews) up to k."""
    weights = [1.0]
    for rate, repair in rates:
        weights = [same + fewer * rate / repair for same, fewer in zip([*weights, 0], [0, *weights], strict=True)]
    waiting = 1.0
    for failed in range(1, len(weights)):
        waiting *= failed / min(failed, crews)
        weights[failed] *= waiting
    return sum(weights[most_down + 1 :]) / sum(weights)


def plant(name: str, kinds: int, order: str) -> Path:
    """Forty standby groups of five parts in series, each with its own crew. A group has one kind of part, or five."""
    generator, crews, parts, groups = random.Random(1), [], [], []
    for group in range(40):
        crews.append(f'k{group} = {{ size = 1, order = "{order}" }}')
        names = [f"p{group}_{kind}" for kind in range(kinds)]
        for part in names:
            life = f"rate = {generator.uniform(1e-4, 9e-4):.6f}, mttr = {generator.randint(2, 50)}"
            parts.append(f'{part} = {{ {life}, crew = "k{group}" }}')
        groups.append(f"standby({', '.join(names) if kinds > 1 else f'5 * {names[0]}'}, need=3, start=0.98)")
    system = f'system = "series({", ".join(groups)})"'
    return write(f"{name}.toml", ["version = 1", "[crews]", *crews, "[components]", *parts, "[blocks]", system])
