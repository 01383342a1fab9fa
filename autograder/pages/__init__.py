"""What feedback and the report share: one frame, one style, and text made safe to show."""

import base64
import hashlib
from datetime import datetime
from functools import cache
from pathlib import Path
from typing import Any

from jinja2 import Environment, FileSystemLoader, StrictUndefined
from markupsafe import Markup

from autograder import wording
from autograder.pages import markup


def render(template: str, **values: Any) -> str:
    """A page from a template, named by its path in this package, such as "report/term.html"."""
    page = _environment().get_template(template).render(values)
    return page.encode(errors="replace").decode()  # a file name can hold a lone surrogate


@cache
def script(*names: str) -> dict[str, str]:
    """For a page's frame: these files as one script, and the hash by which it alone may run."""
    text = "\n".join((Path(__file__).parent / name).read_text(encoding="utf-8") for name in names)
    digest = base64.b64encode(hashlib.sha256(text.encode()).digest()).decode()
    return {"script": Markup(text), "script_hash": digest}


def number(value: float) -> str:
    """Points to two decimals at most."""
    return wording.number(value, 2).replace("-", "−")


def percent(share: float) -> str:
    """Never rounded to 0% or 100%, which would say "nobody" or "everybody"."""
    whole = round(100 * share)
    return f"{min(max(whole, 1), 99) if 1e-9 < share < 1 - 1e-9 else whole}%"


def counted(amount: float, noun: str) -> str:
    return f"{number(amount)} {noun}{'' if amount == 1 else 's'}"


def moment(time: datetime) -> str:
    return f"{time:%a, %b} {time.day}, {time:%Y, %H:%M %Z}"


@cache
def _environment() -> Environment:
    environment = Environment(
        loader=FileSystemLoader(Path(__file__).parent),
        autoescape=True,
        undefined=StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        auto_reload=False,
    )
    shown = (number, percent, counted, moment, markup.sentence, markup.inline, markup.answer)
    environment.filters.update({function.__name__: function for function in shown})
    return environment
