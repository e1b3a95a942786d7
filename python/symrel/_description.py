"""Parts and chains in names and texts alone, which the library builds its models from, and which can be pickled."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass, replace
from typing import TypeAlias

from . import _native
from ._errors import InputError, LimitError
from ._names import Names, spelled
from ._numbers import Keywords, Symbols
from ._parts import Chain, Part

OF_BLOCKS = {"component", "series", "parallel", "standby"}
CONSTRAINTS = {"fdep", "pdep", "seq", "mutex"}
OUTERMOST = {*CONSTRAINTS, "fault_tree"}
LEAVES = {"component", "event"}
# The most models inside one another.
DEEPEST = 30


@dataclass
class Node:
    """A part, whose inputs are the places of earlier nodes."""

    name: str
    kind: str
    inputs: list[int]
    settings: dict[str, str]
    # What a component is a copy of. A text names a built-in or a file.
    model: "Description | str | _native.Model | None" = None


@dataclass(eq=False)
class Gates:
    name: str
    nodes: list[Node]
    # The name of a fault tree's top event. A block diagram has none, and its last node is the system.
    top: str | None


@dataclass(eq=False)
class States:
    name: str
    initial: list[tuple[str, str]]
    up: list[str]
    down: list[str]
    rewards: dict[str, str]
    transitions: list[tuple[str, str, str]]


Description: TypeAlias = Gates | States


def built(description: Description, limits: Keywords) -> _native.Model:
    # Components that are copies of one model must get the very same one.
    known: dict[Description | str, _native.Model] = {}

    def build(model: Description | str) -> _native.Model:
        if model in known:
            return known[model]
        if isinstance(model, str):
            known[model] = _native.Model.included(model, limits)
        elif isinstance(model, States):
            known[model] = _native.Model.of_chain(model.name, model, limits)
        else:
            nodes = [
                replace(node, model=build(node.model)) if isinstance(node.model, Description | str) else node
                for node in model.nodes
            ]
            known[model] = _native.Model.of_parts(model.name, nodes, model.top, limits)
        return known[model]

    return build(description)


def described(model: Part | Chain, names: Names, symbols: Symbols, depth: int = 0) -> Description:
    if depth > DEEPEST:
        raise LimitError(f"models lie more than {DEEPEST} deep inside one another, which is the limit")
    return of_chain(model, names, symbols) if isinstance(model, Chain) else of_parts(model, names, symbols, depth)


def of_chain(chain: Chain, names: Names, symbols: Symbols) -> States:
    transitions = [
        (names.add_node(start), names.add_node(end), symbols.text(rate, f"the rate from {start!r} to {end!r}"))
        for start, end, rate in chain.transitions
    ]
    initial = [
        (names.add_node(state), symbols.text(chance, f"the chance of starting in {state!r}"))
        for state, chance in chain.initial.items()
    ]
    for state in [*chain.down, *chain.rewards]:
        if not names.is_node(state):
            raise InputError(f"unknown state {state!r}")
    down = {names.nodes[state] for state in chain.down}
    up = [state for state in names.things if state not in down]
    rewards = {
        names.nodes[state]: symbols.text(reward, f"the reward of {state!r}") for state, reward in chain.rewards.items()
    }
    return States("chain", initial, up, sorted(down), rewards, transitions)


def parts_first(roots: tuple[Part, ...]) -> Iterator[Part]:
    """Each part once, after its own parts. It does not recurse, since a tree may be deep."""
    seen, pending = set(), [(root, False) for root in reversed(roots)]
    while pending:
        part, is_ready = pending.pop()
        if is_ready:
            yield part
        elif id(part) not in seen:
            seen.add(id(part))
            pending += [(part, True), *((own, False) for own in reversed(part.parts))]


def check_constraints(top: Part, constraints: tuple[Part, ...], parts: list[Part]) -> None:
    inputs = [top, *(own for part in parts for own in part.parts)]
    if any(own.kind not in CONSTRAINTS for own in constraints) or any(own.kind in OUTERMOST for own in inputs):
        raise InputError("constraints, and nothing else, stand after the top event in `fault_tree`")


def leaves_of(parts: list[Part], taken: Names, symbols: Symbols, depth: int) -> dict[Hashable, Node]:
    """The node of each component or event, by the user's name for it."""
    first: dict[Hashable, Part] = {}
    for part in parts:
        if part.kind in LEAVES and first.setdefault(part.name, part).settings != part.settings:
            raise InputError(f"two different parts have the name {part.name!r}")
    leaves: dict[Hashable, Node] = {}
    inner: dict[Part | Chain, Description] = {}
    classes: dict[str, Node] = {}
    for thing, part in first.items():
        node = leaves[thing] = Node(taken.add(thing, spelled(thing)), part.kind, [], {})
        for key, value in part.settings.items():
            if key == "symbol":
                node.settings[key] = symbols.name(value)
            elif key != "model":
                node.settings[key] = symbols.text(value, f"the {key} of `{node.name}`")
            elif isinstance(value, Part | Chain):
                if value not in inner:
                    inner[value] = replace(
                        described(value, Names(), symbols, depth + 1), name=f"model_{len(inner) + 1}"
                    )
                node.model = inner[value]
            else:
                node.model = symbols.text(value, f"the model of `{node.name}`")
        if "symbol" in node.settings:
            member = classes.setdefault(node.settings["symbol"], node)
            if (member.settings, member.model) != (node.settings, node.model):
                raise InputError(f"the members of the class `{part.settings['symbol']}` have different lives")
    return leaves


def of_parts(whole: Part, names: Names, symbols: Symbols, depth: int) -> Gates:
    roots = whole.parts if whole.kind == "fault_tree" else (whole,)
    parts, top = list(parts_first(roots)), roots[0]
    check_constraints(top, roots[1:], parts)
    kinds = {part.kind for part in parts} - {"at_least"}
    is_tree = not kinds & OF_BLOCKS
    if not is_tree and kinds - OF_BLOCKS:
        raise InputError("blocks take components and gates take events, and here the two are mixed")
    taken = Names()
    top_name = taken.add(None, "top" if is_tree else "system")
    leaves = leaves_of(parts, taken, symbols, depth)
    names.things |= {node.name: thing for thing, node in leaves.items()}

    nodes: list[Node] = []
    place_of_name: dict[str, int] = {}
    place_of_part: dict[Part, int] = {}
    gates = 1 if top.kind in LEAVES else 0
    for part in parts:
        if part.kind in LEAVES:
            node = leaves[part.name]
        else:
            gates += 1
            name = top_name if part is top else taken.add(None, str(part.name or f"{part.kind}_{gates}"))
            settings = {key: symbols.text(value, f"a setting of `{part.kind}`") for key, value in part.settings.items()}
            if part.name and part is not top:
                settings["name"] = name
            node = Node(name, part.kind, [place_of_part[own] for own in part.parts], settings)
        if node.name not in place_of_name:
            place_of_name[node.name] = len(nodes)
            nodes.append(node)
        place_of_part[part] = place_of_name[node.name]
    if not is_tree:
        return Gates("blocks", nodes, None)
    if top.kind in LEAVES:
        nodes.append(Node(top_name, "or", [place_of_part[top]], {}))
    return Gates("tree", nodes, top_name)
