"""The limits on MuseData. All that can be is counted before a record is parsed, so that a refusal is quick."""

from collections.abc import Sequence

from ensemble import limits
from ensemble.diagnostics import Report
from ensemble.readers.musedata.sections import Section
from ensemble.readers.sizes import check

_NOTE_STARTS = tuple(f"\n{start}" for start in (*"ABCDEFG", " A", " B", " C", " D", " E", " F", " G", "rest"))


def check_records(members: Sequence[Section], report: Report) -> None:
    largest = max(members, key=lambda section: len(section.body))
    place = (largest.file, largest.body_line, report)
    if len(largest.body) > limits.BARS:
        check(max(section.body.count("\nm") for section in members), limits.BARS, "bars", *place)
    if sum(len(section.body) for section in members) > limits.NOTES:
        notes = sum(section.body.count(start) for section in members for start in _NOTE_STARTS)
        check(notes, limits.NOTES, "notes and rests", *place)
