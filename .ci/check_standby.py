"""Checks spares, crews and common causes against the wanted cases, and the data centre against Storm."""

import math
import tempfile
from pathlib import Path

import stormpy  # type: ignore[import-untyped]

from tool import ROOT, row

WANTED = ROOT.parent / "shared" / "cases" / "wanted"
# Each call, with its key and the right value to as many digits as the cases give.
CASES = [
    ("availability generator.toml", "unavailability", "1.02187652e-5"),
    ("eval three-starts.toml --set t=24", "unreliability", "2.27696096e-5"),
    ("availability shared-spare.toml", "unavailability", "1.11102187e-4"),
    ("availability cause-with-crew.toml --crews 1", "unavailability", "1.67246528e-3"),
    ("mttf start-failure.dft", "value", "1.09800000e3"),
    ("mttf seq-dependent.dft", "value", "1.05000000e0"),
    ("eval fixed-under-pand.dft --set t=1", "unreliability", "1.89636e-1"),
    ("eval exclusive-modes.toml", "unreliability", "3.00000000e-1"),
]

# examples/models/data-centre.toml in the language of PRISM, from its description in the manual.
POWER = """ctmc
const double p = 0.98;
const double q = 1 - p;
module power
  grid : bool init true;
  lost : [0..3];
  [] grid & lost = 0 -> p*p/4000 : (grid' = false)
    + 2*p*q*p/4000 : (grid' = false) & (lost' = 1)
    + (2*p*q*q + q*q)/4000 : (grid' = false) & (lost' = 2);
  [] grid & lost = 1 -> p*p/4000 : (grid' = false)
    + 2*p*q/4000 : (grid' = false) & (lost' = 2)
    + q*q/4000 : (grid' = false) & (lost' = 3);
  [] grid & lost > 1 -> 1/4000 : (grid' = false);
  [] !grid -> 1/2 : (grid' = true);
  [] !grid & lost = 0 -> 2*p/1000 : (lost' = 1) + 2*q/1000 : (lost' = 2);
  [] !grid & lost = 1 -> 2/1000 : (lost' = 2);
  [] lost > 0 & (grid | lost != 2) -> 1/25 : (lost' = lost - 1);
  [] !grid & lost = 2 -> p/25 : (lost' = 1);
endmodule
module batteries
  dead : [0..2];
  [] dead < 2 -> (2 - dead)*0.98/200000 : (dead' = dead + 1) + 0.02/200000 : (dead' = 2);
  [] dead > 0 -> dead/8 : (dead' = dead - 1);
endmodule
"""
CHILLER, PUMP, PLACES = 1, 2, 6


def cooling() -> str:
    """The queue of the mechanics is a row of places, each of which is empty, or holds a chiller or a pump."""
    places = [f"q{place}" for place in range(PLACES)]
    lines = [
        f"formula {name} = {' + '.join(f'({place} = {kind} ? 1 : 0)' for place in places)};"
        for name, kind in [("chillers", CHILLER), ("pumps", PUMP)]
    ]
    lines += ["module cooling", *(f"{place} : [0..2];" for place in places)]
    for index, place in enumerate(places):
        is_next = f"chillers + pumps = {index}"
        lines.append(f"[] {is_next} & chillers < 4 -> min(3, 4 - chillers)/10000 : ({place}' = {CHILLER});")
        lines.append(f"[] {is_next} & pumps < 2 -> 1/30000 : ({place}' = {PUMP});")
    moving_up = " & ".join(f"({place}' = {behind})" for place, behind in zip(places, [*places[1:], "0"], strict=True))
    lines += [f"[] q0 = {CHILLER} -> 1/48 : {moving_up};", f"[] q0 = {PUMP} -> 1/12 : {moving_up};", "endmodule"]
    return "\n".join([*lines, 'label "down" = !grid & lost > 1 | dead = 2 | chillers > 1 | pumps = 2;'])


def data_centre(folder: Path) -> None:
    (source := folder / "centre.sm").write_text(POWER + cooling())
    program = stormpy.parse_prism_program(str(source), prism_compatibility=True)
    chain, model = stormpy.build_model(program), ROOT / "examples" / "models" / "data-centre.toml"
    for formula, call, key in [
        ('LRA=? ["down"]', f"availability {model}", "unavailability"),
        ('T=? [F "down"]', f"mttf {model}", "value"),
        ('P=? [F<=100 "down"]', f"eval {model} --set t=100 --of reliability", "unreliability"),
        ('P=? [F[100,100] "down"]', f"eval {model} --set t=100", "unavailability"),
    ]:
        values = stormpy.model_checking(chain, stormpy.parse_properties(formula, program)[0])
        wanted, found = values[chain.initial_states[0]], row(call)[key]
        # Storm iterates until its values move by less than 1e-6.
        assert math.isclose(found, wanted, rel_tol=1e-5), (formula, found, wanted)


def main() -> None:
    for call, key, wanted in CASES:
        command, name, *options = call.split()
        found = row(" ".join([command, str(WANTED / name), *options]))[key]
        assert float(f"{found:.{wanted.index('e') - 2}e}") == float(wanted), (call, found)
    with tempfile.TemporaryDirectory() as folder:
        data_centre(Path(folder))
    print(f"{len(CASES)} cases have their values, and the data centre agrees with Storm.")


if __name__ == "__main__":
    main()
