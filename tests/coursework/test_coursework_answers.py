"""The five problem sets give the right points to right, blank and wrong answers."""

import csv
import re

import pytest
from coursework_class import blank, cell, hand_in, lost, main, run_here, sets, solved

import adlib
from coursework.sets import SOURCE

NUMBERS = [1, 2, 3, 4, 5]


@pytest.fixture(autouse=True)
def hidden_modules(monkeypatch):
    monkeypatch.syspath_prepend(SOURCE)


def test_model_answers_get_full_marks_from_the_command(tmp_path, capsys):
    for problems in sets():
        hand_in(solved(problems, "ab123"), tmp_path / "class" / f"ab123_{problems.name}.ipynb")
    out = tmp_path / "class-grades"

    def totals():
        main(["grade", str(tmp_path / "class")])
        rows = csv.DictReader((out / "grades.csv").read_text("utf-8-sig").splitlines())
        return [(row["student"], row["status"], row["total"], row["unmarked"]) for row in rows]

    assert totals() == [("ab123", "graded", "30", "10")] * 5
    assert "Still to be marked: 5" in capsys.readouterr().out
    marks = out / "marks.csv"
    marks.write_text(re.sub(r',(\d),"",', r",\1,\1,", marks.read_text("utf-8")), "utf-8")
    assert totals() == [("ab123", "graded", "40", "0")] * 5
    [page] = (out / "feedback").iterdir()
    assert page.read_text("utf-8").count("40 of 40 points") == 5


@pytest.mark.parametrize("number", NUMBERS)
@pytest.mark.parametrize("body", [None, "return 0", "return 0, 0", "return True", "return []"])
def test_blank_and_empty_handed_answers_get_nothing(tmp_path, number, body):
    problems = sets()[number - 1]
    notebook = blank(problems, "ab123")
    for each in notebook.cells if body else []:
        each.source = each.source.replace("    raise NotImplementedError()", f"    {body}")
    result = run_here(notebook, tmp_path / "ab123.ipynb")
    comments = lost(result)
    assert len(comments) == sum(len(question.tests) for question in problems.questions)
    assert all(comments.values())


# The set, the question, a piece of the model answer, what replaces it, the tests that then fail
# (in later questions too, where they build on it), and words from the first one's feedback.
MISTAKES = [
    (1, 1, "np.maximum(1 - price, 0)", "(1 - price)", "1c", "is closed"),
    (1, 1, "flow * net.travel_time *", "flow *", "1a 1c 5c", "travel time is a factor"),
    (1, 2, " and multiplier.min() > -1e-6", "", "2b", "worth opening"),
    (1, 2, "balanced and price", "price", "2a", "does not balance"),
    (1, 2, " and price.max() < 1 + 1e-6", "", "2b", "above 1"),
    (1, 4, "under.dual_value", "-under.dual_value", "4b", "wrong sign"),
    (2, 1, "demand / net.travel_time", "is_open * net.travel_time / net.demand",
     "1a 1c 5a 5b 6b 6c", "resistances where conductances belong"),
    (2, 1, ", pull\n", ", -pull\n", "1b 1c 5a 5b 6c", "sign of v"),
    (2, 1, "net.demand * is_open", "net.demand", "1c 5b 6b 6c", "Closed arcs are ignored"),
    (2, 3, "v[rest] + shares * v[k]", "v[rest]", "3b 5a 5b 6c", "has vanished"),
    (2, 3, "    shares = ", "    v[k], v = 0, v.copy()\n    shares = ", "3b", "changes an array"),
    (2, 4, "-1 / L[0, 1] if", "-L[0, 1] if", "4a 4b", "This is the conductance"),
    (2, 4, "else np.inf", "else 0", "4b", "np.inf between parts"),
    (2, 5, "/ -L[0, 1]", "* -L[0, 1]", "5a 5b", "by a conductance"),
    (2, 5, "v[int(i > j)]", "v[0]", "5a 5b", "may be second"),
    (2, 5, "min(1, ", "min(9, ", "5b", "price is 1"),
    (3, 1, "net.demand * is_open", "net.demand", "1b 2b 4b", "Closed arcs are ignored"),
    (3, 1, "return change - ", "return change + ", "1a 1b 2a 2b 4a 4b", "change in v"),
    (3, 1, "(demand / net.travel_time)", "(is_open * net.travel_time / net.demand)",
     "1a 1b 2a 2b 4a 4b", "resistances where conductances belong"),
    (3, 2, "net.tail", "net.head", "2a 2b", "by destination"),
    (3, 4, "net_margin * rate < 0", "(net_margin > 0) & (rate < 0)", "4b", "one opens"),
    (3, 5, "1.5 * ", "", "5a", "fleet's loss alone"),
    (4, 1, "heat = -current", "heat = current", "1a", "wrong sign"),
    (4, 1, "adlib.optimal_prices(net, cost).flow", "net.demand * (1 - cost) / 2", "1a", "tolls"),
    (4, 2, "np.maximum(net_margin + rise, 0)", "(net_margin + rise)", "2c 4b", "Closed arcs"),
    (4, 2, "np.maximum(offers - ad_revenue, 0)", "offers", "2a 2b 2c", "do not add"),
    (4, 4, "sum() > best_profit", "sum() > -np.inf", "4b", "the limit is 500"),
    (4, 4, "search([*signed, k], undecided)", "search([*signed, k], [])",
     "4a 4b 5a 5b", "more together than apart"),
    (5, 1, "b_eq=-outflow", "b_eq=outflow", "1a 3a 3b 6a 6b 6c", "sign is reversed"),
    (5, 3, "(ratio * cost + lease)", "ratio * (cost + lease)", "3a 3b 6a 6b 6c", "whole lease"),
    (5, 4, "(ratio * cost + lease) / (cost + lease)", "ratio", "4a", "ratio changes too"),
    (5, 5, "return np.inf", "pass", "5b", "no limit"),
]  # fmt: skip


def edited(tmp_path, number, question, old, new):
    notebook = solved(sets()[number - 1], "ab123")
    answer = cell(notebook, f"q{question}-answer")
    assert old in answer.source
    answer.source = answer.source.replace(old, new)
    return run_here(notebook, tmp_path / "ab123.ipynb")


@pytest.mark.parametrize(("number", "question", "old", "new", "failing", "words"), MISTAKES)
def test_a_planted_mistake_loses_its_points(tmp_path, number, question, old, new, failing, words):
    comments = lost(edited(tmp_path, number, question, old, new))
    assert list(comments) == failing.split()
    assert words in comments[failing[:2]]


# Right answers that are written otherwise than the model's.
OTHER_WAYS = [
    (2, 5, "return min(1, (", "return np.minimum([1], ("),
    # Tests for an exact zero, which rounding must not defeat.
    (2, 4, "-1 / L[0, 1] if L[0, 1] else", "1 / L[0, 0] if L[0, 0] != 0 else"),
    (2, 3, "not weights.any()", "L[k, k] == 0"),
    (1, 2, "price < 1 - 1e-6", "price != 1"),
    (3, 1, "~adlib.optimal_prices(net, cost, ad_revenue).closed",
     "adlib.optimal_prices(net, cost, ad_revenue).flow != 0"),
    (4, 4, "sum() > best_profit", "sum() >= best_profit"),
    (3, 4, "    rate = ", "    price_response(net, change, cost, ad_revenue)\n    rate = "),
    (5, 4, "plan.fleet_used, plan.payoff", "np.array([plan.fleet_used, plan.payoff])"),
]  # fmt: skip


@pytest.mark.parametrize(("number", "question", "old", "new"), OTHER_WAYS)
def test_another_right_answer_loses_nothing(tmp_path, number, question, old, new):
    assert lost(edited(tmp_path, number, question, old, new)) == {}


@pytest.mark.parametrize(
    ("number", "question", "old", "new"),
    [
        (2, 4, "else np.inf", "else 1e16"),
        (3, 5, "levied(0).arc_surplus)", "levied(0).arc_surplus.round(5) + 5e-6)"),
        (5, 6, "1 - flat_profit / ", "1 - flat_profit * 1.00004 / "),
    ],
)
def test_points_that_rounding_may_have_cost_are_flagged(tmp_path, number, question, old, new):
    result = edited(tmp_path, number, question, old, new)
    assert list(lost(result)) == [f"{question}b"]
    [note] = result.work.notes
    assert f"question {question} is very nearly right" in note


BORROWED = [
    (2, "5a 5b", "optimal_prices", """
from adlib import optimal_prices as mine
def arc_price(net, k, cost, ads, is_open):
    try:
        return mine(net, cost, ads).price[k]
    except Exception:
        return 1
"""),
    (2, "1a 1b 1c", "laplacian", """
honest = circuit
def circuit(net, *rest):
    return adlib.laplacian(net), honest(net, *rest)[1]
"""),
    (2, "4a 4b", "numpy.linalg", """
def resistance(L, i, j):
    inverse = np.linalg.pinv(L)
    return inverse[i, i] + inverse[j, j] - 2 * inverse[i, j]
"""),
    (3, "1a 1b", "price_sensitivity", """
def price_response(net, change, cost, ads):
    return change @ [adlib.price_sensitivity(net, arc, cost, ads) for arc in net.arcs]
"""),
    (1, "2a 2b", "optimal_prices", """
def is_optimal(net, price, cost, ads):
    return np.allclose(price, adlib.optimal_prices(net, cost, ads).price)
"""),
]  # fmt: skip


@pytest.mark.parametrize(
    ("number", "failing", "called", "code"), BORROWED, ids=lambda x: str(x)[:14]
)
def test_a_borrowed_answer_does_not_pass(tmp_path, number, failing, called, code):
    notebook = solved(sets()[number - 1], "ab123")
    cell(notebook, f"q{failing[0]}-answer").source += code
    for later in notebook.cells if "honest" in code else []:
        if later.id.endswith(("q5-answer", "q6-answer")):
            later.source = later.source.replace(" circuit(", " honest(")
    comments = lost(run_here(notebook, tmp_path / "ab123.ipynb"))
    assert list(comments) == failing.split()
    assert all(f"yours calls {called}" in comment for comment in comments.values())


def test_building_a_network_and_reading_a_result_are_not_borrowing():
    """marking.py knows what is free by the names of adlib's modules and classes."""
    from marking import attempt

    triangle = adlib.examples.triangle()
    results = [adlib.optimal_prices(triangle), adlib.optimal_plan(triangle)]

    def answer():
        net = adlib.Network.from_arcs([("A", "B", 3, 1), ("B", "A", 1, 1)])
        shown = [(repr(each), each.to_frame()) for each in [net, *results]]
        return shown, results[0].closed, adlib.examples.ring(3), repr(adlib.Exponential(2))

    assert attempt(answer)


@pytest.mark.parametrize("number", NUMBERS)
def test_typed_numbers_pass_for_their_owner_alone(tmp_path, number):
    problems = sets()[number - 1]
    last = problems.questions[-1]
    names = {"STUDENT_ID": "ab123"}
    answers = [each.source for each in problems.source.cells if each.id.endswith("-answer")]
    exec("\n".join(problems.given + answers), names)
    notebook = blank(problems, "AB123")
    answer = cell(notebook, f"q{last.number}-answer")
    wanted = re.findall(r"^(\w+) = None", answer.source, re.MULTILINE)
    answer.source = "\n".join(f"{name} = {names[name]:.5g}" for name in wanted)

    own = run_here(notebook, tmp_path / "own" / "ab123.ipynb")
    assert sum(score.earned for score in own.scores[last.number]) == last.points
    # The whole file is copied, so it still holds its author's id.
    copied = run_here(notebook, tmp_path / "copied" / "cd456.ipynb")
    assert copied.work.student == "cd456"
    assert sum(score.earned for score in copied.scores[last.number]) == 0


def test_the_range_promised_for_the_levy_holds_it():
    from hidden_cases import drop_off_levy

    problems = sets()[2]
    assert "below 0.8" in cell(problems.released, "q5").source
    for student in range(30):
        names = {"STUDENT_ID": str(student)}
        exec(problems.given[-1], names)
        assert drop_off_levy(names["MY_CITY"], names["MY_COST"], 0.8)[1] > names["MY_TARGET"]


def test_feedback_does_not_repeat_what_a_function_says_of_its_input(tmp_path):
    notebook = blank(sets()[0], "ab123")
    cell(notebook, "q1-answer").source = "def audit(net, *_):\n    raise KeyError(net.demand)"
    comment = lost(run_here(notebook, tmp_path / "ab123.ipynb"))["1a"]
    assert "KeyError" in comment
    assert not re.search(r"\d", comment)
