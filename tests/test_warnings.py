"""adlib's warnings share one class, and like ones come as one."""

import warnings
from pathlib import Path

import pytest

import adlib
from adlib.errors import like_warnings_as_one, warn


def messages(task):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        task()
    assert {(w.category, w.filename) for w in caught} == {(adlib.AdlibWarning, __file__)}
    return [str(w.message) for w in caught]


def test_every_warning_goes_through_one_function_and_is_a_user_warning():
    package = Path(adlib.__file__).parent
    users = [f.name for f in package.rglob("*.py") if "warnings.warn" in f.read_text("utf-8")]
    assert users == ["errors.py"] and issubclass(adlib.AdlibWarning, UserWarning)


def test_like_warnings_list_their_subjects_and_unlike_ones_stay_apart():
    @like_warnings_as_one()
    def read():
        for name in "abca":
            with like_warnings_as_one():
                warn(f"{name} is empty.", about=name)
        warn("Something else.")

    assert messages(read) == ["a is empty. The same goes for b and c.", "Something else."]


@pytest.mark.parametrize("about", [None, "one file"])
def test_like_warnings_that_no_subject_tells_apart_keep_their_words(about):
    @like_warnings_as_one()
    def read():
        for row in (1, 2, 2):
            warn(f"Row {row} is odd.", about)

    assert messages(read) == ["Row 1 is odd.\nRow 2 is odd."]


def test_an_error_does_not_lose_the_warnings_before_it():
    def read():
        with pytest.raises(ValueError, match="late"), like_warnings_as_one():
            warn("Early.")
            raise ValueError("late")
        warn("Afterwards.")

    assert messages(read) == ["Early.", "Afterwards."]
