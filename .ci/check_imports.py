"""Checks that imports run one way: to lower layers only, and never in a circle of files."""

import graphlib
import re
import sys
from pathlib import Path

ROOT = Path(__file__).resolve().parent.parent
SOURCES = [ROOT / "src", *ROOT.glob("crates/*/src")]
# From the lowest, as docs/architecture.md lists them.
LAYERS = (
    "advice error limits algebra typeset model catalog read export solve transitions durations simulator markov "
    "traffic measure render report analysis cli binding"
)

Module = tuple[str, ...]


def module_of(source: Path, file: Path) -> Module:
    """The crates name the layers alike, so they count as one tree of modules."""
    parts = file.relative_to(source).with_suffix("").parts
    return parts[:-1] if parts[-1] in ("mod", "lib") else parts


def code_of(file: Path) -> str:
    """Without comments and without the tests at its end."""
    return re.sub(r"//.*", "", re.split(r"#\[cfg\(test\)\]\nmod tests \{", file.read_text())[0])


CODE = {
    module_of(source, file): code_of(file)
    for source in SOURCES
    for file in source.rglob("*.rs")
    if file.stem not in ("main", "tests")
}


def flattened(tree: str) -> list[str]:
    """The paths of a use tree: `a::{b, c}` gives `a::b` and `a::c`."""
    group = re.search(r"([\w:]*)\{([^{}]*)\}", tree)
    if not group:
        return [path.split(" as ")[0].strip() for path in tree.split(",") if path.strip()]
    members = ",".join(group[1] + member for member in flattened(group[2]))
    return flattened(tree[: group.start()] + members + tree[group.end() :])


def absolute(module: Module, path: str) -> Module | None:
    """None for a path into another crate."""
    parts = tuple(part for part in path.split("::") if part != "self")
    if parts[0] == "crate":
        return parts[1:]
    ups = parts.count("super")
    if ups or (*module, parts[0]) in CODE:
        return module[: len(module) - ups] + parts[ups:]
    return None


def paths_in(module: Module, exported_only: bool = False) -> list[Module]:
    uses = re.findall(r"(pub(?:\([a-z ]+\))? )?use ([^;<]+);", CODE[module])
    paths = [path for public, tree in uses if public or not exported_only for path in flattened(tree)]
    if not exported_only:
        paths += re.findall(r"\b(?:crate|super)(?:::\w+)+", re.sub(r"use [^;<]+;|pub\(in [^)]*\)", "", CODE[module]))
    return [found for path in paths if (found := absolute(module, path)) is not None]


def home(path: Module) -> Module:
    """The module that defines an item, past all that export it again."""
    depth = max(depth for depth in range(len(path) + 1) if path[:depth] in CODE)
    for exported in paths_in(path[:depth], exported_only=True):
        if depth < len(path) and exported[-1] == path[depth] and exported != path[: depth + 1]:
            return home(exported)
    return path[:depth]


def main() -> None:
    layers = LAYERS.split()
    # A file's child modules are part of it.
    imports = {
        module: {other for other in map(home, paths_in(module)) if other[: len(module)] != module}
        for module in CODE
        if module
    }
    for module, others in imports.items():
        for other in others:
            if not other or layers.index(other[0]) > layers.index(module[0]):
                sys.exit(f"{'::'.join(module)} imports {'::'.join(other) or 'the crate root'}, from a higher layer")
    try:
        graphlib.TopologicalSorter(imports).prepare()
    except graphlib.CycleError as error:
        sys.exit("these import one another: " + ", ".join("::".join(module) for module in error.args[1]))
    print(f"{len(imports)} files import one way.")


if __name__ == "__main__":
    main()
