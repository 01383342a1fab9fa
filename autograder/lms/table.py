"""The one reader of tables: CSV in any dialect, or xlsx, with anything above the headings."""

import csv
import io
import re
import unicodedata
import warnings
import zipfile
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

from autograder.decoding import decode
from autograder.errors import CourseError

MAX_BYTES = 100 * 2**20
ROWS_ABOVE_HEADINGS = 30
SAVE_AS = "Save it as CSV or as an Excel workbook (.xlsx)."

Grid = list[list[str]]


@dataclass(frozen=True)
class Row:
    number: int  # as a spreadsheet shows it
    cells: list[str]
    untidied: list[str] = field(default_factory=list, compare=False)

    def __getitem__(self, column: int | None) -> str:
        return self.cells[column] if column is not None and column < len(self.cells) else ""

    def verbatim(self, column: int) -> str:
        """With its line breaks and spaces."""
        return self.untidied[column] if self[column] else ""


@dataclass(frozen=True)
class Table:
    filename: str
    headings: list[str]
    rows: list[Row]
    notes: list[str]

    def column(self, meaning: str) -> int | None:
        """The column that holds one of `HEADINGS`, if there is one with values."""
        found = (self.headed(spelling) for spelling in spellings(meaning))
        return next((column for column in found if column is not None), None)

    def place(self, *headings: str) -> int | None:
        """The first column with one of these headings, even if it is empty."""
        wanted = set(map(squash, headings))
        return next((at for at, own in enumerate(self.headings) if squash(own) in wanted), None)

    def headed(self, heading: str) -> int | None:
        columns = [
            column
            for column, own in enumerate(self.headings)
            if squash(own) == squash(heading) and any(row[column] for row in self.rows)
        ]
        if any(row[column] != row[columns[0]] for column in columns[1:] for row in self.rows):
            raise CourseError(
                f"{self.filename} has two different columns headed "
                f"{self.headings[columns[0]]!r}. Rename or delete one."
            )
        return columns[0] if columns else None


def read_table(path: Path, *, encoding: str | None = None, heading: str | None = None) -> Table:
    """Read the table whose headings are best known. `heading` is one more to look for."""
    known = KNOWN | {squash(heading)} if heading else KNOWN
    data = _content(path)
    notes: list[str] = []
    if data.startswith(b"PK\3\4"):
        untidied = _only_sheet(_sheets(data, path.name), known, path.name)
    else:
        text, notes = decode(data, path.name, encoding)
        untidied = _split(text, known, path.name)
    grid = [list(map(_tidy, cells)) for cells in untidied]
    score, top = _heading_row(grid, known)
    if not score:
        raise CourseError(
            f"{path.name} has no row of headings that popdyn knows. Put one above the students, "
            "such as: id, first name, last name, email."
            if any(map(any, grid))
            else f"{path.name} is empty. Download or save it again."
        )
    headings = grid[top]
    rows = [
        Row(number, cells, untidied[number - 1])
        for number, cells in enumerate(grid[top + 1 :], top + 2)
        if any(cells) and cells != headings and not cells[0].startswith("```")
    ]
    # A comma in a name moves the values along, even when the one that falls off the end is empty.
    width = max(len(headings), min((len(row.cells) for row in rows), default=0))
    for row in rows:
        shifted = len(row.cells) > width and row.cells[len(headings) - 1]
        if shifted or any(row.cells[len(headings) :]):
            raise CourseError(
                f"{path.name}, row {row.number}, has more values than there are headings. "
                "Put quotes around a name with a comma in it, or add the missing heading."
            )
    return Table(path.name, headings, rows, notes)


def _content(path: Path) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(MAX_BYTES + 1)
    except OSError as error:
        raise CourseError(f"Can't read {path}: {error.strerror}.") from None
    if len(data) > MAX_BYTES:
        raise CourseError(f"{path.name} is too large to be a class list.")
    if data.startswith((b"\xd0\xcf\x11\xe0", b"%PDF")):
        raise CourseError(f"{path.name} is a PDF, or an old or locked Office file. {SAVE_AS}")
    return data


def _heading_row(grid: Grid, known: frozenset[str]) -> tuple[int, int]:
    """How many known headings the likeliest row has, and its index."""
    scores = [len(known & set(map(squash, cells))) for cells in grid[:ROWS_ABOVE_HEADINGS]]
    return (max(scores), scores.index(max(scores))) if scores else (0, 0)


def _split(text: str, known: frozenset[str], filename: str) -> Grid:
    text = text.replace("\0", "").rstrip("\x1a")
    top = [line[:10_000] for line in text.splitlines()[:ROWS_ABOVE_HEADINGS]]

    def fit(separator: str) -> tuple[int, int]:
        grid = [next(csv.reader([line], delimiter=separator)) for line in top]
        score, row = _heading_row(grid, known)
        return score, len(grid[row]) if grid else 0

    separator = max(",;\t|", key=fit)
    # A space after a closing quote is harmless, but a strict reader would stop at it.
    text = re.sub(rf'" +(?=[{separator}\r\n]|\Z)', '"', text)
    lines = io.StringIO(text, newline=None)
    grid: Grid = []
    try:
        for cells in csv.reader(lines, delimiter=separator, skipinitialspace=True, strict=True):
            grid.append(cells)
    except csv.Error:
        raise CourseError(
            f'{filename}, row {len(grid) + 1}, has a quotation mark (") that is not closed '
            "at the end of its value. Close it or remove it."
        ) from None
    return grid


def _tidy(cell: str) -> str:
    cell = re.sub("\x1b\\[[0-9;]*m|[\u200b\u200e\u200f\u202a-\u202e\u2060\ufeff]", "", cell)
    cell = " ".join(re.sub("[\0-\x1f\x7f-\x9f]", " ", cell).split())
    # The two ways to make a spreadsheet keep a value as text: ="007" and '007.
    cell = re.sub(r"""^="(.*)"$|^'(?=[\d=+@-])""", lambda match: match[1] or "", cell)
    return unicodedata.normalize("NFC", cell)


def _sheets(data: bytes, filename: str) -> dict[str, Grid]:
    import openpyxl

    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            if sum(member.file_size for member in archive.infolist()) > MAX_BYTES:
                raise ValueError("too large")
        with warnings.catch_warnings(action="ignore"):  # about styles, which don't matter here
            book = openpyxl.load_workbook(io.BytesIO(data), data_only=True, read_only=True)
            sheets = {}
            for sheet in book.worksheets:
                if sheet.sheet_state == "visible":
                    sheet.reset_dimensions()  # some programs record the wrong size
                    sheets[sheet.title] = [list(map(_shown, row)) for row in sheet.iter_rows()]
    except Exception as error:  # openpyxl passes on whatever its zip and XML readers raise
        raise CourseError(f"{filename} can't be read as an xlsx workbook. {SAVE_AS}") from error
    for grid in sheets.values():
        width = max(map(len, grid), default=0)
        for cells in grid:
            cells += [""] * (width - len(cells))
    return sheets


def _shown(cell: Any) -> str:
    """A cell as the spreadsheet shows it, where that matters for an id."""
    value = cell.value
    if isinstance(value, int | float) and not isinstance(value, bool) and value == int(value):
        if value >= 10**15:  # a spreadsheet keeps 15 digits
            return f"{value:E}"
        padded = re.fullmatch("0+", cell.number_format or "")
        return str(int(value)).zfill(len(padded[0]) if padded else 0)
    return "" if value is None else str(value)


def _only_sheet(sheets: dict[str, Grid], known: frozenset[str], filename: str) -> Grid:
    scores = {title: _heading_row(grid, known)[0] for title, grid in sheets.items()}
    enough = min(2, max(scores.values(), default=0))
    lists = [title for title, score in scores.items() if score >= enough]
    if enough and len(lists) > 1:
        raise CourseError(
            f"{filename} has a list on more than one sheet ({', '.join(lists)}). "
            "Save each sheet that you want as a file of its own, and import those."
        )
    return sheets[lists[0]] if lists else []


# For each meaning, its headings in order of preference. Case, accents and spacing don't matter.
HEADINGS = {
    "login": "SIS Login ID, Username, Login, Login ID, NetID, User, Anmeldename",
    "id": "ID, Student ID, User ID",
    "number": "SIS User ID, ID number, Student number, Student no, ID-Nummer, Matrikelnummer, "
    "Numéro d'identification, Número de ID",
    "email": "Email, Email address, Student email, Mail, E-Mail-Adresse, Adresse de courriel, "
    "Dirección de correo",
    "first_name": "First name, Given name, Forename, First, Vorname, Prénom, Nombre",
    "last_name": "Last name, Surname, Family name, Last, Nachname, Nom de famille, Nom, "
    "Apellido(s), Apellido",
    "name": "Full name, Student, Student name, Name, Sortable name, Vollständiger Name, "
    "Nom complet, Nombre completo",
    "canvas_id": "lms_user_id, Canvas ID, Canvas user ID",
    "section": "Section",
    "role": "Role, Roles",
    "group": "Group, Group name, Team, Gruppe, Groupe, Grupo",
    "participant": "Identifier, Identifiant, Identificador",
    "status": "Status",
    "maximum": "Maximum grade, Bestwertung",
    "time": "Last modified (submission)",
}


def squash(text: str) -> str:
    """Letters and digits alone, without case or accents."""
    return "".join(filter(str.isalnum, unicodedata.normalize("NFKD", text).casefold()))


def spellings(meaning: str) -> list[str]:
    return [squash(heading) for heading in HEADINGS[meaning].split(",")]


KNOWN = frozenset(spelling for meaning in HEADINGS for spelling in spellings(meaning))


def read_maximum(text: str) -> float | None:
    """100, 100.00, 100,00 or 1,000.00. None for 0, for words, and for 1,000, which could be 1."""
    text = re.sub(r"[\s'’]", "", unicodedata.normalize("NFKC", text))
    if re.fullmatch(r"\d{1,3}(,\d{3})+\.\d+|\d{1,3}(\.\d{3})+,\d+", text):
        text = re.sub(r"[.,](?=.*[.,])", "", text)
    is_number = re.fullmatch(r"\d{1,9}([.,]\d+)?([eE][+-]?0?\d)?", text)
    if not is_number or re.fullmatch(r"([1-9]|10)[.,]\d{3}", text):
        return None
    return float(text.replace(",", ".")) or None
