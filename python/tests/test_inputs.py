"""Graphs, tables, files, parts and numbers."""

import pickle
import random
import shutil
from decimal import Decimal
from fractions import Fraction
from pathlib import Path
from typing import Any

import networkx
import numpy
import pandas
import pytest
import sympy

import symrel
from symrel import InputError, System

NODES = [0, "0", (1, 2), "1_2", frozenset([3]), "a-b", 'Köln, "Hbf"', "all", ""]


@pytest.mark.parametrize("kind", [networkx.Graph, networkx.DiGraph, networkx.MultiGraph, networkx.MultiDiGraph])
@pytest.mark.parametrize("seed", range(6))
def test_every_graph_class_agrees_with_enumeration(kind: Any, seed: int, enumerated: Any) -> None:
    draw, graph = random.Random(seed), kind()
    nodes = draw.sample(NODES, 4)
    for ends in [nodes[:2], nodes[1:3], nodes[2:], *([draw.choice(nodes), draw.choice(nodes)] for _ in range(6))]:
        graph.add_edge(*ends, reliability=draw.randrange(1, 100) / 100, geometry=object(), key_of=None)
    chances = networkx.get_edge_attributes(graph, "reliability")
    system = System(graph, source=nodes[0], target=nodes[3])
    assert system.reliability(exact=True) == enumerated(graph, chances, nodes[0], nodes[3])
    assert system.components == list(graph.edges)
    for link, birnbaum in system.importance(exact=True)[["component", "birnbaum"]].to_numpy():
        sides = [enumerated(graph, chances | {link: up}, nodes[0], nodes[3]) for up in (1, 0)]
        assert birnbaum == pytest.approx(sides[0] - sides[1], abs=1e-15)


def test_results_name_the_users_own_nodes() -> None:
    graph = networkx.path_graph(NODES)
    supply = System(graph, sources=["all"]).supply(p=0.5)
    assert dict(zip(supply.node, supply.reliability, strict=True)) == {
        node: 0.5 ** abs(place - NODES.index("all")) for place, node in enumerate(NODES)
    }
    system = System(graph, source=(1, 2), target="1_2", fail="links,nodes")
    assert set(system.cuts()) == {frozenset([own]) for own in [(1, 2), "1_2", ((1, 2), "1_2")]}
    with pytest.raises(InputError, match="unknown node 1"):
        System(graph, source=0, target=1)


def test_attributes_are_probabilities_rates_or_classes() -> None:
    graph = networkx.Graph(
        [(0, 1, {"km": 0.5, "kind": "fibre", "lam": 2}), (1, 2, {"km": 0.25, "kind": "air", "lam": 3})]
    )
    assert str(System(graph).formula()) == "p^2"
    assert System(graph, probability="km").reliability() == 0.125
    assert System(graph, failure_probability="km").reliability() == 0.375
    assert str(System(graph, class_="kind").formula()) == "air*fibre"
    assert System(graph, rate="lam").mttf().sympy() == sympy.Rational(1, 5)
    graph.nodes[1].update(reliability=Fraction(1, 3), name="no other name")
    assert System(graph, source=0, target=2, set={"n": 1}).reliability(p=1, exact=True) == Fraction(1, 3)
    with pytest.raises(InputError, match="unknown attribute `miles`"):
        System(graph, probability="miles")


@pytest.mark.parametrize(
    "number",
    [
        0.9,
        "0.9",
        "90%",
        Fraction(9, 10),
        Decimal("0.9"),
        numpy.float32(0.9),
        numpy.array(0.9),
        sympy.Rational(9, 10),
        sympy.Float(0.9),
    ],
    ids=repr,
)
def test_every_kind_of_number_is_nine_tenths(number: Any) -> None:
    assert System("bridge").reliability(p=number, exact=True) == Fraction(12231, 12500)
    assert System(networkx.Graph([(0, 1, {"p": number})])).reliability(exact=True) == Fraction(9, 10)


@pytest.mark.parametrize(
    "number", [float("nan"), float("inf"), True, None, 1j, "x y z(", 1.5, sympy.pi, object()], ids=str
)
def test_what_is_no_probability_is_refused(number: Any) -> None:
    with pytest.raises(InputError):
        System("bridge").reliability(p=number)


def test_sympy_symbols_come_back_as_themselves() -> None:
    a, b, rate = sympy.Symbol("a", positive=True), sympy.Symbol(r"\beta_{1}"), sympy.Symbol("λ", positive=True)
    system = System(networkx.Graph([(0, 1, {"p": a}), (1, 2, {"p": b})]))
    assert system.formula().sympy() == a * b
    assert System("ring:3", set={sympy.Symbol("p"): 1 - a}).formula().sympy().expand() == 2 * a**3 - 3 * a**2 + 1
    assert System(symrel.component("pump", rate=2 * rate)).mttf().sympy() == 1 / (2 * rate)
    with pytest.raises(InputError, match="two different SymPy symbols"):
        system.formula(a=sympy.Symbol("a"))


def test_a_table_has_a_link_in_each_row(enumerated: Any) -> None:
    table = pandas.DataFrame({"km": [4, 7, 1, 2], "From": [1, 1, 2, 1], "To": [2, 2, 3, 3], "p": [0.9, 0.8, 0.7, None]})
    system = System(table, source=1, target=3)
    assert system.components == [(1, 2, 0), (1, 2, 1), (2, 3), (1, 3)]
    assert system.reliability(p=0.5, exact=True) == 1 - (1 - Fraction(98, 100) * Fraction(7, 10)) / 2
    assert System(table, source=3, target=1, directed=True, ends=("To", "From")).reliability(p=0.5) == 0.843
    with pytest.raises(InputError, match="ends="):
        System(table.rename(columns={"To": "other"}))
    with pytest.raises(InputError, match="row 1 has no node"):
        System(table.assign(To=[2, None, 3, 3]))


@pytest.mark.filterwarnings("ignore::symrel.Note")
def test_files_travel_with_their_systems(models: Path, tmp_path: Path, monkeypatch: pytest.MonkeyPatch) -> None:
    shutil.copytree(models, tmp_path / "models")
    systems = [System(file) for file in sorted((tmp_path / "models").iterdir())]
    monkeypatch.chdir(tmp_path / "models")
    pickled = pickle.dumps(systems)
    monkeypatch.chdir(tmp_path)
    shutil.rmtree(tmp_path / "models")
    assert len(systems) > 15
    for system, again in zip(systems, pickle.loads(pickled), strict=True):
        assert sorted(again.convert().splitlines()) == sorted(system.convert().splitlines())


def test_a_files_notes_are_warnings_and_its_faults_have_a_line(models: Path, tmp_path: Path) -> None:
    with pytest.warns(symrel.Note, match="Availability") as notes:
        system = System(models / "links.csv", source="Depot", target="Harbour")
    assert notes[0].filename == __file__
    assert system.unreliability() == pytest.approx(7.0697202e-6, rel=1e-14)
    (tmp_path / "bad.edges").write_text("a b 0.5\nb c 7\n")
    with pytest.raises(InputError, match="line 2"):
        System(tmp_path / "bad.edges")


def test_blocks() -> None:
    pumps = [symrel.component(("pump", number), symbol="p") for number in range(3)]
    valve = symrel.component("system", 0.5)
    system = System(symrel.series(symrel.at_least(2, *pumps), symrel.parallel(valve, symrel.series(valve, pumps[0]))))
    assert system.reliability(p=0.9, exact=True) == Fraction(243, 500)
    assert next(system.cuts()) == {"system"} and {("pump", 0), ("pump", 2)} in system.cuts()
    spares = symrel.standby(symrel.component("a", rate="l"), symrel.component("b", rate="l"), switch="c")
    assert System(spares).check("MTTF = (1 + c)/l")
    inner = symrel.parallel(symrel.component("a", rate=1), symrel.component("b", rate=1))
    both = symrel.series(symrel.component("left", model=inner), symrel.component("right", model=inner))
    assert System(both).mttf().exact == Fraction(11, 12)


def test_fault_trees() -> None:
    grid, diesel, pump = symrel.event("grid", 0.01), symrel.event("top", 0.05), symrel.event("it's a pump")
    no_power = symrel.and_(grid, diesel)
    system = System(symrel.and_(symrel.or_(pump, no_power), symrel.or_(no_power, symrel.not_(grid))), set={})
    (symbol,) = (own for own in system.symbols if "pump" in own and "lambda" not in own)
    assert system.unreliability(exact=True, **{symbol: 0.5}) == Fraction(5, 10000) + Fraction(99, 200)
    a, b, surge = (symrel.event(name, rate=rate) for name, rate in [("a", 1), ("b", 2), ("surge", 4)])
    assert System(symrel.pand(a, b)).unreliability(t=100) == pytest.approx(1 / 3, rel=1e-12)
    assert System(symrel.spare(a, b)).mttf().exact == Fraction(3, 2)
    assert System(symrel.fault_tree(symrel.and_(a, b), symrel.seq(a, b))).mttf().exact == Fraction(3, 2)
    tied = symrel.fault_tree(symrel.and_(a, b), symrel.fdep(surge, a, b))
    assert System(tied).mttf().exact == Fraction(1, 5) + Fraction(1, 6) - Fraction(1, 7)


def test_parts_travel_with_their_systems() -> None:
    unit = symrel.chain([("up", "down", 1)], initial="up", down="down")
    pair = symrel.parallel(symrel.component("a", model=unit), symrel.component("b", model=unit))
    system = System(symrel.series(symrel.component("left", model=pair), symrel.component("right", model=pair)))
    again = pickle.loads(pickle.dumps(system))
    assert again.convert() == system.convert()
    assert again.mttf().exact == Fraction(11, 12)


def test_chains() -> None:
    rate, repair = sympy.symbols("lambda mu", positive=True)
    steps = [(2, 1, 2 * rate), (1, 2, repair), (1, (0, "down"), rate), ((0, "down"), 1, repair)]
    system = System(symrel.chain(steps, initial=2, down=[(0, "down")], rewards={2: 2}))
    assert system.mttf().sympy() == (3 * rate + repair) / (2 * rate**2)
    assert system.mttf().leading_term.sympy() == repair / (2 * rate**2)
    states = system.states(lambda_=1, mu=2)
    assert dict(zip(states.state, states.probability, strict=True)) == {2: 0.4, 1: 0.4, (0, "down"): 0.2}
    assert system.availability(lambda_=1, mu=2).state_probabilities[0, "down"] == 0.2
    by_chance = System(symrel.chain([("on", "off", 4)], initial={"on": 0.9, "off": 0.1}, down="off"))
    assert by_chance.mttf().exact == Fraction(9, 40)


@pytest.mark.parametrize(
    ("call", "words"),
    [
        (lambda: System(3), "no model"),
        (lambda: System("brigde"), "did you mean `bridge`"),
        (lambda: System("no/such.csv"), "cannot read"),
        (lambda: System(networkx.Graph()), "empty"),
        (lambda: System("bridge", source="S", target="X"), "unknown node `X`"),
        (lambda: System("bridge", source="S", all_terminal=True), "two different questions"),
        (lambda: System("bridge", fail="lnks"), "fail: "),
        (lambda: System("bridge", law="exp(rat=1)"), "law: "),
        (lambda: System("bridge", timeout=-1), "no positive number"),
        (lambda: System("bridge", threads=0), "threads: "),
        (lambda: System("bridge", sheet="a"), "does not apply"),
        (lambda: System("bridge").reliability(), "`p=0.9`"),
        (lambda: System("bridge").reliability(q=0.9), "unknown symbol `q`"),
        (lambda: System("bridge").formula(form="short"), "the choices are"),
        (lambda: System("bridge").formula(p=[1, 2]), "symrel.evaluate"),
        (lambda: System("bridge").reliability(p=0.9, samples=5), "simulate=True"),
        (lambda: System(symrel.series(symrel.event("a"))), "mixed"),
        (lambda: System(symrel.series()), "0 parts"),
        (lambda: System(symrel.event("a"), sheet="a"), "does not apply"),
        (lambda: System(symrel.series("a")), "takes parts"),
        (lambda: System(symrel.series(symrel.component("a", 0.5), symrel.component("a", 0.6))), "two different parts"),
        (lambda: System(symrel.at_least(3, symrel.component("a"))), "3"),
        (lambda: System(symrel.seq(symrel.event("a"), symrel.event("b"))), "constraints"),
        (lambda: System(symrel.chain([(0, 1, 1)], initial=0, down=[2])), "unknown state 2"),
    ],
)
def test_faults_are_named(call: Any, words: str) -> None:
    with pytest.raises(InputError) as caught:
        call()
    assert words in str(caught.value)
    assert "--" not in str(caught.value) and "::" not in str(caught.value)


def test_symbols_that_look_alike_stay_apart() -> None:
    x, primed, starred = sympy.Symbol("p"), sympy.Symbol("p'"), sympy.Symbol("p^*")
    graph = networkx.Graph([(0, 1, {"p": primed}), (1, 2, {"p": starred}), (2, 3)])
    assert System(graph).formula().sympy() == x * primed * starred
    graph.add_edge(3, 4, p=sympy.Symbol("p'", positive=True))
    with pytest.raises(InputError, match="two different SymPy symbols"):
        System(graph)


@pytest.mark.parametrize(
    ("attributes", "options", "message"),
    [
        ([{"kind": "CAT 5+"}, {"kind": "CAT 5-"}], {"class_": "kind"}, "would both have the symbol p_CAT_5_"),
        ([{"p": True}], {}, "neither a probability nor a symbol"),
        ([{"p": 1 - sympy.Symbol("q")}], {}, "neither a probability nor a symbol"),
        ([{"mtbf": numpy.timedelta64(5, "D")}], {}, "mtbf"),
        ([{}], {"directed": True}, "no direction"),
        ([{}], {"coverage": [0.9, 0.99]}, "takes one value"),
        ([{}], {"probability": True}, "`probability` is True"),
    ],
)
def test_what_could_be_misread_is_refused(attributes: list[Any], options: dict[str, Any], message: str) -> None:
    with pytest.raises(InputError, match=message):
        System(networkx.Graph([(end, end + 1, own) for end, own in enumerate(attributes)]), **options)


def test_the_ends_of_a_table_are_never_guessed_against_its_headers() -> None:
    table = pandas.DataFrame({"To node": ["b"], "From node": ["a"]})
    assert System(table, directed=True, source="a", target="b").reliability(p=0.5) == 0.5
    for unclear in [{"target": ["b"], "kind": ["c"]}, {"station": ["b"], "up": [0.9]}]:
        with pytest.raises(InputError, match="not clear"):
            System(pandas.DataFrame(unclear))
    with pytest.raises(InputError, match="have one name"):
        System(pandas.DataFrame([["a", "b", 0.9, 0.8]], columns=["u", "v", "p", "p"]))


def test_a_link_is_named_in_any_case() -> None:
    links = [(0, 1, {"Component": "east"}), (1, 2, {"Component": pandas.NA})]
    for model in [networkx.Graph(links), networkx.to_pandas_edgelist(networkx.Graph(links))]:
        assert "east" in System(model).convert()
        assert System(model).components == [(0, 1), (1, 2)]


def test_replace_keeps_what_it_is_not_given() -> None:
    system = System(networkx.path_graph(4), source=0, target=2)
    assert str(system.replace(terminals=None, all_terminal=False).formula()) == "p^2"
    assert str(system.replace(sources=[1]).formula()) == "p"
    assert str(system.replace(all_terminal=True).formula()) == "p^3"


def test_results_serve_as_inputs() -> None:
    bridge = System("bridge")
    assert bridge.check(bridge.formula())
    assert bridge.check(bridge.mttf().expression, of="mttf")
    assert f"{bridge.mttf(lambda_=1):.3f}" == "0.817"


def test_plain_python_values_mean_what_they_do_elsewhere() -> None:
    bridge = System("bridge")
    assert type(bridge.reliability(p=0.5, exact=0)) is float
    assert bridge.reliability(p=0.5, simulate=True, samples=1e4, seed=1).samples >= 10_000
    once = symrel.chain([(1, 0, 4)], initial=1, down=0)
    assert symrel.evaluate(once, "mttf").exact.tolist() == [Fraction(1, 4)]
    with pytest.warns(symrel.Note, match="rounded to floats"):
        bridge.unreliability(p=[1 - Fraction(1, 3 * 10**9)])


def test_spares_are_repaired_by_their_crew():
    crew = symrel.Crew("fitters", order="first-come")
    pumps = [symrel.component(name, rate=1, mttr=0.5, crew=crew) for name in "abc"]
    found = symrel.System(symrel.standby(*pumps, need=2)).availability()
    # With 0 to 3 pumps down, the states have the weights 1, 1, 1 and 1/2.
    assert float(found.unavailability) == pytest.approx(3 / 7)
    with pytest.raises(symrel.InputError, match="Crew"):
        symrel.component("a", crew="fitters")
