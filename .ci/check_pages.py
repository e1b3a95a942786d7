"""Opens symrel's HTML and SVG in headless Chromium, and measures what the browser has made of them."""

import itertools
import random
import shutil
import tempfile
from pathlib import Path

from playwright.sync_api import Page, sync_playwright

from tool import PLOTS, ROOT, symrel

NAMES = ["<script>document.title='ran'</script>", "<img/src=x>", "a&amp;b", "$x$", "東京", "Köln"]
# These can only be simulated, so they have no derivation.
SIMULATED = {"chillers.toml"}
PAGES = [
    "derive bridge",
    "derive sen+:8",
    "derive grid:2xN",
    "derive k-of-n:10,20",
    "derive grid:9x9",
    *(f"derive {file}" for file in sorted((ROOT / "examples/models").iterdir()) if file.name not in SIMULATED),
    "availability examples/models/triplex.toml --in-time",
    "importance bridge",
    "sdp bridge --steps",
    "list",
]
PICTURES = [
    "sen+:16",
    "asen:8",
    "gamma:8 --from in0 --to out3",
    "torus:4x4",
    "torus:3x3x3",
    "fat-tree:4",
    "fat-tree:6",
    "bcube:4,1",
    "dragonfly:4,2",
    "complete:7",
    "sen+:8,bound=lower",
    "grid:4x5 --set p=0.99 --colour-by criticality",
    *sorted((ROOT / "examples/models").iterdir()),
    *sorted((ROOT.parent / "shared/files").glob("*.*ml")),
    *(ROOT.parent / "shared/networks" / f"{name}.edges" for name in ["abilene", "geant", "cost266", "germany50"]),
    *sorted((ROOT.parent / "shared/trees/open-psa").glob("[Blnt]*.xml")),
    *sorted((ROOT.parent / "shared/trees/galileo").glob("[cp]*.dft")),
    ROOT.parent / "shared/trees/aralia/baobab1.xml",
]

# Of each label: its text, and its box without the space above its capitals and below its tails.
BOXES = """() => [...document.querySelectorAll('svg')].map(svg => [svg, ...svg.querySelectorAll('text')].map(own => {
    const box = own.getBoundingClientRect(), slack = own === svg ? -1 : 0.22 * box.height;
    return [own === svg ? '' : own.textContent, box.left, box.top + slack, box.right, box.bottom - slack];
}))"""
# A browser without MathML would put a fraction's two parts side by side.
STACKED = """() => [...document.querySelectorAll('mfrac')].every(({children: [above, below]}) =>
    above.getBoundingClientRect().bottom <= below.getBoundingClientRect().top + 1)"""
CUT_OFF = "() => [...document.querySelectorAll('.display')].some(own => own.scrollWidth > own.clientWidth + 1)"


def check_labels(page: Page, name: str) -> None:
    for (_, left, top, right, bottom), *labels in page.evaluate(BOXES):
        for text, *box in labels:
            assert left <= box[0] and top <= box[1] and box[2] <= right and box[3] <= bottom, f"{name}: {text} is cut"
        for (one, *a), (other, *b) in itertools.combinations(labels, 2):
            apart = a[2] <= b[0] or b[2] <= a[0] or a[3] <= b[1] or b[3] <= a[1]
            assert apart, f"{name}: the labels {one} and {other} overlap"


def random_models(folder: Path) -> list[Path]:
    """Networks whose nodes crowd at a few places, and chains with arrows in all directions."""
    draw, files = random.Random(1987), []
    for number in range(12):
        names = ["".join(draw.choices("WMilnae", k=draw.randint(1, 12))) + str(at) for at in range(3 + 3 * number)]
        pairs = [*itertools.pairwise(names), *(draw.sample(names, 2) for _ in range(number + 2))]
        nodes = ", ".join(f"{{name='{name}', x={draw.choice([0, 1, 50])}, y={draw.randint(0, 9)}}}" for name in names)
        links = ", ".join(f"'{a} {b} {draw.choice(['p', 'fibre', '0.999'])}'" for a, b in pairs)
        steps = ", ".join(f"['{a}', '{b}', '{draw.choice(['mu', '2*(1-c)*lambda_1', '1e-5'])}']" for a, b in pairs)
        states = "\n".join(f"{name} = {{down={str(name == names[-1]).lower()}}}" for name in names)
        for kind, text in [
            ("placed", f"[network]\nnodes=[{nodes}]\nlinks=[{links}]"),
            ("free", f"[network]\nlinks=[{links}]"),
            ("chain", f"[chain]\ninitial='{names[0]}'\ntransitions=[{steps}]\n[chain.states]\n{states}"),
        ]:
            files.append(folder / f"{kind}{number}.toml")
            files[-1].write_text(f"version=1\n{text}\n")
    return files


def check(page: Page, folder: Path) -> None:
    requests: list[str] = []
    page.on("request", lambda request: requests.append(request.url))

    def show(arguments: str, file: Path) -> None:
        symrel(f"{arguments} --output {file}")
        requests.clear()
        page.goto(file.as_uri())
        assert requests == [file.as_uri()], f"{arguments} loads {requests}"
        check_labels(page, arguments)

    for arguments in PAGES:
        show(arguments, folder / "page.html")
        assert page.evaluate(STACKED) and not page.evaluate(CUT_OFF), arguments
        assert arguments == "list" or page.locator("math").count(), arguments
        assert page.locator("svg").count() or not arguments.startswith("derive"), arguments
    awkward = folder / "awkward.edges"
    awkward.write_text("".join(f"{a} {b}\n" for a, b in itertools.pairwise([*NAMES, NAMES[0]])))
    for command in ["derive", "cuts", "importance --set p=0.9", "convert"]:
        show(f"{command} {awkward}", folder / "page.html")
        assert page.title() != "ran" and not page.locator("script, img").count(), command
        assert all(name in (page.locator("body").text_content() or "") for name in NAMES), command
    for model, width in itertools.product([*PICTURES, *random_models(folder)], ["345pt", "8.5cm"]):
        show(f"draw {model} --width {width}", folder / "picture.svg")
    for call, width in itertools.product(PLOTS, ["", "--width 8.5cm", "--width 130pt"]):
        symrel(f"{call} {width} --plot {folder / 'plot.svg'}")
        page.goto((folder / "plot.svg").as_uri())
        check_labels(page, f"{call} {width}")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch, sync_playwright() as playwright:
        chromium = shutil.which("chromium")
        assert chromium, "chromium is not on the PATH"
        check(playwright.chromium.launch(executable_path=chromium).new_page(), Path(scratch))
        print(
            "all pages load nothing else, show their mathematics, keep names as text, and have no labels that overlap"
        )
