"""Read what a course system exports. Nothing here knows of problem sets.

download.py    the files in a folder or a zip
layouts.py     what their names say of the sender and the time, in each system
roster.py      the class list

The gradebook that goes back to the system is written in reporting/.
"""
