"""Work out which cell of the lesson each submitted cell is: by label, text, names and place."""

import re

from rapidfuzz import fuzz

from autograder.authoring.statements import Statement
from autograder.repair.outline import Outline, Piece, Role, Slot, squeezed
from autograder.repair.reading import Cell

ALIKE = 75  # percent of two texts that must agree for one to be an edit of the other
COMPARED = 1500  # characters, since the time grows as their square
MARKUP = re.compile(r"</\w+>|<img |!\[")
RESTORED = (Role.TEST, Role.LOCKED, Role.PROMPT)


def match(cells: list[Cell], lesson: Outline) -> list[Piece]:
    """The submission in its own order, with what was typed into locked cells cut out of them."""
    pieces = _by_label_or_text(cells, lesson)
    pieces = [part for piece in pieces for part in _cut_at_landmarks(piece, lesson)]
    _by_likeness(pieces, lesson.having(*RESTORED, Role.ID))
    _by_names(pieces, lesson, Role.ANSWER)
    _by_names(pieces, lesson, Role.PRACTICE)
    _by_likeness(pieces, lesson.having(Role.LESSON))
    return [part for piece in pieces for part in _cut_additions(piece)]


def _by_label_or_text(cells: list[Cell], lesson: Outline) -> list[Piece]:
    by_grade_id = {s.grade_id: s for s in lesson.slots if s.grade_id}
    by_id = {s.cell["id"]: s for s in lesson.slots if s.cell.get("id")}
    pieces, last = [], -1
    for cell in cells:
        slot = by_grade_id.get(cell.grade_id) or by_id.get(cell.id)
        if not slot or cell.source != slot.source:
            # Text outranks labels, since a tool may hand out the same ids in another order.
            twins = lesson.by_text.get(squeezed(cell.source), []) if cell.source.strip() else []
            if twins and slot not in twins and not (slot and cell.grade_id):
                slot = next((s for s in twins if s.index > last), twins[-1])
        if slot or cell.source.strip():
            pieces.append(Piece(cell.source, cell.is_code, slot, cell.attachments))
            last = slot.index if slot else last
    return pieces


def _cut_at_landmarks(piece: Piece, lesson: Outline) -> list[Piece]:
    """Part a merged or retyped cell at each check, own-numbers call or question in it."""
    if piece.is_untouched or (piece.is_code and not re.search("check|own_numbers", piece.source)):
        return [piece]
    parts = _cut_code(piece, lesson) if piece.is_code else _cut_text(piece, lesson)
    if not any(part.slot for part in parts):
        return [piece]
    rest = [part for part in parts if not part.slot]
    if piece.role in RESTORED:
        for part in rest:
            part.slot = piece.slot  # _cut_additions tells the student's lines from the lesson's
    elif rest:
        rest[0 if piece.is_code else -1].slot = piece.slot
    return parts


def _cut_code(piece: Piece, lesson: Outline) -> list[Piece]:
    runs: list[tuple[Slot | None, list[str]]] = []
    for statement in piece.statements:
        slot = _landmark(statement, piece, lesson)
        if not runs or runs[-1][0] is not slot:
            runs.append((slot, []))
        runs[-1][1].append(statement.text)
    return [Piece("".join(texts).strip("\n"), True, slot) for slot, texts in runs]


def _landmark(statement: Statement, piece: Piece, lesson: Outline) -> Slot | None:
    if not (statement.checks or statement.lesson):
        return None
    slots = [
        slot
        for slot in lesson.having(Role.TEST, Role.LOCKED)
        for s in slot.statements
        if s.key == statement.key or (s.lesson and s.lesson == statement.lesson)
    ]
    return piece.slot if piece.slot in slots else next(iter(slots), None)


def _cut_text(piece: Piece, lesson: Outline) -> list[Piece]:
    parts, rest = [], piece.source
    for slot in lesson.prompts:
        before, found, after = rest.partition(slot.source.strip())
        if found:
            parts += [Piece(before.strip(), False, None, piece.attachments), Piece.restored(slot)]
            rest = after
    parts.append(Piece(rest.strip(), False, None, piece.attachments))
    return [part for part in parts if part.source]


def _gap(pieces: list[Piece], slot: Slot) -> list[Piece]:
    """The unmatched pieces that lie where a missing slot should be."""
    start, nearest = 0, -1
    for at, piece in enumerate(pieces):
        if piece.slot and nearest < piece.slot.index < slot.index:
            start, nearest = at + 1, piece.slot.index
    gap = []
    for piece in pieces[start:]:
        if piece.slot is None:
            gap.append(piece)
        elif piece.slot.index > slot.index:
            break
    return gap


def unfilled(pieces: list[Piece], slots: list[Slot]) -> list[Slot]:
    filled = {piece.slot for piece in pieces}
    return [slot for slot in slots if slot not in filled]


def _by_likeness(pieces: list[Piece], slots: list[Slot]) -> None:
    for slot in unfilled(pieces, slots):
        best, text = ALIKE - 1.0, slot.source[:COMPARED]
        # A question may have been moved as well as reworded.
        near = pieces if slot.is_heading else _gap(pieces, slot)
        chosen = None
        for piece in near:
            if piece.slot is None and piece.is_code == slot.is_code:
                score = fuzz.ratio(piece.source[:COMPARED], text, score_cutoff=ALIKE)
                if slot.role is Role.ID and any("student_id" in s.binds for s in piece.statements):
                    score = 100
                if slot.is_heading and piece.source.startswith(text.partition("\n")[0]):
                    score = 100
                if score > best:
                    best, chosen = score, piece
        if chosen:
            chosen.slot = slot


def _by_names(pieces: list[Piece], lesson: Outline, role: Role) -> None:
    graded = frozenset().union(*(slot.names for slot in lesson.having(Role.ANSWER)))
    for slot in unfilled(pieces, lesson.having(role)):
        near = [piece for piece in _gap(pieces, slot) if piece.is_code]
        giving = [piece for piece in near if lesson.answered(piece) & slot.names]
        # A cell that answers another question as well may only be borrowing the name.
        only = [piece for piece in giving if not lesson.answered(piece) & (graded - slot.names)]
        if only or giving:
            (only[-1] if only else giving[0]).slot = slot
        elif near and not slot.names and len(near) == 1:
            near[0].slot = slot


def _cut_additions(piece: Piece) -> list[Piece]:
    """Keep what the student added to one of the instructor's cells, as pieces of their own."""
    slot = piece.slot
    if slot is None or piece.is_untouched:
        return [piece]
    # The lesson's HTML and pictures are shown only in the instructor's own wording.
    is_text = slot.role is Role.LESSON and not (slot.is_code or piece.is_code)
    if slot.role not in RESTORED and not (is_text and MARKUP.search(slot.source)):
        return [piece]
    if not slot.is_code:
        known = [line for line in slot.source.split("\n") if line.strip()]
        lines = piece.source.split("\n")
        added = "\n".join(line for line in lines if not among(line, known)).strip()
        piece = Piece.restored(slot) if is_text else piece
        return [piece, Piece(added, False, None, piece.attachments, slot)] if added else [piece]
    keys = {s.key for s in slot.statements} | {squeezed(s.text) for s in slot.statements}
    fixed = frozenset().union(*(s.binds for s in slot.statements)) - slot.names
    before: list[str] = []
    after: list[str] = []
    side = before
    as_code = Piece(piece.source[:100_000], True)
    for s in as_code.statements:
        if s.key in keys or squeezed(s.text) in keys or s.lesson or "check." in s.key:
            side = after
        elif s.checks or (s.binds & fixed and not s.is_import):
            side = after if s.checks else side
        elif piece.is_code or s.binds & slot.names:
            side.append(s.text)
    own = [Piece("".join(t).strip("\n"), True, cut_from=slot) for t in (before, after)]
    anchor = [piece] if side is after or not before else []
    return [part for part in (own[0], *anchor, own[1]) if part.source or part is piece]


def among(line: str, known: list[str]) -> bool:
    """Whether a line is one of the lesson's, perhaps reworded, with nothing written after it."""
    return any(
        len(line) <= len(other) + 10 and fuzz.ratio(line, other, score_cutoff=ALIKE)
        for other in known
    )
