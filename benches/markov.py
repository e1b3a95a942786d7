"""Two public benchmark chains, generated from their descriptions and written in Storm's DRN format.

The workstation cluster is that of Haverkort, Hermanns and Katoen (SRDS 2000). The tandem queue is that of
Hermanns, Meyer-Kayser and Siegle (NSMC 1999). Both have the rates of the PRISM benchmark suite.
"""

from collections.abc import Callable, Iterator
from pathlib import Path

from inputs import FOLDER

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
