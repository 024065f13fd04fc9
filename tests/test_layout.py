"""The source's imports go one way, as docs/architecture.md says, and no class name stands twice."""

import ast
import re
from collections import Counter
from graphlib import TopologicalSorter

from tests.support.configs import CHECKOUT

MODULES = {
    ".".join(path.relative_to(CHECKOUT).with_suffix("").parts).removesuffix(".__init__"): path
    for path in (CHECKOUT / "wled_daemon").rglob("*.py")
}
TREES = {name: ast.parse(path.read_text()) for name, path in MODULES.items()}


def imports_of(module):
    """Yield the project's modules that one imports, also within a function or only for mypy."""
    for node in ast.walk(TREES[module]):
        if isinstance(node, ast.Import):
            yield from (it.name for it in node.names if it.name in MODULES)
        elif isinstance(node, ast.ImportFrom):
            assert not node.level, f"{module} has a relative import"
            for name in (f"{node.module}.{it.name}" for it in node.names):
                yield from [it for it in (name, node.module) if it in MODULES][:1]


def folder_of(module):
    """Return the folder in wled_daemon/ that has this module, or None for a file directly there."""
    first, *below = MODULES[module].relative_to(CHECKOUT / "wled_daemon").parts
    return first if below else None


def test_a_folder_imports_only_from_those_below_it_in_the_architectures_table():
    order = re.findall(r"(?m)^\| `(_\w+)/` \|", (CHECKOUT / "docs/architecture.md").read_text())
    assert sorted(order) == sorted(set(filter(None, map(folder_of, MODULES))))
    order.append(None)
    upwards = [
        (module, imported)
        for module in MODULES
        for imported in imports_of(module)
        if order.index(folder_of(imported)) < order.index(folder_of(module))
    ]
    assert upwards == []


def test_linux_imports_only_the_loop_and_the_limits():
    inside = [it for it in MODULES if folder_of(it) == "_linux"]
    outside = {it for module in inside for it in imports_of(module)} - set(inside)
    assert outside == {"wled_daemon._limits", "wled_daemon._loop.loop"}


def test_no_files_import_each_other():
    graph = {module: set(imports_of(module)) for module in MODULES}
    assert len(list(TopologicalSorter(graph).static_order())) == len(MODULES)


def test_no_public_class_name_stands_twice():
    nodes = (node for tree in TREES.values() for node in ast.walk(tree))
    names = Counter(it.name for it in nodes if isinstance(it, ast.ClassDef) and it.name[0] != "_")
    assert [name for name, count in names.items() if count > 1] == []
