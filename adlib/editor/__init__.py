"""The workbench: an editor of networks that solves in the browser.

widget.py   the workbench in a notebook, from which Python reads the edited network back
page.py     what the browser is sent
js/         the editor itself, and its mathematics
"""

from adlib.editor.widget import Workbench, workbench

__all__ = ["Workbench", "workbench"]
