"""Checks fault trees against the reference values, and that SCRAM takes what `convert` writes."""

import csv
import itertools
import math
import subprocess
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

from tool import ROOT, row, symrel

TREES = ROOT.parent / "shared" / "trees"
# SCRAM prints six digits.
TOLERANCE = 6e-6
# Storm's symmetry reduction gives the table a wrong row for this file. These are Storm's values without it.
WITHOUT_SYMMETRY = {"galileo/ftpp_standard.dft": {"unreliability": "0.0192185764249", "mttf": "4.59503338448"}}
# Open-PSA's `periodic-test`, with four, five and eleven arguments. The last of each is the time.
PERIODIC_TESTS = [
    [1e-3, 720, 100],
    [1e-3, 0.05, 720, 100],
    [1e-3, 4e-3, 0.05, 720, 100, 0.02, 12, True, 0.9, 0.03],
    [1e-3, 4e-3, 0.05, 720, 100, 0.02, 12, False, 0.9, 0.03],
]


def by_scram(model: Path, folder: Path) -> float:
    written, answer = folder / "tree.xml", folder / "answer.xml"
    symrel(f"convert {model} --output {written}")
    subprocess.run(["scram", "--bdd", "--probability", "1", "-l", "1", "-o", answer, written], check=True)
    return float(next(ET.parse(answer).iter("sum-of-products")).attrib["probability"])


def check(folder: Path) -> int:
    with (TREES / "reference.csv").open() as file:
        cases = [case for case in csv.DictReader(file) if case["by"] == "SCRAM"]
    for case in cases:
        model = TREES / case["file"]
        found = row(f"eval {model} --set t=8760")["unreliability"]
        assert math.isclose(found, float(case["unreliability"]), rel_tol=TOLERANCE), (case, found)
        if case["minimal_cuts"]:
            assert row(f"cuts {model} --count")["count"] == int(case["minimal_cuts"]), case
        if case["t"] or model.stem in ("baobab1", "das9601"):
            assert math.isclose(by_scram(model, folder), found, rel_tol=TOLERANCE), case
    for name in ["cooling.toml", "sensors.xml"]:
        model = ROOT / "examples" / "models" / name
        found = row(f"eval {model} --set t=8760")["unreliability"]
        assert math.isclose(by_scram(model, folder), found, rel_tol=TOLERANCE), name
    return len(cases) + 2


def check_periodic_tests(folder: Path) -> None:
    model, answer = folder / "tested.xml", folder / "answer.xml"
    for arguments, time in itertools.product(PERIODIC_TESTS, [50, 105, 500, 825, 900, 8760]):
        given = "".join(f'<{type(value).__name__} value="{str(value).lower()}"/>' for value in arguments)
        model.write_text(
            '<opsa-mef><define-fault-tree name="tree"><define-gate name="top"><basic-event name="a"/></define-gate>'
            f'<define-basic-event name="a"><periodic-test>{given}<system-mission-time/></periodic-test>'
            "</define-basic-event></define-fault-tree></opsa-mef>"
        )
        subprocess.run(["scram", "--probability", "1", "--mission-time", str(time), "-o", answer, model], check=True)
        wanted = float(next(ET.parse(answer).iter("sum-of-products")).attrib["probability"])
        found = row(f"eval {model} --set t={time}")["unreliability"]
        assert math.isclose(found, wanted, rel_tol=TOLERANCE), (arguments, time, found, wanted)


def check_dynamic() -> int:
    with (TREES / "reference.csv").open() as file:
        cases = [case for case in csv.DictReader(file) if case["file"].endswith(".dft")]
    for case in cases:
        model, wanted = TREES / case["file"], case | WITHOUT_SYMMETRY.get(case["file"], {})
        found = {
            "unreliability": row(f"eval {model} --set t={case['t']}")["unreliability"],
            "mttf": row(f"mttf {model}")["value"],
        }
        for key in filter(wanted.get, found):
            assert math.isclose(float(found[key]), float(wanted[key]), rel_tol=TOLERANCE), (case, found)
    return len(cases)


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        check_periodic_tests(Path(scratch))
        count = check(Path(scratch)) + check_dynamic()
        assert count > 80
        print(f"trees: {count} agree")
