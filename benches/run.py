"""The benchmark: `python3 benches/run.py [GROUP...]`, by default with all groups.

It stops if two answers disagree. A missed target is marked, and is no failure.
"""

import csv
import math
import subprocess
import sys
from collections.abc import Callable
from fractions import Fraction

import inputs
from any_law import any_law
from bandwidth import bandwidth
from closed_forms import families, rational
from infrastructure import exact, failing_nodes, proven
from inputs import ROOT, SHARED, Link
from interconnects import interconnects
from intervals import coverage
from limits import limits
from measure import BENCHES, Run, agree, median, peer, peers_python, report, symrel, within
from pictures import pictures
from repair import crews, dynamic, large_chains, repair
from safety import safety
from trees import trees

RATES = "lambda_p=6.89e-5,lambda_m=2.241e-4"
MULTIPROCESSORS = {"crossbar": "2.024e-4", "multiplexed": "2.024e-4/32", "omega": "2.024e-4/20"}


def question(terminals: list[str]) -> str:
    return "--from {} --to {}".format(*terminals) if terminals else "--all-terminal"


def references() -> list[dict[str, str]]:
    """The real networks' rows in which only links fail."""
    with (SHARED / "reference.csv").open() as file:
        rows = [row for row in csv.DictReader(file) if row["node_p"] == "1"]
    return [row for row in rows if (SHARED / f"{row['graph']}.edges").exists()]


def ends(name: str) -> list[str]:
    return next([row["source"], row["target"]] for row in references() if row["graph"] == name and row["source"])


def race(name: str, links: list[Link], terminals: list[str], rival: str, times: float, command: str = "eval") -> None:
    mixed = f"{inputs.shuffled(name, links, terminals)} {question(terminals)}"
    call = {"eval": "eval --set p=0.9", "formula": "formula", "sdp": "sdp --count", "printed": "sdp --format text"}
    ours, is_sum = symrel(f"{call[command]} {mixed}"), command in ("sdp", "printed")
    theirs, wanted = peer(rival.lower(), inputs.ordered(name, links), *terminals)
    if is_sum:
        found = symrel(f"eval {mixed} --set p=0.9 --method sdp").row()["reliability"]
    else:
        found = ours.row()["reliability"] if command == "eval" else ours.polynomial_at("0.9")
    agree(name, found, wanted, 1e-9 if is_sum else 1e-11)
    ratio, share = theirs.seconds / ours.seconds, ours.megabytes / theirs.megabytes
    lean = times in (10, 60) and rival == "Graphillion"
    products = f", disjoint products {'formed' if command == 'sdp' else 'all printed'}"
    asked = {"eval": "", "formula": ", whole polynomial"}.get(command, products)
    report(
        f"{name}, {'two' if terminals else 'all'}-terminal{asked}",
        f"{ours}; {rival} {theirs}: {ratio:.{0 if ratio > 10 else 1}f}× as fast, {share:.0%} of the memory",
        (f"{times:g}×" if times else "") + (", 25%" if lean else ""),
        ratio >= times and (share <= 0.25 or not lean),
    )


def peers() -> None:
    race("grid 11×11", inputs.grid(11, 11), [], "Graphillion", 4)
    race("grid 12×12", inputs.grid(12, 12), [], "Graphillion", 60)
    race("grid 13×11", inputs.grid(13, 11), [], "Graphillion", 10)
    race("K13", inputs.complete(13), [], "Graphillion", 10)
    for columns in [10, 9]:
        for rival, times in [("Graphillion", 30), ("RePyability", 10)]:
            race(f"grid 10×{columns}", inputs.grid(10, columns), ["0_0", f"9_{columns - 1}"], rival, times)
    race("Kdl", inputs.real("Kdl"), ends("Kdl"), "Graphillion", 20)
    race("polska", inputs.real("polska"), [], "Graphillion", 0)
    race("grid 200×9", inputs.grid(200, 9), [], "Graphillion", 20)
    race("grid 10×10", inputs.grid(10, 10), [], "Graphillion", 3, "formula")
    for name in ["geant", "nobel-eu"]:
        race(name, inputs.real(name), ends(name), "PyRBD3", 100, "sdp")
    race("nobel-eu", inputs.real("nobel-eu"), ends("nobel-eu"), "PyRBD3", 100, "printed")


def real() -> None:
    others: list[tuple[float, str, Run]] = []
    for row in references():
        name, terminals = row["graph"], [row["source"], row["target"]] if row["source"] else []
        work, run = f"{name}, {row['measure']}", symrel(f"formula {SHARED / name}.edges {question(terminals)}")
        agree(work, run.polynomial_at("0.9"), float(row["reliability"]))
        if name == "Kdl" or name in ("germany50", "Cogentco") and not terminals:
            within(f"polynomial: {work}", run, 1 if name != "Kdl" else 120 if terminals else 10)
        else:
            others.append((run.seconds, work, Run(run.seconds, run.megabytes, "")))
    _, work, run = max(others, key=lambda other: other[0])
    within(f"slowest of {len(others)} more polynomials: {work}", run, 1)
    within("Kdl, two-terminal number", symrel(f"eval {SHARED}/Kdl.edges {question(ends('Kdl'))} --set p=0.9"), 3)


def products() -> None:
    corners = {"grid:3x3": ["0_0", "2_2"], "grid:4x4": ["0_0", "3_3"]}
    for name, most in [("grid:3x3", 22), ("polska", 167), ("nobel-us", 550), ("grid:4x4", 1854), ("geant", 10296)]:
        model = name if name in corners else f"{SHARED / name}.edges"
        count = int(symrel(f"sdp {model} {question(corners.get(name) or ends(name))} --count").row()["count"])
        report(f"disjoint products: {name}", f"{count:,} terms", f"{most:,}", count <= most)
    for name in ["nobel-eu", "janos-us"]:
        asked = f"sdp {SHARED / name}.edges {question(ends(name))}"
        count, run = int(symrel(f"{asked} --count").row()["count"]), symrel(f"{asked} --format text")
        report(f"disjoint products: {name}, all printed", f"{count:,} terms, {run}", "200 MB", run.megabytes <= 200)


def reach() -> None:
    for size, terminals in [(14, []), (12, ["0_0", "11_11"])]:
        file = inputs.shuffled(f"grid{size}", inputs.grid(size, size), terminals)
        run = symrel(f"eval {file} {question(terminals)} --set p=0.9")
        within(f"grid {size}×{size}, {'two' if terminals else 'all'}-terminal", run, 60, 4096)
    report("hypercube:5, all-terminal", symrel("eval hypercube:5 --set p=0.9"))
    for size in [60, 80]:
        file = inputs.shuffled(f"cubic{size}", inputs.cubic(size), [])
        report(f"random cubic graph of {size} nodes, all-terminal", symrel(f"eval {file} --set p=0.9"))
    files = [inputs.shuffled(f"strip{rows}", inputs.grid(rows, 9), []) for rows in [100, 1000]]
    short, long = (symrel(f"eval {file} --set p=0.9").seconds for file in files)
    measured = f"{short:.3g} s and {long:.3g} s: {long / short:.1f}×"
    report("grids 100×9 and 1000×9", measured, "at most 10×", long / short <= 10)
    run = within(
        "ring of a million links, from a file", symrel(f"eval {inputs.ring(10**6)} --set p=0.9999999"), 10, 1024
    )
    agree("ring", run.row()["reliability"], math.exp(999_999 * math.log1p(-1e-7)) * (1 - 1e-7 + 0.1))


def multistage() -> None:
    for size, seconds, megabytes in [(32, 0.2, 500), (64, 2, 500), (128, 600, 8192)]:
        run = within(f"polynomial of sen+:{size}", symrel(f"formula sen+:{size}"), seconds, megabytes)
    # No reference reaches this size, so a method that shares nothing with factoring vouches for it.
    mean = sum(Fraction(int(term["coefficient"]), term["powers"]["r"]) for term in run.row()["terms"])
    estimate = symrel("mttf sen+:128 --set lambda=1 --simulate --samples 200000").row()
    agree("sen+:128", float(mean), estimate["value"], 5e-3)
    bounds = [f"{family}:1024,bound={side}" for family in ["sen+", "asen"] for side in ["lower", "upper"]]
    for work, command, models in [
        ("MTTF of the slowest bound at N = 1024", "mttf --set lambda=1", bounds),
        ("polynomial of the slower 6×6 SCI torus", "formula", ["sci-torus:6", "sci-dual-torus:6"]),
    ]:
        within(work, max((symrel(f"{command} {model}") for model in models), key=lambda run: run.seconds), 1, 500)
    faults = "--fail links,processors,memories --set p_l=0.99,p_r=0.9,p_m=0.95,p_a=0.4"
    within("bandwidth, model I, N = 2²⁰", symrel(f"bandwidth omega:{2**20} {faults}"), 0.1)
    for size, seconds in [(64, 0.1), (256, 5)]:
        run = symrel(f"bandwidth omega:{size} {faults} --requests resubmitted")
        within(f"bandwidth, model II, N = {size}", run, seconds, 500)


def chains() -> None:
    runs = [
        symrel(f"{command} mps:16,network={network},need={need} --set {RATES},lambda_s={rate},t=1000")
        for network, rate in MULTIPROCESSORS.items()
        for need in [12, 4]
        for command in ["performability", "sensitivity"]
    ]
    total = Run(sum(run.seconds for run in runs), max(run.megabytes for run in runs), "")
    within("Blake's Tables 8.1 and 8.2, as 12 calls", total, 2)
    omega = f"mps:16,network=omega,need=4 --set {RATES},lambda_s={MULTIPROCESSORS['omega']}"
    within("100-point curve of the K = 4 Omega system", symrel(f"performability {omega} --sweep t=100:10000:100"), 1)
    file = inputs.chain(10**6)
    mean, curve = symrel(f"mttf {file}"), symrel(f"eval {file} --set t=10")
    # The chain mixes quickly, so it fails at nearly the mean of its failure rates.
    agree("chain", mean.row()["value"], 250, 1e-2)
    agree("chain", curve.row()["reliability"], math.exp(-0.04), 1e-2)
    both = Run(mean.seconds + curve.seconds, max(mean.megabytes, curve.megabytes), "")
    within("MTTF and R(t) of a chain of a million states", both, 30, 2048)


def beyond() -> None:
    run = symrel("eval grid:30x30 --set p=0.999 --bounds")
    lower, upper = (run.row()[f"unreliability_{end}"] for end in ["lower", "upper"])
    gap = upper / lower - 1
    report("bounds on Q of grid 30×30 at p = 0.999", f"{gap:.0e} of it apart; {run}", "1%", gap <= 0.01)
    run = symrel("eval grid:30x30 --set p=0.999 --simulate")
    estimate = run.row()["unreliability"]
    agree("estimate", estimate, lower, 0.1)
    report("the same Q by simulation", f"{abs(estimate / lower - 1):.2%} off; {run}")


def small() -> None:
    run = symrel("formula bridge")
    agree("bridge", run.polynomial_at("0.9"), 0.97848)
    report("the bridge's formula", f"{run.seconds * 1000:.1f} ms", "10 ms", run.seconds <= 0.01)


def papers() -> None:
    subprocess.run(["cargo", "build", "--quiet", "--release", "--example", "papers"], cwd=ROOT, check=True)
    within("all tables and curves of the papers", median([str(ROOT / "target/release/examples/papers")]), 30)


def python() -> None:
    subprocess.run([peers_python(), "-m", "pip", "install", "--quiet", "--force-reinstall", ROOT], check=True)
    sys.stdout.flush()
    subprocess.run([peers_python(), BENCHES / "in_python.py"], check=True)


GROUPS: list[Callable[[], None]] = [
    small,
    peers,
    real,
    products,
    proven,
    failing_nodes,
    exact,
    trees,
    dynamic,
    large_chains,
    crews,
    repair,
    safety,
    any_law,
    families,
    rational,
    reach,
    multistage,
    bandwidth,
    chains,
    beyond,
    interconnects,
    coverage,
    limits,
    pictures,
    papers,
    python,
]
ON_REAL_MODELS = {
    "peers",
    "real",
    "products",
    "proven",
    "failing_nodes",
    "exact",
    "trees",
    "dynamic",
    "repair",
    "pictures",
    "python",
}


def main() -> None:
    known = {group.__name__: group for group in GROUPS}
    names = sys.argv[1:] or list(known)
    if not set(names) <= set(known):
        sys.exit(f"the groups are: {', '.join(known)}")
    shared = ON_REAL_MODELS & set(names)
    if shared and not SHARED.is_dir():
        sys.exit(f"the groups {', '.join(sorted(shared))} need the real models in {SHARED.parent}")
    subprocess.run(["cargo", "build", "--quiet", "--release"], cwd=ROOT, check=True)
    for name in names:
        print(f"\n## {name}\n\n| work | measured | target |\n|---|---|---|")
        known[name]()


if __name__ == "__main__":
    main()
