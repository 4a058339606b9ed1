"""Rules for the source that neither ruff nor the import rules can hold."""

import ast
import re
from graphlib import TopologicalSorter

import grimp

from tests.support.data import ROOT


def test_no_module_of_models_imports_itself_by_any_way():
    graph = grimp.build_graph("models", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 50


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
