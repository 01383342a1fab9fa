"""Rebuild a submitted notebook from the instructor's cells and the student's work.

    files → reading → matching → written, answers → placing → supplying → inert

`choosing` runs the first half on every notebook handed in, and picks one. docs/submissions.md
says what happens to each kind of submission.
"""

from autograder.repair.rebuilding import Repaired, rebuild
from autograder.repair.refusal import SetAside

__all__ = ["Repaired", "SetAside", "rebuild"]
