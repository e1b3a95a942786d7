"""Laws of repair, and the simulation of events."""

import pytest

import symrel


def pump(name, **more):
    return symrel.component(name, mtbf=90, repair="fixed(time=10)", **more)


def test_the_long_run_needs_only_the_means():
    pair = symrel.System(symrel.parallel(pump("a"), pump("b")))
    assert float(pair.availability().unavailability) == pytest.approx(0.01, rel=1e-12)
    event = symrel.event("a", law="fixed(time=90)", repair="gamma(rate=0.25, shape=2.5)")
    assert float(symrel.System(event).availability().unavailability) == pytest.approx(0.1, rel=1e-12)


def test_a_simulation_agrees_with_that():
    found = symrel.System(symrel.parallel(pump("a"), pump("b"))).availability(simulate=True, samples=5000)
    assert found.method == "simulation"
    assert found.unavailability_lower < found.unavailability < found.unavailability_upper
    assert found.unavailability == pytest.approx(0.01, rel=0.1)
