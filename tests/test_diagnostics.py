from ensemble.diagnostics import Report
from tests import support


def test_a_kind_of_note_is_said_once_at_its_first_place_and_is_no_problem():
    report = Report()
    for line in (20, 31, 31, 44):
        report.note("a.msd", line, "dashes are left out", "write MusicXML")
    report.note("a.msd", 50, "slides are left out", "write MusicXML")
    assert support.remarks(report) == [
        "a.msd:20: note: dashes are left out (3 places); write MusicXML",
        "a.msd:50: note: slides are left out; write MusicXML",
    ]
    assert report.diagnostics == ()
