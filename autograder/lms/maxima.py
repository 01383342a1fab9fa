"""What an assignment is out of in the LMS, which takes the points that it is given as they are."""

import re
import unicodedata
from pathlib import Path

from autograder.course import Course
from autograder.files import read_json, write_json
from autograder.lms.people import state_folder


def read_maximum(text: str) -> float | None:
    """100, 100.00, 100,00 or 1,000.00. None for 0, for words, and for 1,000, which could be 1."""
    text = re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", text))
    if re.fullmatch(r"\d{1,3}(,\d{3})+\.\d+|\d{1,3}(\.\d{3})+,\d+", text):
        text = re.sub(r"[.,](?=.*[.,])", "", text)
    is_number = re.fullmatch(r"\d{1,9}([.,]\d+)?([eE][+-]?0?\d)?", text)
    if not is_number or re.fullmatch(r"([1-9]|10)[.,]\d{3}", text):
        return None
    return float(text.replace(",", ".")) or None


def in_moodle(course: Course) -> dict[str, float]:
    """By assignment, as the last worksheet that was given for it had them."""
    return read_json(_path(course))


def remember(course: Course, name: str, maximum: float) -> None:
    write_json(_path(course), in_moodle(course) | {name: maximum})


def _path(course: Course) -> Path:
    return state_folder(course) / "moodle_maxima.json"
