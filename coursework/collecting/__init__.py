"""Turn a download into submissions. Nothing here runs a student's code, or writes a file.

intake.py           the whole step, from the download to the list of submissions
submission.py       the record of one submission, which the later steps add to
notebook_file.py    the cells of a notebook file, whichever editor saved it
contents.py         which set a notebook answers, and which of its cells the student wrote
file_names.py       what the name that a student gave to a file or a folder says
identity.py         whose a file seems to be, from its name and the id typed in it
matching.py         who that is on the class list
attachments.py      which notebook each other file came with
"""
