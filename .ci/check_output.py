"""Compiles symrel's LaTeX."""

import subprocess
import tempfile
from pathlib import Path

from tool import PLOTS, ROOT, symrel

AWKWARD = "50% a_b p_1\na_b Köln q\nKöln \\end{document} 0.9\n50% Köln\na_b \\end{document}\n東京 a_b\n$x&y^~{ Köln\n"
WEIBULL = "--law weibull(rate=lambda,shape=alpha)"
DOCUMENTS = [
    "derive bridge",
    "derive sen+:8",
    "derive sen+:8,bound=lower",
    "derive asen:8",
    "derive sen+:16",
    "derive examples/models/twin.toml",
    "derive examples/models/twin.toml --from in0 --to out3",
    "derive gamma:64 --from in0 --to out21",
    "sdp bridge --steps --over cuts --method carel",
    "derive gamma:16 --from in0 --to out3",
    "derive grid:5x5",
    "derive sci-torus:2",
    "derive examples/models/duplex.toml",
    "derive examples/models/cooling.toml",
    "derive examples/models/sensors.xml",
    "derive examples/models/standby.toml",
    "derive examples/models/generator.toml",
    "derive examples/models/data-centre.toml",
    "derive examples/models/supply.dft",
    "derive examples/models/shutdown.toml",
    "derive examples/models/pumps.toml",
    "derive examples/models/pumps.toml --method sdp",
    "derive examples/models/site.toml",
    "derive examples/models/town.inp --sources all",
    "derive k-of-n:10,20",
    "derive grid:9x9",
    "derive ../shared/networks/Kdl.edges",
    "derive ../shared/trees/aralia/chinese.xml",
    "derive ../shared/trees/galileo/cas.dft",
    "draw ../shared/networks/Kdl.edges --set p=0.99 --colour-by birnbaum",
    "draw ../shared/trees/aralia/baobab1.xml --colour-by criticality",
    "draw benes:64",
    "draw {awkward}",
    "availability examples/models/disks.toml",
    "availability examples/models/voted.toml --crews 1",
    "availability examples/models/shutdown.toml",
    "availability examples/models/duplex.toml",
    "availability examples/models/triplex.toml --in-time",
    "availability examples/models/triplex.toml --form nested",
    "derive examples/models/triplex.toml",
    "performability bridge --law repairable(rate=lambda,repair=mu)",
    "performability examples/models/duplex.toml --states",
    "derive grid:2xN",
    "derive grid:3xN --from 0_0 --to 2_last",
    "derive examples/models/ladder.toml",
    "formula ring:N wheel:N torus:2xN consecutive:2,N",
    "formula grid:4xN",
    "formula fan:N --in-time",
    "formula grid:3xN --set p=0.9",
    "cuts examples/models/cooling.toml --likeliest 2",
    "derive {awkward}",
    "importance {awkward} --set p=0.9,p_1=0.8,q=0.7",
    "paths {awkward}",
    "formula grid:8x8",
    "formula grid:3x3 --each --form nested",
    "formula asen:1024,bound=lower",
    "mttf grid:10x10",
    "mttf sen+:4 sen+:8 sen+:16 sen+:32",
    f"mttf sen+:16 {WEIBULL}",
    "sdp grid:3x3 --from 0_0 --to 2_2 --steps",
    "eval sen:8 sen+:8 --set lambda=1 --sweep t=0:0.5:0.01",
    "bandwidth omega:8 --fail links,processors,memories",
    "performability sen:4",
    "performability sen:4 --set lambda=1,t=1e400",
    "performability bridge --law repairable(rate=1,repair=9) --set t=2",
    "eval bridge --law repairable(rate=1,repair=9) --set t=2 --mission 0.9",
    "eval bridge --set lambda=1 --sweep t=1,1e15",
    "eval bridge --set p=0.9 --simulate",
    "sensitivity examples/models/duplex.toml --set lambda=0.001,mu=0.5,c=0.99",
    "info sen:8 asen:8 {awkward}",
    "bandwidth omega:N --sweep N=8,16 --fail links,processors,memories --set p_l=0.9,p_r=0.9,p_m=0.8 --numbered",
    "eval sen:8 '$x&y^~{{=sen+:8' --set lambda=1 --sweep t=0.1:1.2:0.1 --pivot t --columns reliability,unreliability",
    "eval sen:256 sen+:256 sen:1073741824 --sweep r=0.9999,0.9 --pivot model --caption '5% `R_N` `$` \\end{{table}}'",
    "eval bridge --sweep p=0:1:0.01 --label tab:long",
    "formula grid:5x5 --label eq:grid",
    "derive bridge --numbered --caption 'The bridge.'",
]


def compile_latex(folder: Path, name: str, source: str) -> None:
    (folder / "page.tex").write_text(source)
    command = ["pdflatex", "-interaction=nonstopmode", "-halt-on-error", "page.tex"]
    done = subprocess.run(command, cwd=folder, capture_output=True, text=True, errors="replace")
    assert done.returncode == 0 and "Overfull" not in done.stdout, f"{name}:\n{done.stdout[-1500:]}"


def documents(folder: Path) -> None:
    (folder / "awkward.edges").write_text(AWKWARD)
    for call in DOCUMENTS:
        for width in ["345pt", "8.5cm"]:
            arguments = f"{call.format(awkward=folder / 'awkward.edges')} --format latex --standalone --width {width}"
            compile_latex(folder, arguments, symrel(arguments))
    for call in PLOTS:
        symrel(f"{call} --standalone --width 8.5cm --plot {folder}/plot.tex")
        compile_latex(folder, call, (folder / "plot.tex").read_text())
    for call in ["derive sen+:8 --output", "draw bridge --output", "eval bridge --sweep p=0:1:0.1 --plot"]:
        symrel(f"{call} {folder}/made.pdf")
        assert (folder / "made.pdf").read_bytes().startswith(b"%PDF"), call
        (folder / "made.pdf").unlink()
    compile_latex(folder, "papers", (ROOT / "target/papers.tex").read_text())


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        documents(Path(scratch))
        print("all documents compile, with no overfull line")
