"""Run a student's cells and the hidden tests. This says what happened, and gives no points.

In the grader's process, each of these calls the next:

    cache.py      keeps the outcomes, so that entering marks reruns nothing
    retries.py    gives a failed test its further chances
    runner.py     starts a worker process, and stops it if it passes a limit

In the worker process:

    worker.py     takes the steps one by one, and reports on each
    shell.py      runs a cell as Jupyter would
    judge.py      runs a test where nothing that the student left behind can reach it

program.py holds the records that pass between the two.
"""
