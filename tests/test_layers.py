"""Which parts of adlib may import which."""

import ast
from pathlib import Path

import networkx as nx
import pytest

import adlib

ROOT = Path(__file__).parents[1]
# A part of adlib may import only from the rows above its own.
LAYERS = [
    {"_display", "_docstrings", "_rows"},
    {"errors"},
    {"_ends"},
    {"network"},
    {"_series", "_cycles"},
    {"_arguments", "_lists", "curves", "examples", "readers"},
    {"_periods", "circuit"},
    {"datasets", "electrical", "reference", "plots"},
    {"certificate"},
    {"pricing", "formulas"},
    {"influence", "selection", "extended"},
    {"experiments", "beyond"},
    {"checks"},
    {"explorers", "editor"},
]
ANYTHING = "the whole of adlib"


def modules_of(package):
    """Each module's source, by its dotted name. A package's own name ends in ``.__init__``."""
    return {
        ".".join(file.relative_to(package.parent).with_suffix("").parts): file.read_text("utf-8")
        for file in package.rglob("*.py")
    }


def imported_names(module, source):
    """The dotted names that a module imports: anywhere in it, and by a call too."""
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            yield from (alias.name for alias in node.names)
        elif isinstance(node, ast.ImportFrom):
            home = absolute(module, node.level, node.module)
            yield from (f"{home}.{alias.name}" for alias in node.names)
        elif is_call_to_import(node):
            yield name_in_call(node)


def absolute(module, level, name):
    above = module.split(".")[:-level] if level else []
    return ".".join([*above, name] if name else above)


def is_call_to_import(node):
    functions = ("import_module", "__import__")
    return isinstance(node, ast.Call) and ast.unparse(node.func).endswith(functions)


def name_in_call(call):
    """As much of the name as can be read. One that is computed could be any part of adlib."""
    name = call.args[0] if call.args else None
    if isinstance(name, ast.JoinedStr) and isinstance(name.values[0], ast.Constant):
        text = name.values[0].value.rpartition(".")[0]
    else:
        text = name.value if isinstance(name, ast.Constant) else ""
    return text if text and not text.startswith(".") else "adlib"


def parts_imported(module, source):
    """The parts of adlib that a module can reach by its imports."""
    for name in imported_names(module, source):
        package, _, rest = name.partition(".")
        part = rest.partition(".")[0]
        if package != "adlib":
            continue
        if part in ("", "*"):
            yield ANYTHING
        elif part in adlib.__all__ and not (ROOT / "adlib" / part).is_dir():
            value = getattr(adlib, part)  # such as optimal_prices, which stands for pricing
            yield getattr(value, "__module__", value.__name__).split(".")[1]
        else:
            yield part
    # `import adlib.network` also binds the name adlib, through which any part can be loaded.
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.Import):
            if any(alias.name.startswith("adlib.") and not alias.asname for alias in node.names):
                yield ANYTHING


def imports(part):
    modules = modules_of(ROOT / "adlib")
    own = [module for module in modules if module.split(".")[1] == part]
    return {other for module in own for other in parts_imported(module, modules[module])} - {part}


def test_imports_run_one_way():
    allowed = set()
    for layer in LAYERS:
        for part in layer:
            assert imports(part) <= allowed, part
        allowed |= layer
    assert allowed == {name.split(".")[1] for name in modules_of(ROOT / "adlib")} - {"__init__"}


def test_the_reference_solvers_share_no_mathematics_and_the_mathematics_draws_nothing():
    arguments = {"_arguments", "_lists", "_periods", "curves", "network"}
    assert imports("reference") <= arguments | {"_display", "_docstrings", "errors"}
    solvers = ["circuit", "electrical", "certificate", "pricing", "formulas", "influence"]
    for part in [*solvers, "selection", "extended", "experiments", "beyond"]:
        assert not imports(part) & {"reference", "plots", "readers", "datasets"}, part


@pytest.mark.parametrize(
    ("source", "reached"),
    [
        ("import adlib.reference", "reference"),
        ("import numpy, adlib.reference.basic as basic", "reference"),
        ("from adlib import (\n    network,\n    reference as solver,\n)", "reference"),
        ("from adlib.reference.basic import prices", "reference"),
        ("from .. import reference", "reference"),
        ("from ..reference import prices", "reference"),
        ("def f():\n    if True: from adlib import reference", "reference"),
        ("from adlib import read_network", "readers"),
        ("from adlib import datasets", "datasets"),
        ("importlib.import_module('adlib.reference')", "reference"),
        ("import_module(f'adlib.reference.{name}')", "reference"),
        ("__import__('adlib.reference')", "reference"),
        ("import_module(f'adlib.{name}')", ANYTHING),
        ("import_module(name)", ANYTHING),
        ("import_module('..reference', __package__)", ANYTHING),
        ("import adlib", ANYTHING),
        ("import adlib.network", ANYTHING),
        ("from adlib import *", ANYTHING),
    ],
)
def test_every_form_of_import_would_be_noticed(source, reached):
    assert reached in set(parts_imported("adlib.selection.single", source))


def import_cycles(package):
    """Cycles among a package's modules, counting imports in functions and for type checkers."""
    modules = modules_of(package)
    known = {name.removesuffix(".__init__") for name in modules}
    graph = nx.DiGraph()
    for module, source in modules.items():
        for name in imported_names(module, source):
            target = name if name in known else name.rpartition(".")[0]
            if target in known:
                graph.add_edge(module.removesuffix(".__init__"), target)
    return sorted(sorted(cycle) for cycle in nx.simple_cycles(graph))


def test_adlib_has_no_import_cycle():
    assert import_cycles(ROOT / "adlib") == []


def test_a_cycle_through_a_function_would_be_noticed(tmp_path):
    package = tmp_path / "toy"
    package.mkdir()
    (package / "__init__.py").write_text("from toy import a")
    (package / "a.py").write_text("def f():\n    from toy.b import g")
    (package / "b.py").write_text("from . import a")
    assert import_cycles(package) == [["toy.a", "toy.b"]]
