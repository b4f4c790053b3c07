import re

import pytest

from ensemble import limits
from ensemble.diagnostics import EnsembleError
from tests.perform.players import F, P, column, played, solo, warnings
from tests.support import direction, job, note, part


def music(sketch):
    """Whole notes named by letters, with bar flags in brackets, words in braces and other records in angles."""
    records, bar = [], 1
    for letter, flags, words, record in re.findall(r"([A-G])|\[(.*?)\]|\{(.*?)\}|<(.*?)>", sketch):
        if letter:
            records += [note(f"{letter}4", 16), f"measure {(bar := bar + 1)}"]
        elif flags:
            records[-1] = f"{'mheavy2' if ':|' in flags else 'mdouble'} {bar:<8}{flags.strip('=')}"
        elif words or record:
            records.append(f"$  D:{words}" if words in ("Trio", "Coda") else direction("B", words) if words else record)
    return records


def order(sketch, **options):
    return "".join("C.D.EF.G.A.B"[key - 60] for key in column("key", music(sketch), plain=True, **options))


SEGNO = f"<{direction('A')}>"


@pytest.mark.parametrize(
    ("sketch", "expected"),
    [
        ("C[|:]DE[:|]F", "CDEDEF"),
        ("CD[:|]EF[:|]", "CDCDEFEF"),
        ("C[:|:]D[:|]", "CCDD"),
        ("C[start-end1]D[:| stop-end1 start-end2]E[disc-end2]F", "CDCEF"),
        ("C[start-end1]D[:| stop-end1 start-end2]EF[:|]", "CDCEFF"),
        ("C[start-end1]D[:| stop-end1 start-end2]E[:| stop-end2 start-end3]F[stop-end3]G", "CDCECFG"),
        ("C[start-end1,2]D[:| stop-end1 start-end3]E[stop-end3]", "CDCDCE"),
        ("C[start-end1]D[:| stop-end1]E", "CDCE"),
        ("C[start-end1]D[:| stop-end1 start-end2]E[stop-end2 |:]F[:|]", "CDCEFF"),
        ("C{Fine}D[=]E{D.C. al Fine}F", "CDEFCD"),
        ("C[:|]{Trio}D[:|:]{Scherzo D.C.}E[:|]", "CCDDEEC"),
        ("C[start-end1]D[:| stop-end1 start-end2]E[stop-end2]{Trio}{Men. da capo}F", "CDCEFCE"),
        ("C[:|]{Trio}D{Menuetto da Capo}E[=]{Coda}G", "CCDECG"),
        ("C[=]{Trio}{D.C.}D[=]{Trio}{D.C.}E", "CDCEC"),
        ("C[=]{Trio}{Da capo, poi il trio, e di nuovo da capo}D", "CDCDC"),
        (f"C{SEGNO}D{{Fine}}E[=]{{Dal segno}}F", "CDEFDE"),
        (f"C{SEGNO}{{To Coda}}D[=]E{{D.S. al Coda}}F[=]{{Coda}}G", "CDEFDG"),
        ("C<S C0:S4>DE<S C0:d>", "CDEDE"),
        ("C{Da capo}D", "CDCD"),
        ("<$  D:Adagio>C[=]<$  D:Allegro>D[:|]", "CDD"),
        ("<$  D:Grave>C[=]<$  D:Adagio>D[:|]", "CDCD"),
        ("C{da capo per l'ordinario}D", "CD"),
    ],
)
def test_the_order_of_play(sketch, expected):
    assert order(sketch) == expected
    assert order(sketch, repeats=False) == "".join(re.findall("[A-G]", re.sub(r"\[.*?\]|\{.*?\}|<.*?>", "", sketch)))


def test_a_sound_record_implies_a_start_repeat():
    records = [note("C4", 16), "|", "S C0:|>", note("D4", 16), "mheavy2         :|"]
    assert column("key", records) == [60, 62, 62]


def test_a_fermata_alone_can_be_the_fine():
    records = [
        note("C4", 16),
        "|",
        note("D4", 16, "F"),
        "|",
        note("E4", 16),
        "|",
        direction("B", "Da Capo"),
        note("F4", 16, "F"),
    ]
    assert column("key", records) == [60, 62, 64, 65, 60, 62]


def test_a_fine_record_ends_the_return_within_a_bar():
    records = [note("C4", 12), "S C8:F8", note("D4", 4), "|", note("E4", 16), "mheavy2", "S C0:d"]
    assert played(records, plain=True).notes[["key", "onset", "end"]].tolist()[-1] == (60, 8, 10)


def test_after_a_jump_the_dynamic_tempo_and_instrument_of_that_place_hold():
    instruments = '<instrument id="1" name="Arco"><voice default="true">Solo</voice></instrument>'
    instruments += '<instrument id="2" name="Pizz"><voice>Solo</voice></instrument>'
    change = ["S C0:W120", direction("D", "pizz."), note("D4", 16, "f")]
    performance = played(note("C4", 16, "p"), "|", change, "mheavy2         :|", xml=solo(instruments=instruments))
    assert performance.notes[["velocity", "instrument", "onset_seconds"]].tolist() == [
        (P, 0, 0),
        (F, 1, 4),
        (P, 0, 6),
        (F, 1, 10),
    ]


def test_a_tie_into_a_first_ending_does_not_hang_on_the_second_pass():
    records = [note("C4", 16, tie=True), "| start-end1", note("C4", 16), "| :| stop-end1 start-end2", note("D4", 16)]
    assert played(records, plain=True).notes[["key", "onset", "end"]].tolist() == [
        (60, 0, 8),
        (60, 8, 12),
        (62, 12, 16),
    ]
    assert warnings(records) == []


def test_a_tie_that_leads_nowhere_is_a_warning():
    assert warnings(note("C4", 8, tie=True), note("D4", 8))[0].startswith("14: no note of the same pitch follows")


def test_a_tie_that_a_span_cuts_is_no_fault():
    xml = solo().replace('name="Solo"/>', 'name="Solo"><source part="1" endTime="m2"/></voice>')
    done = job(part(note("C4", 16, tie=True), "|", note("C4", 16)), xml)
    assert (len(done.performance.notes), done.report.diagnostics) == (1, ())


def test_a_repeat_that_never_closes_is_played_once_with_a_warning():
    assert order("C[|:]DE") == "CDE"
    assert warnings(music("C[|:]DE"))[0].startswith("15: this repeat is never closed")


def test_an_excerpt_takes_only_the_repeats_inside_it():
    assert order("CD[:|:]E[:|]F", bars=(2, 4)) == "DEEF"


def test_each_pass_sings_its_own_verse():
    performance = played(note("C4", 8, text="Hal-|A-"), note("C4", 8, text="lo|men"), "mheavy2         :|")
    assert performance.lyrics == (((0, "Hal-"), (2, "lo"), (4, "A-"), (6, "men")),)


def test_too_many_notes_after_repeats_are_refused(monkeypatch):
    monkeypatch.setattr(limits, "NOTES", 5)
    assert order("CDE[:|]", repeats=False) == "CDE"
    with pytest.raises(EnsembleError, match="more than the limit of 5 notes"):
        order("CDE[:|]")


@pytest.mark.parametrize(
    ("sketch", "expected"),
    [
        ("C[|:]D[|:]E[:|]F[:|]G", "CDEEFDEEFG"),
        ("C[|:]D[|:]E[:|:]F[:|]G[:|]", "CDEEFFGDEEFFG"),
        ("C[|:]D[|:]E[|:]F[:|]G[:|]A[:|]", "CDEFFGEFFGADEFFGEFFGA"),
        (
            "C[|:]D[|:]E[start-end1]F[:| stop-end1 start-end2]G[stop-end2]A[start-end1]B[:| stop-end1 start-end2]C",
            "CDEFEGABDEFEGAC",
        ),
        ("C[|:]D[|:]E[:|]F[:|]{D.C.}G", "CDEEFDEEFGCDEFG"),
    ],
)
def test_a_repeat_inside_another_is_taken_on_each_pass_and_not_on_a_return(sketch, expected):
    assert order(sketch) == expected
    assert warnings(music(sketch)) == []


def test_an_open_repeat_is_not_closed_from_inside_a_later_section():
    sketch = "C[|:]D[|:]E[:|]F[=]{Trio}G[:|]"
    assert order(sketch) == "CDEEFGG"
    assert ["never closed" in text for text in warnings(music(sketch))] == [True]


def test_an_excerpt_keeps_the_inner_repeat_that_it_holds():
    assert order("C[|:]D[|:]E[:|]F[:|]G", bars=(3, 4)) == "EEF"


FINE, OVER = direction("B", "Fine"), direction("D", "Fine")
HALVES = [note("C4", 8), note("D4", 8)]
MIDDLE = ["|", note("A4", 16), "|", note("B4", 12), direction("B", "D.C. al Fine")]


@pytest.mark.parametrize(
    ("opening", "last", "stop"),
    [
        ([note("G4", 4)], [note("E4", 12), FINE, note("F4", 4)], 4),
        ([note("G4", 4)], [OVER, note("E4", 8), note("rest", 4), note("F4", 4)], 4),
        (HALVES, [note("E4", 8), FINE, note("F4", 8)], 6),
        (HALVES, [note("E4", 4), OVER, note("E4", 8), note("F4", 4)], 7),
        (HALVES, [OVER, note("E4", 8, "F"), note("F4", 8)], 6),
        (HALVES, [OVER, note("E4", 8), "mdouble         *", note("F4", 8)], 6),
        (HALVES, [OVER, note("E4", 8), note("F4", 8)], 8),
    ],
)
def test_a_fine_inside_a_bar_stops_the_return_there(opening, last, stop):
    once = played(opening, "|", last, MIDDLE, plain=True, repeats=False).length
    assert played(opening, "|", last, MIDDLE, plain=True).length == once + stop
