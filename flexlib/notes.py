"""Notes on a result: sentences for a person, each with a kind for a program."""

from enum import StrEnum


class NoteKind(StrEnum):
    """What a note is about. A note's wording may change between releases, but its kind stays."""

    NO_SHIFT = "no shift"
    FORGONE_SAVING = "forgone saving"
    LOST_PREMISE = "lost premise"  # of Theorem 4.3
    REPAIR = "repair"
    FALLBACK_PRICE = "fallback price"  # the rule for κ was undefined, and another was used
    FLAWED_PRICE = "flawed price"  # κ lacks a property of §4.1
    BROKEN_PROMISE = "broken promise"
    EMPTIED_INTERVAL = "emptied interval"
    RULE_NOT_APPLIED = "rule not applied"  # that for prices, or that for ties
    OTHER = "other"


class Note(str):
    """A string that also has a ``kind``.

    >>> note = Note("Nothing shifts.", NoteKind.NO_SHIFT)
    >>> note, note.kind == "no shift"
    ('Nothing shifts.', True)
    """

    kind: NoteKind

    def __new__(cls, text: object, kind: NoteKind = NoteKind.OTHER) -> "Note":
        note = super().__new__(cls, text)
        note.kind = kind
        return note


def as_note(text: object) -> Note:
    """A note keeps its kind, and any other text becomes a note of the kind ``"other"``."""
    return text if isinstance(text, Note) else Note(text)
