"""Write what is handed out.

student_versions.py    the notebooks without their solutions, and the wheel
nbgrader_course.py     the same sets as a course that nbgrader releases and grades by itself
nbgrader_hook.py       what that course's hidden cells call; it is copied, and never imported
"""
