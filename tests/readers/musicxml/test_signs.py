"""Dynamics, tempos, repeats and jumps as they are played, and what is printed again."""

import re

import pytest
from lxml import etree

from ensemble.export import render
from tests.export.musicxml.reading import faults
from tests.readers.musicxml.writing import backup, barline, direction, job, note, part, piece, played, read, said, score
from tests.support import ensemble_xml

BARS = {letter: note(f"{letter}4") for letter in "CDEFGAB"}
C, D, E, F, G = (BARS[letter] for letter in "CDEFG")
OPEN, CLOSE = barline('<repeat direction="forward"/>', "left"), barline('<repeat direction="backward"/>')


def sound(**values):
    return "<sound " + " ".join(f'{name.replace("_", "-")}="{value}"' for name, value in values.items()) + "/>"


def dynamic(letters, more=""):
    return direction(f"<dynamics><{letters}/></dynamics>", more=more)


def words(text, more=""):
    return direction(f"<words>{text}</words>", more=more)


def ending(number, bar, closing=CLOSE):
    start, stop = (f'<ending number="{number}" type="{end}"/>' for end in ("start", "stop"))
    return barline(start, "left") + bar + barline(stop) + closing


def order(*bars):
    return "".join("C D EF G A B"[key - 60] for key in played(piece(*bars), "key"))


def printed(text):
    root = etree.fromstring(render(job(text), "musicxml")[".musicxml"])
    assert not faults(root)
    return root


@pytest.mark.parametrize(
    ("bars", "expected"),
    [
        ((C, OPEN + D + barline('<repeat direction="backward" times="3"/>'), E), "CDDDE"),
        ((C + barline('<repeat direction="backward" times="1"/>'), D), "CD"),
        ((C, ending("1, 2", D), ending(3, E, "")), "CDCDCE"),
        ((C, ending(1, D, ""), E + CLOSE, ending(2, F, "")), "CDECF"),
        ((C, ending("", D), ending("", E, "")), "CDCE"),
        ((C, sound(forward_repeat="yes") + D + CLOSE), "CDD"),
        ((C + CLOSE, sound(fine="yes") + D, sound(dacapo="yes") + E), "CCDECD"),
        ((C, sound(segno="s") + D, E + sound(dacapo="yes")), "CDECDE"),
        ((C, sound(segno="s") + D + sound(tocoda="c"), E + sound(dalsegno="s"), sound(coda="c") + F), "CDEDF"),
        ((C, sound(segno="a") + D + sound(dalsegno="a"), sound(segno="b") + E, F + sound(dalsegno="b")), "CDDEFEF"),
        ((note("C4", marks="<fermata/>"), D, E, words("D.C.", sound(dacapo="yes")) + F), "CDEFCDEF"),
        ((C + words("Fine"), D + words("D.C. al Fine")), "CDC"),
        ((C, ending("1, 4", D + sound(fine="yes")), ending(2, E), ending(3, F + sound(dacapo="yes"), "")), "CDCECFCD"),
    ],
)
def test_the_order_of_play_follows_the_signs_and_comes_back_from_our_own_file(bars, expected):
    assert order(*bars) == expected
    assert played(etree.tostring(printed(piece(*bars)), encoding="unicode"), "key") == played(piece(*bars), "key")


def test_a_stated_velocity_is_a_percentage_of_90_and_beats_the_letters():
    bars = dynamic("f", sound(dynamics=110)) + C, sound(dynamics=50) + D, dynamic("f") + E
    assert played(piece(*bars), "velocity") == [99, 45, 90]


def test_an_ensemble_with_its_own_table_of_dynamics_overrules_the_file_s_velocities():
    xml = ensemble_xml('<dynamics><level name="p" velocity="40"/></dynamics><choir name="A"><voice name="B"/></choir>')
    bars = dynamic("p", sound(dynamics=60)) + C, words("p dolce", sound(dynamics=60)) + D
    assert played(piece(*bars), "velocity", xml=xml) == [40, 40]


def test_the_velocity_of_a_sforzando_does_not_stay():
    soft, stressed, after = played(piece(dynamic("p") + C, dynamic("sf", sound(dynamics=124)) + D, E), "velocity")
    assert soft == after < stressed


def test_of_two_dynamics_for_one_player_the_upper_staff_s_is_taken_with_a_warning():
    lower, upper = (
        dynamic(one, f"<staff>{staff}</staff>{sound(dynamics=value)}")
        for one, staff, value in (("p", 2, 50), ("f", 1, 100))
    )
    compiled = job(piece(upper + lower + C))
    assert compiled.performance.notes["velocity"].tolist() == [90]
    assert '"p" stands at the same time as another dynamic' in compiled.report.diagnostics[0].message


def test_wedges_that_overlap_are_told_apart_by_their_numbers():
    def wedge(kind, number):
        return direction(f'<wedge type="{kind}" number="{number}"/>')

    bars = wedge("crescendo", 1) + C, wedge("diminuendo", 2) + D + wedge("stop", 2), E + wedge("stop", 1)
    whole = read(piece(*bars))
    spans = [(one.kind, one.start.time, one.stop.time) for one in whole.parts[0].spanners]
    assert spans == [("crescendo", 0, 12 * whole.divisions), ("diminuendo", 4 * whole.divisions, 8 * whole.divisions)]


def test_an_offset_moves_the_sound_only_if_it_says_so():
    halves = note("C4", 2) + note("D4", 2)
    for heard, expected in (("yes", [90, 45]), ("no", [45, 45])):
        late = dynamic("p", f'<offset sound="{heard}">2</offset>{sound(dynamics=50)}')
        assert played(piece(late + halves), "velocity") == expected


@pytest.mark.parametrize(
    ("mark", "tempo"),
    [
        (words("Adagio", sound(tempo=150)), 150),
        (
            direction(
                "<metronome><beat-unit>quarter</beat-unit><beat-unit-dot/><per-minute>c. 80</per-minute></metronome>"
            ),
            120,
        ),
        (direction("<metronome><beat-unit>32nd</beat-unit><per-minute>240</per-minute></metronome>"), 30),
        (words("\ueca3 = 50"), 100),
        (direction("<symbol>metNote8thUp</symbol>", "<words> = 90</words>"), 45),
        (direction('<words font-family="Opus Text Std">h</words>', "<words> = 40</words>"), 80),
    ],
)
def test_a_tempo_comes_from_its_sound_or_else_its_metronome_mark(mark, tempo):
    assert played(piece(mark + C, D), "onset_seconds") == pytest.approx([0, 240 / tempo])


def test_a_ritardando_whose_tempo_is_stated_adds_nothing_and_a_tempo_undoes_it():
    bars = sound(tempo=120) + C, words("rit.", sound(tempo=60)) + D, E, F, words("a tempo") + G, C
    assert played(piece(*bars), "onset_seconds") == pytest.approx([0, 2, 6, 10, 14, 16])


def test_a_pedal_holds_until_it_is_changed():
    down, change, up = (direction(f'<pedal type="{kind}"/>') for kind in ("start", "change", "stop"))
    halves = note("C4", 2) + note("D4", 2)
    assert played(piece(down + halves, change + halves + up), "end") == [4, 4, 8, 8]


def test_a_trill_goes_on_under_its_wavy_line_and_takes_its_accidental():
    opening = '<ornaments><trill-mark/><accidental-mark>flat</accidental-mark><wavy-line type="start"/></ornaments>'
    bars = note("C4", marks=opening), E, note("G4", marks='<ornaments><wavy-line type="stop"/></ornaments>'), BARS["B"]
    assert set(played(piece(*bars), "bar", "key")) == {(1, 60), (1, 61), (2, 64), (2, 65), (3, 67), (3, 69), (4, 71)}


def test_a_slur_s_number_is_read_in_the_order_of_the_file():
    def slurred(pitch, voice, end=""):
        return note(pitch, 2, f"<voice>{voice}</voice>", marks=end and f'<slur type="{end}"/>')

    # The lower voice's slur ends in the upper voice, which the file has first.
    bar = slurred("C5", 1) + slurred("D5", 1, "stop") + backup(4) + slurred("C4", 2, "start") + slurred("D4", 2)
    own = read(piece(bar)).parts[0]
    names = {one.id: str(one.pitch) for one in own.notes}
    assert [(names[slur.first], names[slur.last]) for slur in own.slurs] == [("C4", "D5")]
    assert not own.slips


def test_lyrics_keep_their_verses_hyphens_and_elisions():
    def lyric(number, text, syllabic="single"):
        return f'<lyric number="{number}"><syllabic>{syllabic}</syllabic>{text}</lyric>'

    first = lyric("part1verse1", "<text>Ca</text>", "begin") + lyric(
        "part1verse2", "<text>e</text><elision/><text>il</text>"
    )
    root = printed(piece(note("C4", 2, first) + note("D4", 2, lyric("part1verse1", "<text>ro</text>", "end"))))
    found = [(one.get("number"), one.findtext("syllabic"), one.findtext("text")) for one in root.iter("lyric")]
    assert found == [("1", "begin", "Ca"), ("2", "single", "e‿il"), ("1", "end", "ro")]


def test_a_chord_symbol_is_printed_whole_and_moves_with_its_part():
    degree = (
        "<degree><degree-value>9</degree-value><degree-alter>-1</degree-alter><degree-type>add</degree-type></degree>"
    )
    chord = f'<harmony><root><root-step>G</root-step></root><kind text="7">dominant</kind>{degree}</harmony>'
    xml = ensemble_xml('<choir name="A"><voice name="B"><source part="1" transpose="3"/></voice></choir>')
    harmony = etree.fromstring(render(job(piece(chord + C), xml), "musicxml")[".musicxml"]).find(".//harmony")
    assert "".join(harmony.itertext()) == "B-1dominant9-1add"
    assert harmony.find("kind").get("text") == "7"


def test_figures_under_one_note_follow_each_other():
    def stack(number, more=""):
        return f"<figured-bass><figure><figure-number>{number}</figure-number></figure>{more}</figured-bass>"

    whole = read(piece(stack(4, "<duration>3</duration>") + stack(3) + C, stack(6) + D))
    assert [(one.time / whole.divisions, one.figures[0].number) for one in whole.parts[0].figures] == [
        (0, 4),
        (3, 3),
        (4, 6),
    ]


def test_titles_and_authors_come_from_the_page_where_the_file_does_not_state_them():
    def credit(kind, text):
        return f'<credit page="1"><credit-type>{kind}</credit-type><credit-words>{text}</credit-words></credit>'

    head = '<identification><creator type="poet">Anon.</creator></identification>' + credit("title", "Air")
    root = printed(score(part(C), head=head + credit("composer", "Trad.")))
    assert root.findtext("work/work-title") == "Air"
    assert {one.get("type"): one.text for one in root.iter("creator")} == {"composer": "Trad.", "lyricist": "Anon."}


def test_a_file_without_beams_or_stems_gets_them():
    root = printed(piece(note("C4", 1, "<type>eighth</type>") * 8, divisions=2))
    assert [beam.text for beam in root.iter("beam")] == ["begin", "continue", "continue", "end"] * 2
    assert {stem.text for stem in root.iter("stem")} == {"up"}


def test_each_kind_that_is_left_out_is_counted_in_one_message():
    scoop, damp = note("C4", 1, marks="<articulations><scoop/></articulations>"), direction("<damp/>")
    first, second = said(piece(scoop * 4 + damp, scoop * 4))
    assert first.startswith("test.musicxml:4: note: <scoop> elements are left out (8 places); ")
    assert second.startswith("test.musicxml:8: note: <damp> elements are left out; ")


def test_stated_velocities_reach_the_notation_that_we_write():
    text = piece(
        words("f marcato", sound(dynamics=110)) + C, sound(dynamics=50) + D, dynamic("ppppp", sound(dynamics=10)) + E
    )
    assert [one.get("dynamics") for one in printed(text).iterfind(".//sound[@dynamics]")] == ["110", "50", "10"]
    assert re.findall(r"C0:V(\d+)", render(job(text), "musedata")[".msd"].decode()) == ["110", "50", "10"]
