"""Safety functions, and the measures of a mean unavailability."""

import math

import pytest

import symrel

pytestmark = pytest.mark.filterwarnings("ignore::symrel.Note")


def trip() -> symrel.System:
    sensor = symrel.component("sensor", law="channel(du=k, interval=100)")
    valves = [symrel.component(name, law="channel(du=1e-4, safe=1e-3, interval=100)", symbol="valve") for name in "ab"]
    system = symrel.series(symrel.series(sensor, name="sensing"), symrel.parallel(*valves, name="valves"))
    return symrel.System(system, common_cause="valve=beta(0.1, detected=0)")


def test_each_named_block_has_a_row() -> None:
    rows = trip().safety(k=1e-3)
    assert rows.block.tolist() == ["system", "sensing", "valves"]
    assert rows.pfd_avg[1] == pytest.approx(1 + math.expm1(-0.1) / 0.1)
    assert rows.sil.tolist() == [1, 1, 3]
    assert rows.spurious_trip_rate[0] == pytest.approx(2e-3)
    assert 'valves = "parallel(a, b)"' in trip().convert()


def test_the_mean_has_importances_derivatives_and_ratios() -> None:
    assert trip().importance(k=1e-3, group="cause", sort="criticality").cause.tolist() == [
        "sensor",
        "ccf[valve]",
        "valve",
    ]
    single = symrel.System(symrel.component("x", law="tested(rate=k, interval=2)"))
    assert single.sensitivity(k=1e-9).derivative[0] == pytest.approx(1)
    rows = symrel.compare(["ring:2", "ring:2"], of="unavailability", crews=1, lambda_=1, mu=1)
    assert rows.unavailability[0] == pytest.approx(2 / 5)
