"""Pictures and derivations of real models."""

from infrastructure import file
from inputs import SHARED
from measure import report, symrel


def pictures() -> None:
    kdl, tree = SHARED / "Kdl.edges", SHARED.parent / "trees/aralia/das9701.xml"
    for work, arguments in [
        ("ky4, 1,158 links at their own positions, by importance", f"{file('ky4')} --set p=0.999 --colour-by birnbaum"),
        ("Kdl, 895 links laid out, by importance", f"{kdl} --set p=0.99 --colour-by birnbaum"),
        ("case9241pegase, 16,049 links laid out", str(file("case9241pegase"))),
        ("the fault tree das9701", str(tree)),
    ]:
        report(f"picture of {work}", symrel(f"draw {arguments} --format svg"))
    report("derivation of Kdl in HTML, with its picture", symrel(f"derive {kdl} --format html"))
