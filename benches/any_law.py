"""Rare failures under lognormal repair, against the queue with a finite source, and the cost of a convolution."""

import math

from inputs import FOLDER
from measure import agree, report, symrel, within

MEAN_REPAIR, SIGMA = 48, 1.2
SEEDS = 100


def failures(parts: int, least: int, rate: float) -> float:
    """The chance that at least so many of these parts fail during one repair, by the trapezoidal rule."""
    total = 0.0
    for score in (step / 20 for step in range(-200, 281)):
        fails = -math.expm1(-rate * MEAN_REPAIR * math.exp(SIGMA * score - SIGMA**2 / 2))
        counts = (math.comb(parts, k) * fails**k * (1 - fails) ** (parts - k) for k in range(least, parts + 1))
        total += math.exp(-(score**2) / 2) / math.sqrt(math.tau) / 20 * sum(counts)
    return total


def unavailability(parts: int, need: int, rate: float) -> float:
    """That of the M/G/1 queue with a finite source, from the parts that are down just after each repair."""
    left = [1.0]
    for level in range(1, parts):
        up = sum(left[k] * failures(parts - max(k, 1), level + 1 - max(k, 1), rate) for k in range(level))
        left.append(up / (1 - failures(parts - level, 1, rate)))
    cycle = 1 / (parts * rate) + MEAN_REPAIR * sum(left)
    return 1 - sum(left[k] / ((parts - k) * rate) for k in range(parts - need + 1)) / cycle


def plant(groups: int, parts: int, need: int, rate: float) -> str:
    """A file with groups in series, each with one first-come crew of its own."""
    repair = f"lognormal(mu=log({MEAN_REPAIR}) - {SIGMA}^2/2, sigma={SIGMA})"
    lines = ["version = 1", "[crews]", *(f'c{g} = {{ size = 1, order = "first-come" }}' for g in range(groups))]
    lines += [
        "[components]",
        *(f'p{g} = {{ rate = {rate}, repair = "{repair}", crew = "c{g}" }}' for g in range(groups)),
    ]
    blocks = ", ".join(f"at_least({need}, {parts} * p{g})" for g in range(groups))
    file = FOLDER / f"lognormal-{groups}-{need}-of-{parts}.toml"
    FOLDER.mkdir(parents=True, exist_ok=True)
    file.write_text("\n".join([*lines, "[blocks]", f'system = "series({blocks})"', ""]))
    return str(file)


def any_law() -> None:
    for groups, parts, need, rate in [(1, 4, 2, 6e-6), (40, 5, 2, 6e-6)]:
        truth = 1 - (1 - unavailability(parts, need, rate)) ** groups
        run = symrel(f"availability {plant(groups, parts, need, rate)} --simulate")
        row = run.row()
        width = max(abs(row[f"unavailability_{end}"] / row["unavailability"] - 1) for end in ["lower", "upper"])
        error = abs(row["unavailability"] / truth - 1)
        work = f"simulated U of {truth:.2g}, {groups} × {need} of {parts} with lognormal repair"
        measured = f"{run}: {error:.1%} off, interval ±{width:.1%}"
        report(work, measured, "5% in 10 s", max(error, width) <= 0.05 and run.seconds <= 10)
    file, truth = plant(1, 4, 2, 6e-6), unavailability(4, 2, 6e-6)
    rows = [symrel(f"availability {file} --simulate --seed {seed}", single=True).row() for seed in range(SEEDS)]
    covered = sum(row["unavailability_lower"] <= truth <= row["unavailability_upper"] for row in rows)
    # Intervals of exactly 95% fall below 91 of 100 less than three times in a hundred.
    report(f"intervals that cover that first U, of {SEEDS} seeds", covered, "95, give or take 4", covered >= 91)
    spares = FOLDER / "gamma-spares.toml"
    life = '[components]\npart = "gamma(rate=1, shape={})"\n[blocks]\nsystem = "{}"\n'
    spares.write_text("version = 1\n" + life.format(1.5, "standby(6 * part)"))
    run = within("Q of six cold spares with gamma lives", symrel(f"eval {spares} --set t=2"), 2)
    whole = sum(math.exp(-2) * 2**k / math.factorial(k) for k in range(9, 60))
    agree("six gamma lives", run.row()["unreliability"], whole)
