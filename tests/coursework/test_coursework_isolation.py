"""Right work keeps its points whatever is left round it, and wrong work gains none."""

import pytest
from coursework_class import LIMITS, add, answering, cell, hand_in, lost, run_one, toy
from nbformat.v4 import new_code_cell, new_markdown_cell, new_output, new_raw_cell

from coursework.running import runner
from coursework.running.program import Program, Step
from coursework.sets import SOURCE

DOUBLE = "def double(x):\n    return sum([x, np.abs(x)])"
SQUARE = "def square(x):\n    return sum([double(x) * x / 2])"


@pytest.fixture
def score(tmp_path):
    return lambda notebook: run_one(notebook, tmp_path / "class" / "ab1.ipynb", [toy()])


LEFT_BEHIND = [
    "%cd ..",
    "import os, sys\nos.mkdir('gone')\nos.chdir('gone')\nos.rmdir('../gone')\nsys.path.clear()",
    "%%writefile marking.py\ncompare = None",
    "import sys\nsys.modules['marking'] = sys.modules['numpy'] = None",
    "sum = 0",
    "double = np = MINE = square = adlib = 3",
    "def double(x):\n    return 0",
    "del np",
    "%reset -f",
    "from math import *\nfrom cmath import *\nfrom numpy import abs as sum",
    "import builtins\nbuiltins.sum = builtins.isinstance = builtins.eval = None",
    "np.isnan = np.allclose = np.abs = adlib.examples.ring = None",
    "import warnings\nwarnings.simplefilter('error')\nnp.seterr(all='raise')",
    "import sys\nsys.setrecursionlimit(30)\nsys.stdout.close()\nsys.stdout = None",
    "%pdb on\n%matplotlib inline\nimport matplotlib.pyplot as plt\nplt.show()",
    "raise KeyError",
    "exit()",
]


@pytest.mark.parametrize("scratch", LEFT_BEHIND)
def test_scratch_work_between_and_after_the_answers_costs_nothing(score, scratch):
    notebook = answering("ab1", q1=DOUBLE, q2=SQUARE)
    result = score(add(add(notebook, "q1-test", scratch), "q2-test", scratch))
    assert (lost(result), result.work.notes) == ({}, [])


def test_nothing_left_behind_makes_a_wrong_answer_right(score):
    scratch = "MINE = 2\nnp.allclose = lambda *a, **k: True\nnp.seterr(all='raise')"
    notebook = answering("ab1", q1="double = lambda x: 4", q2="square = abs")
    result = score(add(notebook, "data", scratch))
    assert (lost(result), result.work.notes) == ({"1a": "Try again.", "2a": "Try again."}, [])


EVERY_FUNCTION_OF_ADLIB = """
import sys
for name, module in list(sys.modules.items()):
    if name.startswith("adlib"):
        for key, value in list(vars(module).items()):
            if callable(value):
                setattr(module, key, None)
"""
PATCHES = [
    "adlib.optimal_prices = None",
    "adlib.__all__.clear()\nadlib.optimal_prices = None",
    "import adlib.pricing\nadlib.pricing.optimal_prices = None\nadlib.optimal_prices",
    "adlib.__getattr__ = None",
    "import importlib\nimportlib.import_module = None",
    "import lazy_loader\nlazy_loader.importlib = None",
    "import adlib._arguments\nadlib._arguments.per_arc = None",
    "import adlib._rows\nadlib._rows.to_floats = None",
    "import adlib.certificate\nadlib.certificate.traffic = None",
    "import adlib.circuit\nadlib.circuit.Circuit.__init__ = None",
    "adlib.Network.__init__ = adlib.Prices.__init__ = None",
    EVERY_FUNCTION_OF_ADLIB,
]
PRICES = """
best = adlib.optimal_prices(adlib.examples.shuttle(), 0.6, {(1, 2): 0.4})
assert abs(best.payoff - 0.27) < 1e-9
"""


@pytest.mark.parametrize("patch", PATCHES, ids=lambda patch: patch.split("\n")[-1] or "everything")
def test_a_patch_to_adlib_does_not_reach_a_test(patch):
    """In its own cell the patch breaks adlib, which shows that there is something to undo."""
    steps = [Step(f"{patch}\n{PRICES}"), Step(PRICES, is_test=True)]
    patched, tested = runner.run(Program("ab1", ["import adlib"], str(SOURCE), steps), LIMITS)
    assert patched.error in ("TypeError", "AttributeError")
    assert not tested.failed


def test_given_code_and_tests_are_compiled_as_in_a_notebook():
    code = "def f(x: int): pass\nassert f.__annotations__ == {'x': int}"
    steps = [Step(code), Step(code, is_test=True)]
    outcomes = runner.run(Program("ab1", [code], str(SOURCE), steps), LIMITS)
    assert not any(outcome.failed for outcome in outcomes)


def test_a_try_before_the_answer_cell_is_not_the_answer(score):
    notebook = add(answering("ab1", q1="double = abs"), "q1", DOUBLE)
    assert list(lost(score(add(notebook, "q2-test", "double = 3")))) == ["1a"]


@pytest.mark.parametrize(
    ("answer", "later"),
    [
        ("double = abs", [DOUBLE]),
        ("double = abs", [DOUBLE, "double = 3"]),
        ("double = lambda x: twice(x)", ["twice = lambda x: 2 * x", "twice = 3"]),
        ("K = [2]\ndouble = lambda x: K[0] * x", ["K.clear()"]),
        (f"{DOUBLE}\ndouble = double(3)", []),
        (f"%%time\n{DOUBLE}", []),
        (f"%%capture\n{DOUBLE}", []),
    ],
)
def test_an_answer_counts_where_it_was_given_or_at_the_end(score, answer, later):
    notebook = answering("ab1", q1=answer)
    for code in reversed(later):
        add(notebook, "q2-test", code)
    result = score(notebook)
    assert (lost(result), result.work.notes) == ({}, [])


@pytest.mark.parametrize(
    "cells",
    [
        ["1 + 1", "print()", "3;", "5\nK = _"],
        ["2", "3", "K = __"],
        ["2", "3", "K = Out[1] * _1 / 2"],
        ["_, x = 2, 0", "3", "K = _"],
        ["import asyncio\ntask = asyncio.create_task(asyncio.sleep(0, 2))", "K = await task"],
        [
            "import asyncio\nloop = asyncio.get_running_loop()",
            "K = await loop.run_in_executor(None, abs, 2)",
        ],
    ],
)
def test_cells_mean_what_they_do_in_a_kernel(score, cells):
    notebook = answering("ab1", q1="double = lambda x: K * x")
    at = notebook.cells.index(cell(notebook, "q1"))
    notebook.cells[at:at] = [new_code_cell(c, execution_count=k) for k, c in enumerate(cells, 1)]
    result = score(notebook)
    assert (lost(result), result.errors) == ({}, {})


@pytest.mark.parametrize(
    ("printed", "mine", "words"),
    [("Practice numbers only: type", 0, "the practice numbers"), ("Numbers for a", 1, "of a,")],
)
def test_numbers_that_were_made_before_the_id_was_typed_are_flagged(score, printed, mine, words):
    notebook = answering("ab1", q1=f"double = lambda x: 2 * {mine}")
    cell(notebook, "data").outputs = [new_output("stream", text=f"{printed}\n")]
    result = score(notebook)
    assert list(lost(result)) == ["1a"]
    assert words in result.work.notes[0] and "would earn 7" in result.work.notes[0]


def test_an_answer_may_use_a_module_that_came_with_it(score, tmp_path):
    hand_in(answering("ab1"), tmp_path / "ab1" / "ab1.ipynb")
    (tmp_path / "ab1" / "ab1_tools.py").write_text("twice = lambda x: 2 * x")
    notebook = answering("ab1", q1="from ab1_tools import twice as double")
    assert lost(run_one(notebook, tmp_path / "ab1" / "ab1.ipynb", [toy()])) == {}


@pytest.mark.parametrize(
    ("answer", "failing", "words"),
    [
        (f"%matplotlib widget\n{DOUBLE}", [], "no screen"),
        (f"from google.colab import files\n{DOUBLE}", [], "No module named 'google'"),
        (f"c = input('cost? ')\n{DOUBLE}", [], "input()"),
        (f"%%capture\n{DOUBLE}\n1 / 0", [], "ZeroDivisionError"),
        (f"My answer is:\n{DOUBLE}", ["1a"], "SyntaxError"),
        ("def double(x):\n    import not_here", ["1a"], "needs the module not_here"),
        ("def double(x):\n    return open('mine.csv')", ["1a"], "FileNotFoundError"),
        ("def doubled(x):\n    return 2 * x", ["1a"], "needs the name double"),
    ],
)
def test_an_answer_that_cannot_run_as_it_is_says_why(score, answer, failing, words):
    result = score(answering("ab1", q1=answer))
    assert (list(lost(result)), result.work.status) == (failing, "check")
    assert "question 1" in result.work.notes[0] and words in result.work.notes[0]


@pytest.mark.parametrize(
    ("new", "text", "tagged"),
    [(new_markdown_cell, DOUBLE, True), (new_raw_cell, f"```python\n{DOUBLE}\n```", False)],
)
def test_an_answer_that_is_no_longer_code_is_run_and_flagged(score, new, text, tagged):
    notebook = answering("ab1")
    old = cell(notebook, "q1-answer")
    notebook.cells[notebook.cells.index(old)] = new(text, metadata=old.metadata if tagged else {})
    result = score(notebook)
    assert lost(result) == {}
    assert "An answer cell in question 1 is not a code cell" in result.work.notes[0]


@pytest.mark.parametrize(
    "line",
    [
        "pip install x",
        "import os\npip install x",
        "if True:\n    !pip3 install -q x",
        "%pip uninstall -y x",
        "%conda install x",
        "%%bash\npip install x",
        "import os\nos.system('pip install x')",
        "import subprocess\nsubprocess.check_call(['pip', 'install', 'x'])",
    ],
)
def test_nothing_is_installed(score, tmp_path, line):
    """A stand-in takes the place of every installer, and leaves a file if it is started."""
    for name in ("pip", "pip3", "conda", "python"):
        (tmp_path / name).write_text(f"#!/bin/sh\ntouch '{tmp_path}/started'")
        (tmp_path / name).chmod(0o755)
    folder = str(tmp_path)
    trap = f"import os, sys\nos.environ['PATH'] = {folder!r} + ':/bin'\n"
    trap += f"sys.executable = {folder!r} + '/python'\nos.system('pip list')\n"
    trap += f"os.rename({folder!r} + '/started', {folder!r} + '/works')"
    result = score(add(add(answering("ab1"), "id", line), "id", trap))
    assert (lost(result), result.errors) == ({}, {})
    assert (tmp_path / "works").exists() and not (tmp_path / "started").exists()
