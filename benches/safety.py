"""A safety function of seven channels with partial tests, over fifteen years."""

from measure import agree, symrel, within

TRIP = "examples/models/trip.toml"


def safety() -> None:
    verdict = within(
        "PFDavg, PFH and spurious trips of a trip and its three subsystems", symrel(f"safety {TRIP}"), 0.05
    )
    # These come from the same function with each of its nine failure modes written out as a component.
    for row, wanted in zip(verdict.rows(), [3.4736078e-3, 2.839052e-4, 5.492922e-6, 3.185337e-3], strict=True):
        agree(row["block"], row["pfd_avg"], wanted, 2e-7)
    within("its availability, up to its life and in the long run", symrel(f"availability {TRIP} --set t=131400"), 0.05)
    sweep = within("a sweep of 100 of its test intervals", symrel(f"safety {TRIP} --sweep T1=4380:13290:90"), 2)
    agree("rows of the sweep", len(sweep.rows()), 400)
    within("the importances for its PFDavg", symrel(f"importance {TRIP}"), 0.5)
    within("the derivatives of its PFDavg", symrel(f"sensitivity {TRIP}"), 1)
    within("its derivation", symrel(f"derive {TRIP} --format html"), 1)
