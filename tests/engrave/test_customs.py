"""Music on another instrument is printed as that player reads it. The facts are those of any book on orchestration."""

import pytest

from ensemble.export import render
from ensemble.instruments import short_name
from tests import support
from tests.agreement import player
from tests.export.musicxml.reading import at, faults, spelled, written
from tests.support import direction, movement, note, part

CLARINET = part(note("D5", 16), name="Clarinet in A", attributes="K:0 Q:4 T:4/4 C:4 X:-11")
#: Only a score of several parts has short names.
SECOND = '<choir name="More"><voice name="Harp"><source part="2"/></voice></choir><instrument name="Harp"/>'


def bars(*pitches, key=0, clef=4, name="Viola d'amore"):
    """A bar of four quarters for each of the `pitches`, which is one or four of them."""
    records = [[*(note(pitch, 4) for pitch in (bar.split() * 4)[:4]), "|"] for bar in pitches]
    return part(*records[:-1], records[-1][:-1], name=name, attributes=f"K:{key} Q:4 T:4/4 C:{clef}")


def job(music, instrument, *, voice=None, sources='<source part="1"/>', printed=None, more=""):
    seat = '<musicXml><staff part="1" index="1"/></musicXml>' * (printed is not None)
    layout = f'<musicXml><part id="1" name="{voice or instrument}">{printed}</part></musicXml>' if seat else ""
    choir = f'<choir name="All"><voice name="{voice or instrument}">{sources}{seat}</voice></choir>'
    played = f'<instrument name="{instrument}"><voice>{voice or instrument}</voice></instrument>'
    return support.job(music, support.ensemble_xml(layout + choir + played + more))


def page(*arguments, **options):
    made = job(*arguments, **options)
    root = written(made)
    assert faults(root) == []
    assert player.disagreements(root, made) == []
    return root


def clefs(root):
    """Each clef with its bar."""
    found = at(root.find("part"), "clef")
    return [(time // 4 + 1, clef.findtext("sign") + clef.findtext("line")) for time, clef in found]


def pitches(root):
    return " ".join(one.split()[0] for one in spelled(root))


def heading(root):
    return "".join("♭" if one.tag == "accidental-text" else one.text for one in root.iterfind(".//part-name-display/*"))


def stated(clef):
    return f'<staff id="1"><clef>{clef}</clef></staff>'


@pytest.mark.parametrize(
    ("instrument", "pitch", "sharps"),
    [
        ("Flute", "C4", 0),
        ("Piccolo", "C3", 0),
        ("Clarinet", "D4", 2),
        ("Clarinet in A", "Eb4", -3),
        ("Clarinet in C", "C4", 0),
        ("Eb Clarinet", "A3", 3),
        ("Bass clarinet", "D5", 2),
        ("English horn", "G4", 1),
        ("Alto saxophone", "A4", 3),
        ("Baritone saxophone", "A5", 3),
        ("Horn", "G4", 1),
        ("Horn in Es", "A4", 3),
        ("Horn in C", "C5", 0),
        ("Trumpet in D", "Bb3", -2),
        ("Tuba in F", "C4", 0),
        ("Guitar", "C5", 0),
        ("Double bass", "C5", 0),
    ],
)
def test_middle_c_is_written_as_each_player_reads_it(instrument, pitch, sharps):
    root = page(bars("C4"), instrument)
    assert (pitches(root).split()[0], int(root.findtext(".//fifths"))) == (pitch, sharps)


def test_the_voices_name_may_state_the_key():
    assert pitches(page(bars("C4"), "Clarinet", voice="Clarinet 2 in A")).startswith("Eb4")


def test_a_clarinet_part_on_a_violin_is_at_pitch():
    root = page(CLARINET, "Violin")
    assert (pitches(root), root.findtext(".//fifths"), root.find(".//transpose")) == ("B4", "3", None)


def test_a_part_on_its_own_instrument_keeps_its_key_and_says_so_if_it_is_renamed():
    root = page(CLARINET, "Clarinet")
    assert (pitches(root), heading(root)) == ("D5", "Clarinet in A")


def test_a_stated_transposition_beats_the_instruments():
    root = page(bars("C4"), "Clarinet", printed="<transposition>0</transposition>" + stated("Treble"))
    assert (pitches(root).split()[0], heading(root)) == ("C4", "Clarinet in C")


def test_an_octave_that_a_stated_clef_shows_is_not_taken_twice():
    assert pitches(page(bars("C4"), "Guitar", printed=stated("Treble8vb"))).startswith("C4")


def test_b_major_on_a_clarinet_has_five_flats_and_not_seven_sharps():
    made = job(bars("B4", key=5), "Clarinet")
    assert (written(made).findtext(".//fifths"), pitches(written(made)).split()[0]) == ("-5", "Db5")
    assert b'transp="B&"' in render(made, "guido")[".gmn"]


def test_a_natural_horns_music_takes_the_key_signature_of_the_piece():
    horn = part(note("C5", 16), name="Corno in Es", attributes="K:0 Q:4 T:4/4 C:4 X:-29")
    root = written(job(movement(horn, bars("Bf4", key=-2, name="Violino")), "Viola"))
    assert (pitches(root), root.findtext(".//fifths")) == ("Eb4", "-2")


@pytest.mark.parametrize(
    ("key", "sounding", "read"),
    [
        (0, "C#4 E#4 G#4 B4", "Bb4 D5 F5 Ab5"),
        (0, "C4 A#4 B4 G4", "A4 G5 G#5 E5"),
        (2, "B4 A#4 B4 B4", "G#5 F##5 G#5 G#5"),
    ],
)
def test_a_double_sharp_stays_only_as_the_keys_leading_note(key, sounding, read):
    assert pitches(page(bars(sounding, key=key), "Alto saxophone")) == read


def test_tied_notes_are_respelled_together():
    music = part(note("A#4", 16, tie=True), "|", note("A#4", 8), note("B4", 8, "t"))
    assert pitches(written(job(music, "Alto saxophone"))) == "G5 G5 G#5"


def test_a_player_who_changes_instrument_changes_transposition():
    sources = '<source part="1" endTime="m2"/><source part="1" startTime="m2" instrument="Flute"/>'
    root = page(bars("C5", "C5"), "Clarinet", sources=sources, more='<instrument name="Flute"/>')
    assert pitches(root) == "D5 D5 D5 D5 C5 C5 C5 C5"
    assert root.xpath(".//fifths/text()") == ["2", "0"]


@pytest.mark.parametrize(("second", "read"), [("Clarinet", "D5"), ("Flute", "C5")])
def test_voices_on_one_staff_are_transposed_only_if_they_read_alike(second, read):
    voices = "".join(
        f'<voice name="{name}"><source part="1"/><musicXml><staff part="1" index="1"/></musicXml></voice>'
        for name in "AB"
    )
    xml = (
        f'<musicXml><part id="1" name="Winds"><staff id="1"/></part></musicXml><choir name="All">{voices}</choir>'
        f'<instrument name="Clarinet 1"><voice>A</voice></instrument>'
        f'<instrument name="{second} 2"><voice>B</voice></instrument>'
    )
    assert set(pitches(written(support.job(bars("C5"), support.ensemble_xml(xml)))).split()) == {read}


@pytest.mark.parametrize(
    ("instrument", "music", "expected"),
    [
        ("Flute", ["C4"] * 4, [(1, "G2")]),
        ("Oboe", ["C3"] * 8, [(1, "G2")]),
        ("Viola", ["G4"] * 4, [(1, "C3")]),
        ("Viola", ["C4", "C4", *["A5"] * 3, *["E3"] * 2], [(1, "C3"), (3, "G2"), (6, "C3")]),
        ("Bassoon", ["C3", "G2", *["F4 G4 A4 B4"] * 4, "G2", "C2"], [(1, "F4"), (3, "C4"), (7, "F4")]),
        ("Bassoon", ["C3", "C3 A4 C3 C3", "C3"], [(1, "F4")]),
        ("Bassoon", ["G2", "G4"] * 8, [(1, "F4")]),
        ("Horn", ["C4", *["C3 Bf2 A2 C3"] * 6, "C4"], [(1, "G2")]),
        ("Horn", ["C4", "C4", *["F2"] * 3, "C4", "C4"], [(1, "G2"), (3, "F4"), (6, "G2")]),
        ("Piano", ["C3"] * 4, [(1, "F4")]),
    ],
)
def test_a_player_leaves_the_usual_clef_only_for_a_passage_far_from_it(instrument, music, expected):
    assert clefs(page(bars(*music, clef=13), instrument)) == expected


def test_a_clef_does_not_change_under_a_tie():
    low, high = [note("C2", 4)] * 4, [note("B4", 4)] * 4
    music = part(low, "|", note("C2", 12), note("B4", 4, tie=True), "|", high, "|", high, "|", high)
    assert 3 not in dict(clefs(page(music, "Bassoon")))


def test_notes_under_an_ottava_count_where_they_are_drawn():
    high = [note("C6", 4)] * 4
    music = part(note("C4", 16), "|", direction("V"), high, "|", high, "|", high, direction("W"), "|", note("C4", 16))
    assert clefs(written(job(music, "Viola"))) == [(1, "C3")]


def test_a_stated_clef_is_the_only_one_unless_the_players_own_part_opens_in_it():
    music = part(note("C3", 16), "|", "$  C:12", note("A4", 16), name="Cello", attributes="K:0 Q:4 T:4/4 C:22")
    assert clefs(page(music, "Cello", printed=stated("Bass"))) == [(1, "F4"), (2, "C4")]
    assert clefs(page(music, "Cello", printed=stated("Tenor"))) == [(1, "C4")]
    assert clefs(page(music, "Bassoon", printed=stated("Bass"))) == [(1, "F4")]


def test_a_sound_for_a_whole_family_leaves_the_clef_to_the_voices_name_or_the_source():
    assert clefs(page(bars("C4", clef=12), "Strings", voice="Low")) == [(1, "C4")]
    assert clefs(page(bars("C4"), "Strings", voice="Viola 2")) == [(1, "C3")]


def test_two_staves_stay_on_an_instrument_that_has_one():
    hands = (note("C5", 16, staff="1"), "back  16", note("C3", 16, staff="2"))
    root = page(part(hands, name="Piano", attributes="K:0 Q:4 T:4/4 C1:4 C2:22"), "Clarinet")
    assert (clefs(root), pitches(root)) == ([(1, "G2"), (1, "F4")], "D5 D3")


@pytest.mark.parametrize(
    ("instrument", "voice", "short", "shown"),
    [
        ("Violin", "Violin 1", "Vl. 1", ""),
        ("Clarinet", "Clarinet", "Cl.", "Clarinet in B♭"),
        ("Clarinet", "Clarinet in B flat", "Cl.", ""),
        ("Horn", "Horn 2", "Hn. 2", "Horn 2 in F"),
        ("Horn", "Melody", "Hn.", "Melody (Horn in F)"),
        ("Double bass", "Bass", "Cb.", ""),
    ],
)
def test_the_page_names_the_instrument_and_its_key(instrument, voice, short, shown):
    root = written(job(movement(bars("C4"), bars("C4")), instrument, voice=voice, more=SECOND))
    assert (root.findtext(".//part-name"), root.findtext(".//part-abbreviation"), heading(root)) == (
        voice,
        short,
        shown,
    )


def test_the_sources_short_name_does_not_follow_its_music_to_another_instrument():
    made = job(movement(part("P  C0:z1Vl._I", note("C5", 16)), bars("C4")), "Flute", more=SECOND)
    assert written(made).findtext(".//part-abbreviation") == "Fl."
    assert b"Vl._I" not in render(made, "musedata")[".msd"]


def test_the_printed_part_shows_the_key():
    support.module("verovio")
    (svg,) = render(job(bars("C4"), "Horn"), "svg").values()
    assert b"Horn in F" in svg


@pytest.mark.parametrize(
    ("name", "short"),
    [
        ("Clarinet in B flat", "Cl."),
        ("Clarinet 2 in B-flat", "Cl. 2"),
        ("Bb Clarinet", "Cl."),
        ("Clarinetto in Si♭", "Cl."),
        ("Horn in Es", "Hn."),
        ("Horns in B basso 1, 2", "Hn. 1, 2"),
        ("Cor en Ré", "Cor"),
        ("Trumpet (Bb)", "Tpt."),
        ("English Horn", "E. Hn."),
        ("Double Bass", "Cb."),
        ("Alto Saxophone in Eb", "A. Sax."),
        ("Oboe d'amore II", "Ob. d'am. II"),
        ("Violino I", "Vl. I"),
        ("Violoncello", "Vc."),
        ("Fagotto", "Fg."),
        ("Trombone basso", "Tbn. B."),
    ],
)
def test_a_short_name_has_the_number_and_not_the_key(name, short):
    assert short_name(name) == short
