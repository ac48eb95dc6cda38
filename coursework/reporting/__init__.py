"""Write the results. Nothing here changes a point.

grades.py       grades.csv, with a line for each submission
feedback.py     a page for each student, from the template feedback.html
columns.py      which column of the class list takes each set's totals
gradebook.py    gradebook.csv, in the shape that the course system imports
"""
