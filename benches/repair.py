"""Dynamic fault trees and large chains beside Storm, and the cost of availability, crews and common causes."""

import csv
import json
import math
import subprocess
from pathlib import Path

import markov
from inputs import SHARED
from measure import BENCHES, Run, agree, peers_python, report, symrel, within
from trees import TREES

# Storm's own precision.
TOLERANCE = 2e-6
PATIENCE = 60


def storm(file: Path, formula: str, patience: float = PATIENCE) -> dict[str, float]:
    """Its answer and its seconds, which are NaN and infinite if it outlasts the patience."""
    command = [str(peers_python()), str(BENCHES / "storm.py"), str(file), formula]
    try:
        done = subprocess.run(command, capture_output=True, text=True, check=True, timeout=patience)
    except subprocess.TimeoutExpired:
        return {"value": math.nan, "seconds": math.inf}
    answer: dict[str, float] = json.loads(done.stdout.splitlines()[-1])
    return answer


def beside(run: Run, peer: dict[str, float]) -> str:
    return f"{run}; Storm " + (f"{peer['seconds']:.3g} s" if peer["seconds"] < math.inf else f"over {PATIENCE} s")


def dynamic() -> None:
    with (TREES / "reference.csv").open() as table:
        files = [TREES / row["file"] for row in csv.DictReader(table) if row["file"].endswith(".dft")]
    questions = {
        "R(1)": ("eval {} --set t=1", "unreliability", 'Pmin=? [F<=1 "failed"]'),
        "MTTF": ("mttf {}", "value", 'Tmin=? [F "failed"]'),
    }
    for name, (call, key, formula) in questions.items():
        runs = {}
        for file in files:
            run, peer = symrel(call.format(file)), storm(file, formula)
            if peer["seconds"] < math.inf:
                agree(f"{name} of {file.stem}", float(run.row()[key]), peer["value"], TOLERANCE)
            runs[file.stem] = run, peer
        worst = max(runs, key=lambda stem: runs[stem][0].seconds)
        report(
            f"{name}, slowest of {len(runs)} trees: {worst}", beside(*runs[worst]), "2 s", runs[worst][0].seconds <= 2
        )
        for stem in ["hecs_3_2_2_np", "hecs_4_2_2_np"] * (name == "MTTF"):
            report(f"MTTF of {stem}", beside(*runs[stem]), "1 s", runs[stem][0].seconds <= 1)
        if name == "MTTF":
            closest = max(runs, key=lambda stem: runs[stem][0].seconds / runs[stem][1]["seconds"])
            for stem in sorted({"cm_1_1_7_dp_f", closest}):
                run, peer = runs[stem]
                work = f"MTTF of {stem}" + ", which is nearest to Storm's time" * (stem == closest)
                report(work, beside(run, peer), "no slower", run.seconds <= peer["seconds"])


def large_chains() -> None:
    cases = [
        (markov.cluster, 32, 2000),
        (markov.cluster, 64, 100),
        (markov.tandem, 127, 0.2),
        (markov.tandem, 255, 0.2),
    ]
    for family, size, time in cases:
        file = family(size)
        run, peer = symrel(f"eval {file} --down down --set t={time}"), storm(file, f'P=? [F<={time} "down"]')
        if not math.isclose(run.row()["unreliability"], peer["value"], abs_tol=1e-7):
            agree(file.stem, run.row()["unreliability"], peer["value"], TOLERANCE)
        states = symrel(f"info {file} --down down").row()["states"]
        work = f"R({time}) of {family.__name__} {size}, {states:,} states"
        measured = f"{beside(run, peer)}, with {peer['reading']:.2g} s of reading"
        report(work, measured, "no slower", run.seconds <= peer["seconds"])


def crews() -> None:
    for name, ratio in [("rare", 0.02), ("frequent", 0.3)]:
        rates = markov.unlike_rates(20, ratio)
        work = f"U of 20 unlike parts that share two crews, with {name} failures"
        run = within(work, symrel(f"availability {markov.voting(name, rates, 2)} --crews 2"), 20, 2048)
        agree(work, run.row()["unavailability"], markov.voting_unavailability(rates, 2, 2))
        peer = storm(markov.voting_program(name, rates, 2, 2), 'LRA=? ["down"]', 10 * PATIENCE)
        agree(work, run.row()["unavailability"], peer["value"], 100 * TOLERANCE)
        measured = f"{beside(run, peer)}, with {peer['reading']:.3g} s of building"
        report("the same beside Storm", measured, "no slower", run.seconds <= peer["seconds"])
    calls = {
        "availability": "availability {}",
        "availability at and up to a time": "availability {} --set t=8760",
        "A(t)": "eval {} --set t=100",
        "R(t)": "eval {} --set t=8760 --of reliability",
        "MTTF": "mttf {}",
        "importances": "importance {}",
    }
    plants = {"like parts": markov.plant("like", 1, "shared"), "unlike parts": markov.plant("unlike", 5, "first-come")}
    for parts, file in plants.items():
        for name, call in calls.items():
            within(f"{name} of 40 standby groups of five {parts}", symrel(call.format(file)), 1)
    run = symrel("availability grid:6x6 --common-cause p=beta(0.01) --set lambda=1e-3,mu=0.1")
    report("availability of grid 6×6, with a common cause whose members are repaired one by one", run)


def repair() -> None:
    for name, model in [("grid 13×13", "grid:13x13"), ("Kdl", f"{SHARED}/Kdl.edges"), ("sen+:32", "sen+:32")]:
        law = "--law 'repairable(rate=1, repair=999)'"
        plain, full = symrel(f"eval {model} {law} --set t=1"), symrel(f"availability {model} {law}")
        agree(name, full.row()["unavailability"], plain.row()["unavailability"])
        cost = full.seconds / plain.seconds
        report(f"availability of {name}", f"{full}: {cost:.1f}× the time of eval", "5×", cost <= 5)
    for name, model in [("grid 12×12", "grid:12x12"), ("Kdl", f"{SHARED}/Kdl.edges")]:
        plain, shared = (symrel(f"eval {model} --set p=0.9 {more}") for more in ["", "--common-cause p=beta(0.1)"])
        report(f"{name} with a common cause of all links", f"{shared}: {shared.seconds / plain.seconds:.1f}× the time")
    within(
        "17 of 20 disks with one crew, in closed form", symrel("availability examples/models/disks.toml --crews 1"), 1
    )
