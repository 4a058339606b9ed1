"""Rules for the source that neither ruff nor the import rules can hold."""

import ast
import re
import sys
from graphlib import TopologicalSorter

import grimp

from harness.command import python
from harness.data import ROOT


def test_no_module_of_models_imports_itself_by_any_way():
    graph = grimp.build_graph("models", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 50


def test_every_module_imports_and_starts_nothing():
    graph = grimp.build_graph("app", "controllers", "views", "acquisition", "db", "models", cache_dir=None)
    modules = {name for name in graph.modules if "migrations" not in name}
    if sys.platform != "linux":
        modules -= {f"controllers.workstation.desktop.{name}" for name in ("bus_lockers", "linux", "x11")}
    script = "import importlib, sys; [importlib.import_module(name) for name in sys.argv[1:]]; print('all')"
    assert python("-c", script, *sorted(modules), check=True).stdout == "all\n"


def trees(*packages):
    paths = (path for package in packages for path in (ROOT / package).rglob("[!_]*.py"))
    return [(path.name, ast.parse(path.read_text("utf-8"))) for path in paths]


def test_each_public_function_of_models_that_takes_an_array_has_a_docstring():
    bare = [
        (file, node.name)
        for file, tree in trees("models")
        for top in tree.body
        for node in (top.body if isinstance(top, ast.ClassDef) and top.name[0] != "_" else [top])
        if isinstance(node, ast.FunctionDef) and node.name[0] != "_" and "Array" in ast.unparse(node.args)
        if not ast.get_docstring(node)
    ]
    assert bare == []


def test_nothing_sets_an_attribute_of_the_navigator_or_its_parts():
    targets = [
        (file, ast.unparse(node))
        for file, tree in trees("app", "controllers")
        for node in ast.walk(tree)
        if isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store)
    ]
    assert [found for found in targets if re.search(r"\b_?nav\.", found[1])] == []
