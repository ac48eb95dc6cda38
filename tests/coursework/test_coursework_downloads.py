"""A course system's download becomes the right students, once each."""

from datetime import datetime
from pathlib import PurePosixPath

import pytest
from coursework_class import (
    LIMITS,
    answering,
    blank,
    cell,
    done,
    grade_zip,
    hand_in,
    runs as runs,
    solved,
    toy,
    zipped,
)

from coursework.collecting.identity import identify
from coursework.collecting.intake import collect
from coursework.grading import grade
from coursework.systems import download
from coursework.systems.download import read_download
from coursework.systems.layouts import Layout

ONE, TWO = answering("ab1"), answering("0012")
RECEIPT = (
    "Name: Student 1 (ab1)\nAssignment: Set 1\n\nSubmission Field:\n"
    "There is no student submission text data for this assignment.\n\nComments:\n"
    "There are no student comments for this assignment.\n\nFiles:\n\tFilename: x\n"
)
SUBMITTERS = """submission_201:
  :submitters:
  - :name: Student 1
    :sid: ab1
  :created_at: 2026-10-01 10:00:00.000000000 Z
submission_202:
  :submitters:
  - :name: Student 2
    :sid: 0012
"""
DOWNLOADS = {
    "Canvas": {
        "student1_1001_5001_ab1_problem-set-1.ipynb": ONE,
        "student2_1002_5002_work.zip": zipped({"work/ps1.ipynb": TWO, "__MACOSX/._ps1.ipynb": "x"}),
    },
    "Moodle": {
        "Student 1_71_assignsubmission_file/ps1.ipynb": ONE,
        "Student 2_72_assignsubmission_file/ps1.ipynb": TWO,
    },
    "Blackboard": {
        "Set 1_ab1_attempt_2026-10-01-10-00-00.txt": RECEIPT,
        "Set 1_ab1_attempt_2026-10-01-10-00-00_ps1.ipynb": ONE,
        "Set 1_0012_attempt_2026-10-01-10-00-00_ps1.ipynb": TWO,
    },
    "Brightspace": {
        "index.html": "<html>",
        "31-90 - Student 1 - Oct 1, 2026 1159 PM/ps1.ipynb": ONE,
        "32-90 - Student 2 - Oct 1, 2026 905 AM - ps1.ipynb": TWO,
    },
    "Gradescope": {
        "assignment_6_export/submission_metadata.yml": SUBMITTERS,
        "assignment_6_export/submission_201/ps1.ipynb": ONE,
        "assignment_6_export/submission_202/ps1.ipynb": TWO,
    },
    "nbgrader": {
        "course/gradebook.db": "SQLite",
        "course/release/ps1/ps1.ipynb": blank(toy(), ""),
        "course/autograded/ab1/ps1/ps1.ipynb": ONE,
        "course/submitted/ab1/ps1/ps1.ipynb": ONE,
        "course/submitted/ab1/ps1/timestamp.txt": "2026-10-01 10:00:00.000000 UTC",
        "course/submitted/ab1/ps1/adlib_book-1.0.0-py3-none-any.whl": "PK",
        "course/submitted/0012/ps1/ps1.ipynb": TWO,
    },
    "zips in a zip": {
        "README.txt": "For the marker",
        "submissions.zip": zipped({".\\ab1.ipynb": ONE}),
        "0012.zip": zipped({"more.zip": zipped({"ps1.ipynb": TWO})}),
    },
}


@pytest.mark.parametrize("files", DOWNLOADS.values(), ids=DOWNLOADS)
def test_a_download_gives_each_student_one_line(tmp_path, runs, files):
    rows, _ = grade_zip(tmp_path, files)
    found = [(row["student"], row["status"], row["code"], row["notes"]) for row in rows]
    assert found == [("0012", "graded", 7, ""), ("ab1", "graded", 7, "")]
    assert not (tmp_path / "derivations" / "files").exists()


@pytest.mark.parametrize(
    "line", [': str = "12"', " = str(12)", ' = """12"""', " = '12';", " = “12”", "=12 # mine"]
)
def test_an_id_is_found_however_it_was_typed(tmp_path, runs, line):
    notebook = done("")
    cell(notebook, "-id").source = f" STUDENT_ID{line}"
    [row], _ = grade_zip(tmp_path, {"ps1.ipynb": notebook})
    assert (row["student"], row["status"], row["unmarked"]) == ("12", "graded", 0)


def test_cells_are_known_by_the_ids_in_their_metadata(tmp_path, runs):
    notebook = done("ab1")
    for each in notebook.cells:
        each.metadata = {"id": each.pop("id")}
    [row], _ = grade_zip(tmp_path, {"ab1.ipynb": notebook})
    assert (row["status"], row["unmarked"]) == ("graded", 0)


def test_a_wrapper_that_looks_like_one_students_file_is_not(tmp_path, runs):
    inner = zipped({f"id{k}.ipynb": answering(f"id{k}") for k in range(4)})
    rows, _ = grade_zip(tmp_path, {"cs_101_2026_week1.zip": inner})
    assert [(row["student"], row["notes"]) for row in rows] == [(f"id{k}", "") for k in range(4)]


def test_no_member_is_written_anywhere(tmp_path, runs):
    (inner := tmp_path / "a" / "b").mkdir(parents=True)
    files = {"../../ab1.ipynb": ONE, f"{tmp_path}/x.pdf": "%PDF", "..\\ab1_..pdf": "%PDF"}
    rows, _ = grade_zip(inner, files)
    assert [row["code"] for row in rows if row["student"] == "ab1"] == [7]
    assert all(path.is_relative_to(inner) for path in tmp_path.rglob("*") if path.is_file())


def test_a_zip_past_the_limit_is_refused_but_a_students_own_stops_nobody(tmp_path, monkeypatch):
    monkeypatch.setattr(download, "LARGEST_ZIP", 3000)
    path = tmp_path / "class.zip"
    path.write_bytes(zipped({"big": "x" * 3001}))
    with pytest.raises(ValueError, match="more than the limit.*Unzip it"):
        read_download(path)
    path.write_bytes(zipped({"ab1.zip": zipped({"big": "x" * 1600}), "cd2.txt": "x"}))
    assert ["limit" in file.problem for file in read_download(path)] == [True, False]
    path.write_bytes(path.read_bytes()[:-30])
    with pytest.raises(ValueError, match="Download it again"):
        read_download(path)


def test_a_damaged_member_is_one_students_trouble(tmp_path):
    (tmp_path / "c.zip").write_bytes(zipped({"a": "AAAA", "b": "BBBB"}).replace(b"AAAA", b"AAAX"))
    first, second = read_download(tmp_path / "c.zip")
    assert ("damaged" in first.problem, second.content) == (True, b"BBBB")


@pytest.mark.parametrize(
    ("first", "last"),
    [
        ("s1_1001_999_ps1.ipynb", "s1_LATE_1001_1000_ps1-1.ipynb"),
        ("S_ab1_attempt_2026-10-01-23-59-30_z.ipynb", "S_ab1_attempt_2026-10-02-00-00-01_a.ipynb"),
        ("3-9 - S 1 - Oct 1, 2026 905 PM/a.ipynb", "3-9 - S 1 - Oct 10, 2026 1205 AM/a.ipynb"),
    ],
)
def test_the_last_attempt_counts_and_is_marked_late(tmp_path, runs, first, last):
    def line(files):
        [row], _ = grade_zip(tmp_path, files, due=datetime(2026, 10, 1, 23, 59, 59))
        return row["file"], row["status"], row["code"], "Handed in late." in row["notes"]

    wrong = answering("ab1", q1="WRONG")
    assert line({first: wrong, last: ONE}) == (last, "graded", 7, True)
    assert f"Passed over: {first} (code 0)" in (tmp_path / "feedback/ab1.html").read_text("utf-8")
    assert line({first: ONE, last: wrong}) == (last, "check", 0, True)
    assert line({first: ONE, last: blank(toy(), "ab1")}) == (first, "check", 7, False)
    assert line({first: ONE, last: "{cut short"}) == (first, "check", 7, False)


def test_a_folder_of_several_students_is_not_taken_for_one(tmp_path):
    files = {
        "export/ab1_ps1.ipynb": ("ab1", "ab1"),
        "export/cd2_ps1.ipynb": ("ab1", "cd2"),
        "export/Group B/ef3.ipynb": ("ef3", "ef3"),
        "export/Group B/gh4.ipynb": ("gh4", "gh4"),
        "export/Group B/ij5.ipynb": ("gh4", "ij5"),
        "export/kl6/ps1.ipynb": ("kl6", "kl6"),
        "export/kl6/ab1.ipynb": ("ab1", "kl6"),
    }
    for file, (typed, _) in files.items():
        hand_in(solved(toy(), typed), tmp_path / file)
    found = {work.file: (work.typed, work.student) for work in collect(tmp_path, [toy()])[0]}
    assert found == files


def test_two_people_with_one_id_get_separate_pages(tmp_path, runs):
    for name in ("First Person_1_file", "Second Person_2_file"):
        hand_in(solved(toy(), "../ab1"), tmp_path / "class" / name / "ps1.ipynb")
    rows = grade(tmp_path / "class", tmp_path / "out", [toy()], LIMITS)
    assert all("2 files have this id" in row["notes"] for row in rows)
    assert len(list((tmp_path / "out" / "feedback").glob("*.html"))) == 2


@pytest.mark.parametrize(
    ("path", "typed", "student", "doubted"),
    [
        ("ab1_problem-set-2.ipynb", "ab1", "ab1", False),
        ("Copy of PS2-AB1 (1).ipynb", "ab1", "ab1", False),
        ("problem-set-2 (3).ipynb", "ab1", "ab1", False),
        ("problem-set-2-Copy1.ipynb", "ab1", "ab1", False),
        ("ps2/ab1.ipynb", "ab1", "ab1", False),
        ("ab1/ps2/Untitled.ipynb", "ab1", "ab1", False),
        ("surname_1234_5678_problem-set-2.ipynb", "ab1", "ab1", False),
        ("A Name_1234_file/problem-set-2.ipynb", "ab1", "ab1", False),
        ("=SUM(1).ipynb", "=SUM(1)", "=SUM(1)", False),
        ("zoe\u0308_ps2.ipynb", "zo\xeb", "zo\xeb", False),
        ("zo\xeb_ps2.ipynb", "zoe\u0308", "zoe\u0308", False),
        ("ps7.ipynb", "ps7", "ps7", False),
        ("cd2_problem-set-2.ipynb", "ab1", "cd2", True),
        ("cd2 - problem set 2 final.ipynb", "ab1", "cd2", True),
        ("cd2/ab1_problem-set-2.ipynb", "ab1", "cd2", True),
        ("ab12.ipynb", "ab1", "ab12", True),
        ("ps123_hw2.ipynb.json", "", "ps123", True),
        ("=SUM(1).ipynb", "", "=SUM(1)", True),
        ("-1.ipynb", "", "-1", True),
        ("0012_ps2.ipynb", "12", "0012", False),
        ("late/ab1_ps2.ipynb", "ab1", "ab1", False),
        ("2026-12.ipynb", "ab1", "2026-12", True),
        ("Student 3/ef3_problem-set-2.ipynb", "ef33", "ef3", True),
        ("student3_1003_50003_ef3_problem-set-2.ipynb", "zz9", "ef3", True),
        ("student3_LATE_1003_50003_ef3_problem-set-2-1.ipynb", "zz9", "ef3", True),
        ("student3_1003_50003_problem-set-2-1.ipynb", "ef3", "ef3", False),
        ("student3_1003_50003_my answers.ipynb", "ef3", "ef3", False),
        ("student3_1003_50003_solution.ipynb", "ef3", "ef3", False),
        ("student3_1003_50003_try2.ipynb", "ef3", "ef3", True),
        ("anon_x7Yz_50003_ef3_problem-set-2.ipynb", "zz9", "ef3", True),
        ("Student 3_7003_assignsubmission_file/ef3_problem-set-2.ipynb", "ef33", "ef3", True),
        ("Student 3_7003_assignsubmission_file_ef3_problem-set-2.ipynb", "ef33", "ef3", True),
        ("Set_2_cd2_attempt_2026-10-01-11-00-00_ab1_problem-set-2.ipynb", "ab1", "cd2", True),
        ("Set 2_c_d2_Versuch_2026-10-01-11-00-00_ps2.ipynb", "c_d2", "c_d2", False),
        ("31-90 - Student 3 - Oct 1, 2026 905 AM/ef3_problem-set-2.ipynb", "zz9", "ef3", True),
        ("31-90 - ef3 - Student 3- 01 October 2026 2359 - ps2.ipynb", "zz9", "ef3", True),
        ("ef3+ps2+2026-10-01 10:00:00.000000 UTC+x/ps2.ipynb", "zz9", "ef3", True),
    ],
)
def test_whose_file_it_is(path, typed, student, doubted):
    origin = Layout([]).origin(PurePosixPath(path), ())
    found = identify(origin, typed, False, None)
    assert (found.student, bool(found.notes)) == (student, doubted)
    assert identify(origin, typed, True, None).student == (typed or student)
