"""Decides whether a row that is not clearly data is a note, using the rows around it."""

from dataclasses import dataclass
from enum import Enum, auto

from modelspec.data.row_features import RowFeatures


class RowRole(Enum):
    """What a row is taken to be."""

    DATA = auto()
    NOTE = auto()
    UNCERTAIN_NOTE = auto()  # left out, with a warning


@dataclass
class Surroundings:
    """What lies around a row, as evidence of whether it is a note."""

    page_break: bool  # a repeated title or header follows
    at_the_end: bool  # the row is at the end of the table or of a page, where notes usually are
    apart: bool = False  # an empty row or a total lies between the row and the data
    after_note: bool = False  # an earlier row since the last clear row of data was left out
    in_notes: bool = False  # the row is under "Notes:", or under a ruled line


def classify_row(row: RowFeatures, around: Surroundings, headings_matter: bool) -> RowRole:
    """Classify a row as data, a note, or a note that deserves a warning.

    `headings_matter` is set if rows are added up or labels are filled from above. A subheading says
    which group the next rows belong to, so leaving one out then deserves a warning.
    """
    if row.is_rule or row.is_outside_table:
        return RowRole.NOTE
    if row.has_values and row.could_be_data:
        is_note = around.at_the_end and (row.has_note_heading or around.after_note)
        if row.has_note_heading and row.is_source_with_years:
            return RowRole.NOTE
        return RowRole.UNCERTAIN_NOTE if is_note else RowRole.DATA

    # No one of these makes a note, but any two do.
    signs = row.is_prose + around.apart + around.after_note + (not row.could_be_data)
    if row.has_note_marker or (around.after_note and signs > 1):
        is_heading = headings_matter and not around.at_the_end and not row.has_note_heading
        return _note(is_sure=not is_heading)
    if around.in_notes and around.at_the_end:
        return RowRole.NOTE
    if not around.at_the_end or (row.has_values and not (around.apart and row.is_prose)):
        return RowRole.DATA
    if around.page_break and signs:
        return _note(is_sure=not headings_matter and (signs > 1 or not row.could_be_data))
    if not (row.is_prose or around.apart or around.after_note):
        return RowRole.DATA
    is_like_a_label = row.could_be_data and not around.after_note and not row.is_sentence
    return _note(is_sure=signs > 1 and not is_like_a_label)


def _note(is_sure: bool) -> RowRole:
    return RowRole.NOTE if is_sure else RowRole.UNCERTAIN_NOTE
