"""Habits that keep the source easy to change, as far as a program can tell."""

import ast
from pathlib import Path

import pytest
from radon.complexity import cc_visit
from radon.visitors import Class

ROOT = Path(__file__).parents[1]
FOLDERS = ("adlib", "coursework", "_ext", "benchmarks", "data")
FILES = sorted(
    file.relative_to(ROOT).as_posix() for name in FOLDERS for file in (ROOT / name).rglob("*.py")
)
MOST_COMPLEX = 15
# Documented names of the standard library, which only look private.
STANDARD = {"_exit", "_asdict", "_replace", "_fields", "_make"}


def too_complex(source):
    functions = [block for block in cc_visit(source) if not isinstance(block, Class)]
    for function in functions:
        functions.extend(function.closures)
    return [f"{f.name}: {f.complexity}" for f in functions if f.complexity > MOST_COMPLEX]


def is_private(name):
    return name.startswith("_") and not name.endswith("_") and name not in STANDARD


def private_names_defined(tree):
    for node in ast.walk(tree):
        if isinstance(node, ast.FunctionDef | ast.AsyncFunctionDef | ast.ClassDef):
            yield node.name
        elif isinstance(node, ast.Name) and isinstance(node.ctx, ast.Store):
            yield node.id
        elif isinstance(node, ast.Attribute) and isinstance(node.ctx, ast.Store):
            if ast.unparse(node.value) == "self":
                yield node.attr


def trespasses(source, folder=ROOT):
    """The private names that a module uses or imports, and does not define."""
    tree = ast.parse(source)
    used = set()
    for node in ast.walk(tree):
        if isinstance(node, ast.Attribute):
            used.add(node.attr)
        elif isinstance(node, ast.keyword) and node.arg:  # as in replace(net, _demands=...)
            used.add(node.arg)
        elif isinstance(node, ast.ImportFrom):
            home = folder.joinpath(*(node.module or "").split("."))
            if not home.is_dir():  # a package's own private modules are there to be imported
                used.update(alias.name for alias in node.names)
    return sorted(filter(is_private, used - set(private_names_defined(tree))))


def is_condition(node):
    if isinstance(node, ast.UnaryOp):
        return isinstance(node.op, ast.Not | ast.Invert)
    if isinstance(node, ast.Call):
        return ast.unparse(node.func) in ("bool", "isinstance", "any", "all")
    return isinstance(node, ast.Compare | ast.BoolOp)


def is_text(node):
    if isinstance(node, ast.Constant):
        return isinstance(node.value, str)
    return isinstance(node, ast.JoinedStr)


def arithmetic_on_conditions(source):
    """Sums and products with a condition or of a text, where an `if` or np.where would say more."""
    found = []
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub | ast.Mult):
            sides = (node.left, node.right)
            repeats_text = isinstance(node.op, ast.Mult) and any(map(is_text, sides))
            if repeats_text or any(map(is_condition, sides)):
                found.append(f"line {node.lineno}: {ast.unparse(node)}")
    return found


@pytest.mark.parametrize("file", FILES)
def test_a_source_file_keeps_the_habits(file):
    source = (ROOT / file).read_text("utf-8")
    assert too_complex(source) + trespasses(source) + arithmetic_on_conditions(source) == []


def test_a_function_with_many_branches_would_be_noticed():
    branches = " or ".join("x" * (MOST_COMPLEX + 1))
    assert too_complex(f"class A:\n def f(x):\n  def g(): return {branches}") == ["g: 16"]


@pytest.mark.parametrize(
    "source",
    [
        "net._demands",
        "net._demands = 0",
        "replace(net, _demands=0)",
        "from adlib.network import _demands",
    ],
)
def test_a_trespass_would_be_noticed(source):
    assert trespasses(source) == ["_demands"]
    assert trespasses(f"class Network:\n    _demands: int\n{source}") == []


@pytest.mark.parametrize("source", ["'s' * several", "flow * (s > 0)", "n + (not last)"])
def test_arithmetic_on_a_condition_would_be_noticed(source):
    assert arithmetic_on_conditions(source) == [f"line 1: {source}"]
