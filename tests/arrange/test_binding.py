import pytest

from ensemble.diagnostics import EnsembleError
from tests.support import barred, ensemble_xml, job, messages, movement, note, part


def bars(*pitches):
    return barred(*(note(pitch, 16) for pitch in pitches))


TWO_STAVES = [note("E5", 16, staff=1), "back  16", note("E3", 16, staff=2)]
DUO = movement(part(bars("C5", "D5", "E5"), name="Violino I"), part(bars("C3", "D3", "E3"), name="Basso"))


def ensemble(*voices, more=""):
    listed = "\n".join(f'<voice id="{id}" name="{name}">{"".join(sources)}</voice>' for id, name, *sources in voices)
    return ensemble_xml(f'<choir name="All">\n{listed}{more}</choir><instrument id="1" name="Piano"/>')


def keys(music, xml, **options):
    done = job(music, xml, plain=True, **options)
    notes = done.performance.notes
    return {one.name: notes["key"][notes["voice"] == at].tolist() for at, one in enumerate(done.ensemble.voices)}


def test_a_name_ignores_case_punctuation_and_roman_numerals():
    assert keys(DUO, ensemble((1, "BASSO."), (2, "violino-1"))) == {"BASSO.": [48, 50, 52], "violino-1": [72, 74, 76]}


def test_a_name_matches_in_either_unicode_normal_form():
    music = DUO.replace("Basso", "Flûte")
    assert list(keys(music, ensemble((1, "Flu\u0302te"), (2, "Other"))).values()) == [[48, 50, 52], [72, 74, 76]]


def test_the_remaining_voices_take_the_remaining_parts_by_id():
    assert keys(DUO, ensemble((7, "Low"), (3, "High"))) == {"Low": [48, 50, 52], "High": [72, 74, 76]}


def test_voices_take_staves_where_that_makes_the_counts_agree():
    music = movement(part(bars("C5")), part(TWO_STAVES, name="Cembalo"))
    assert keys(music, ensemble((1, "A"), (2, "B"), (3, "C"))) == {"A": [72], "B": [76], "C": [52]}


def test_counts_that_disagree_are_an_error_listing_both_sides():
    with pytest.raises(EnsembleError, match=r'test.xml:3: error: .*"A", "B", "C".*1 "Violino I", 2 "Basso"'):
        job(DUO, ensemble((1, "A"), (2, "B"), (3, "C")))


def test_a_part_that_nobody_plays_is_a_warning():
    assert 'nobody plays part 2 "Basso"' in messages(job(DUO, ensemble((1, "Violino 1"))).report)[0]


def test_sources_double_transpose_and_change_by_span():
    flute = ('<source part="Violino I" transpose="12" endTime="m2"/>', '<source part="2" startTime="m3"/>')
    assert keys(DUO, ensemble((1, "A"), (2, "B"), (3, "Flute", *flute))) == {
        "A": [72, 74, 76],
        "B": [48, 50, 52],
        "Flute": [84, 52],
    }


def test_a_span_takes_the_notes_that_start_in_it_and_cuts_the_last():
    notes = job(
        DUO, ensemble((1, "A", '<source part="1" startTime="1/2" endTime="m2b3"/>')), plain=True
    ).performance.notes
    assert notes[["key", "onset", "end"]].tolist() == [(74, 4, 6)]


def test_a_source_may_name_the_file(tmp_path):
    for position, pitch in ((1, "C5"), (2, "C3")):
        (tmp_path / f"line{position}.msd").write_text(part(bars(pitch), name="", position=position, of=2))
    assert keys(tmp_path, ensemble((1, "A", '<source part="line2.msd"/>'), (2, "B"))) == {"A": [48], "B": [72]}


def test_where_two_players_share_a_part_track_3_is_both():
    shared = part(
        note("E5", 8, track=1), note("G5", 8, track=3), "back  16", note("C5", 8, track=2), attributes="Q:4 I:2"
    )
    voices = [(track, f"Oboe {track}", f'<source part="1" track="{track}"/>') for track in (1, 2)]
    assert keys(shared, ensemble(*voices)) == {"Oboe 1": [76, 79], "Oboe 2": [72, 79]}


@pytest.mark.parametrize(
    ("source", "message"),
    [
        ('part="Baso"', 'no part is called "Baso"; did you mean "Basso"'),
        ('part="3"', 'no part is called "3"'),
        ('part="1" staff="2"', "has no staff 2"),
        ('part="1" track="2"', "has no track 2"),
        ('part="1" startTime="m2" endTime="1"', "before it starts"),
    ],
)
def test_a_source_that_names_nothing_is_an_error_at_its_line(source, message):
    with pytest.raises(EnsembleError, match=f"test.xml:3: error: .*{message}"):
        job(DUO, ensemble((1, "A", f"<source {source}/>")))


def test_beats_count_in_the_lower_number_and_from_before_a_pickup():
    music = part(
        note("C4", 2),
        "measure 1",
        [note(pitch, 2) for pitch in ("D4", "E4", "F4", "G4", "A4", "B4")],
        attributes="Q:4 T:6/8",
    )
    assert keys(music, ensemble((1, "A", '<source part="1" startTime="m0b6" endTime="m1b3"/>'))) == {"A": [60, 62, 64]}


def test_segments_that_overlap_only_in_this_score_are_an_error():
    segments = (
        '<segment startTime="0" endTime="5" startValue="9"/><segment startTime="m2" endTime="m3" startValue="9"/>'
    )
    with pytest.raises(EnsembleError, match="inside the one on line"):
        job(DUO, ensemble((1, "A"), (2, "B"), more=f'<contour name="Velocity">{segments}</contour>'))


def test_a_segment_beyond_the_piece_is_a_warning():
    contour = '<contour name="Velocity"><segment startTime="m30" endTime="end" startValue="9"/></contour>'
    assert "after the last bar (3)" in messages(job(DUO, ensemble((1, "A"), (2, "B"), more=contour)).report)[0]


def test_the_ensemble_gives_a_metre_and_key_to_parts_that_state_none():
    xml = ensemble((1, "A")).replace("<choir", "<timeSig>Q$3</timeSig><keySig>K2M</keySig><choir")
    performance = job(part(note("C4", 12), attributes="Q:4"), xml).performance
    assert (performance.bars[0].bar.metre[:2], performance.keys) == ((3, 4), ((0, 2),))


def test_an_instrument_without_a_program_has_the_sound_of_its_name():
    listed = "".join(
        f'<instrument name="{name}"><voice>B</voice></instrument>' for name in ("Oboe", "Cello Pizz", "Zork")
    )
    stated = '<instrument name="Flute"><voice>B</voice><midi><program>1</program></midi></instrument>'
    xml = ensemble((1, "A"), (2, "B")).replace("</ensemble>", f"{listed}{stated}</ensemble>")
    assert [one.program for one in job(DUO, xml).ensemble.instruments] == [1, 69, 46, 1, 1]


def test_an_excerpt_has_only_its_bars_and_voices():
    assert keys(DUO, ensemble((1, "A"), (2, "B")), bars=(2, 9), voices=["b"]) == {"B": [50, 52]}
    with pytest.raises(EnsembleError, match="choose from 1 to 3"):
        job(DUO, bars=(7, 9))
