"""Release the problem sets and grade them. chapters/instructors.md is the manual.

Start with grading.py, which takes a download through the last five folders below, in order.

    __main__.py    the commands
    source/        the instructor's notebooks, and the modules that their hidden tests import
    sets.py        those notebooks, read as questions, tests and rubrics
    wheel.py       adlib as one file, which is handed out with the sets
    tables.py      CSV files that survive a spreadsheet
    releasing/     write the student versions, or a course for nbgrader

    systems/       read what a course system exports: its download and its class list
    collecting/    find what each student wrote, and whose it is
    running/       run a student's code and the hidden tests, in a watched process
    marking/       give points, from the tests and from the sheets that the instructor fills in
    reporting/     write the grades, the feedback and the gradebook

Imports run one way: none of the last five folders imports from a later one.
"""
