"""The direction of imports, wherever they are written: at the top, in functions or in strings."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from tests.support.needs import ROOT

LAYERS = [
    *("version", "errors", "arrays", "progress", "estimate", "correlation"),
    *("pricing", "model", "inputs"),
    *("engines", "checks", "calibration", "results", "studies"),
    *("report", "addin", "install", "excel", "cli"),
    *("__init__", "__main__"),
]
FILES = sorted((ROOT / "xladdin").rglob("*.py"))


def name_of(file):
    return file.relative_to(ROOT / "xladdin").with_suffix("").parts


def imported_by(file):
    for node in ast.walk(ast.parse(file.read_text("utf-8"))):
        names = []
        if isinstance(node, ast.Import):
            names = [alias.name for alias in node.names]
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{file} has a relative import"
            names = [f"{node.module}.{alias.name}" for alias in node.names]
        elif isinstance(node, ast.Constant) and isinstance(node.value, str):
            names = re.findall(rf"^xladdin\.(?:{'|'.join(LAYERS)})\.[\w.]+", node.value)
        yield from (tuple(name.split(".")[1:]) for name in names if name.startswith("xladdin."))


IMPORTS = {(name_of(file), name) for file in FILES for name in imported_by(file)}


def test_each_layer_imports_only_from_those_before_it():
    assert {name_of(file)[0] for file in FILES} == set(LAYERS)
    assert [(a, b) for a, b in IMPORTS if LAYERS.index(b[0]) > LAYERS.index(a[0])] == []


def test_no_package_is_in_a_cycle_with_its_neighbours():
    for parent in {name_of(file)[:-1] for file in FILES}:
        depth, graph = len(parent), {}
        folder = ROOT.joinpath("xladdin", *parent)
        packages = {each.name for each in folder.iterdir() if each.is_dir()}
        for a, b in IMPORTS:
            siblings = a[:depth] == b[:depth] == parent and a[depth] != b[depth]
            if siblings and {a[depth], b[depth]} & packages:
                graph.setdefault(a[depth], set()).add(b[depth])
        TopologicalSorter(graph).prepare()


def test_no_module_is_in_a_ring_even_for_type_checking():
    modules, graph = {name_of(file) for file in FILES}, {}
    for a, b in IMPORTS:
        graph.setdefault(a, set()).add(b if b in modules else b[:-1])
    TopologicalSorter({a: b - {a} for a, b in graph.items()}).prepare()


def test_no_two_classes_share_a_name():
    names = Counter(
        n for f in FILES for n in re.findall(r"(?m)^class ([A-Z]\w*)", f.read_text("utf-8"))
    )
    assert [name for name, count in names.items() if count > 1] == []


def test_the_checks_import_no_engine():
    assert [(a, b) for a, b in IMPORTS if (a[0], b[0]) == ("checks", "engines")] == []


def test_only_the_replication_engine_reads_its_arrays():
    arrays = re.compile(r"replication\.(legs|schedule|portfolio|duals|selection|surface|payoffs)\b")
    outside = [file for file in FILES if name_of(file)[:2] != ("engines", "replication")]
    texts = {file: re.sub(r"from \S+", "", file.read_text("utf-8")) for file in outside}
    assert [file for file, text in texts.items() if arrays.search(text)] == []
