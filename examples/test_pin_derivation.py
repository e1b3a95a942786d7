"""Pins a derivation with pytest, so that any change to it shows in review."""

from pathlib import Path

import symrel

FOLDER = Path(__file__).parent


def test_the_derivation_stays_as_reviewed() -> None:
    derivation = symrel.System(FOLDER / "models" / "pumps.toml").derive()
    assert str(derivation) == (FOLDER / "pumps.txt").read_text(encoding="utf-8")
