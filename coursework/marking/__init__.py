"""Give points to the submissions. Each of the three sheets is filled in by the instructor.

result.py         the record of one submission's points
autograde.py      the points for code, from the hidden tests
attempts.py       which of a student's files counts
copies.py         signs that one notebook came from another
derivations.py    the notebooks in which a marker reads the derivations
rubric.py         marks.csv: the points for those derivations
adjustments.py    adjustments.csv: points that overrule a question's own
checks.py         checks.csv: flagged totals that wait to be accepted
"""
