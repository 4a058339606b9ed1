"""The import rules forbid circles between packages. `models` is held to it module by module."""

from graphlib import TopologicalSorter

import grimp


def test_no_module_of_models_imports_itself_by_any_way():
    graph = grimp.build_graph("models", cache_dir=None)
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert len(list(TopologicalSorter(imports).static_order())) == len(imports) > 50
