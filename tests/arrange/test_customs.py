"""What a score leaves unsaid: transpositions, the bass line's players, and staves that only combine others."""

import pytest

from tests.export.musicxml.reading import written
from tests.support import ensemble_xml, job, messages, movement, note, part, remarks


def line(name, pitches, sharps=0, more="C:4", **options):
    notes = [note(pitch, 4, **options) for pitch in pitches.split()]
    return part(notes, name=name, attributes=f"K:{sharps} Q:4 T:4/4 {more}")


def keys(music, xml=None, voice=0, **options):
    notes = job(music, xml, **options).performance.notes
    return notes["key"][notes["voice"] == voice].tolist()


def with_violin(wind, sharps):
    return movement(wind, line("Violino", "D5 D5 D5 D5", sharps))


CALL = "C5 G4 E5 C5"


@pytest.mark.parametrize(
    ("name", "written_sharps", "sharps", "semitones"),
    [
        ("Corno in G", 0, 1, -5),
        ("Corni 1, 2 in Es", 0, -3, -9),
        ("Horn in E♭", 0, -2, -9),
        ("Cor en Ré", 0, 2, -10),
        ("Corno in B basso", 0, -2, -14),
        ("Horn (F)", 0, -1, -7),
        ("Corno", 0, 2, -10),
        ("Corno I", 0, -1, -7),
        ("Tromba in D", 0, 2, 2),
        ("Clarinetto in B", 0, -2, -2),
        ("Bb Clarinet", -1, -3, -2),
        ("Clarinetto in La", 0, 3, -3),
        ("Corno inglese", 0, -1, -7),
        ("Alto Sax", 0, -3, -9),
        ("Corno in G", 1, 1, 0),
        ("Tromba in C", 0, 1, 0),
        ("Oboe", 0, 2, 0),
        ("Clarinetto in A", 0, 1, 0),
    ],
)
def test_a_wind_part_in_another_key_signature_sounds_in_its_instruments_key(name, written_sharps, sharps, semitones):
    music = with_violin(line(name, CALL, written_sharps), sharps)
    assert keys(music) == [key + semitones for key in (72, 67, 76, 72)]
    assert keys(music, plain=True) == [72, 67, 76, 72]


def test_the_page_states_the_crook_and_a_note_tells_of_it():
    done = job(with_violin(line("Corno in D", CALL), 2))
    assert written(done).findtext("part/measure/attributes/transpose/chromatic") == "-10"
    assert messages(done.report) == [] and "10 semitones lower" in remarks(done.report)[0]


def test_a_named_key_that_nothing_bears_out_earns_a_note():
    (said,) = remarks(job(with_violin(line("Corno in E", CALL), 0)).report)
    assert "played as written" in said


def test_parts_that_all_transpose_can_agree_on_the_key():
    music = movement(line("Clarinetto in B", "F5 C5 A5 F5", -1), line("Corno in Es", CALL))
    assert (keys(music)[0], keys(music, voice=1)[0]) == (75, 63)


@pytest.mark.parametrize("pitches", ["C3 G2 C3 G2", "D3 A2 D3 A2"])
def test_timpani_sound_their_tuning_whether_or_not_they_are_written_in_c(pitches):
    assert keys(with_violin(line("Timpani in D, A", pitches, more="C:22"), 2))[:2] == [50, 45]


def test_old_horn_parts_have_their_bass_clef_an_octave_too_low():
    def horns(*lowest):
        parts = [line(f"Corno {n} in D", " ".join([pitch] * 4), more="C:22") for n, pitch in enumerate(lowest, 1)]
        music = movement(*parts, line("Violino", "D5 D5 D5 D5", 2))
        return [keys(music, voice=voice)[0] for voice in (0, 1)]

    assert horns("C3", "C2") == horns("C4", "C3") == [50, 38]


def test_a_horn_at_pitch_without_a_key_signature_stays():
    assert keys(with_violin(line("Corno in D", "D4 F#4 A4 C#5"), 2)) == [62, 66, 69, 73]


@pytest.mark.parametrize(("more", "first"), [("C:4 X:0", 72), ("C:4 X:-34", 62)])
def test_a_stated_transposition_is_not_taken_twice(more, first):
    assert keys(with_violin(line("Corno in D", CALL, more=more), 2))[0] == first


@pytest.mark.parametrize(("transpose", "first"), [(-10, 62), (2, 74), (12, 74)])
def test_an_ensemble_that_makes_up_for_the_crook_is_not_corrected_again(transpose, first):
    voices = f'<voice name="Horn"><source part="1" transpose="{transpose}"/></voice><voice name="Violino"/>'
    xml = ensemble_xml(f'<choir name="All">{voices}</choir><instrument name="Piano"/>')
    assert keys(with_violin(line("Corno in D", CALL), 2), xml)[0] == first


@pytest.mark.parametrize(
    ("name", "pitches", "more", "first"),
    [
        ("Tenore", "A4 C5 E5 A4", "C:4", 57),
        ("Tenore", "A4 C5 E5 A4", "C:34", 57),
        ("Tenore", "A3 C4 E4 A3", "C:34", 57),
        ("Tenore", "A3 C4 E4 A3", "C:12", 57),
        ("T.", "A4 C5 E5 A4", "C:4", 57),
        ("Basso", "A4 C5 E4 A4", "C:4", 57),
        ("Basso", "A3 C4 E3 A3", "C:22", 57),
        ("Soprano", "A4 C5 E5 A4", "C:4", 69),
    ],
)
def test_a_man_who_reads_high_notes_in_the_treble_clef_sings_an_octave_lower(name, pitches, more, first):
    assert keys(line(name, pitches, more=more, text="la"))[0] == first


def test_an_octave_clef_over_high_notes_does_not_lower_them_twice_on_the_page():
    root = written(job(line("Tenore", "A4 C5 E5 A4", more="C:34", text="la")))
    assert root.xpath("//octave-change/text()") == ["-1"] and root.xpath("//clef-octave-change") == []


@pytest.mark.parametrize(
    ("name", "pitches", "more", "first"),
    [
        ("Contrabasso", "D3 A2 F3 D3", "C:22", 38),
        ("Contrabasso", "D3 A2 F3 D3", "C:22 X:-40", 38),
        ("Contrabasso", "D2 A1 F1 D2", "C:22", 38),
        ("String Bass", "D3 A2 F3 D3", "C:22", 38),
        ("Guitar", "D5 A4 F4 D5", "C:4", 62),
        ("Corno in C", CALL, "C:4", 60),
    ],
)
def test_an_instrument_that_is_written_an_octave_high_sounds_where_it_lies(name, pitches, more, first):
    assert keys(line(name, pitches, more=more))[0] == first


@pytest.mark.parametrize(
    ("name", "others", "program", "first"),
    [
        ("Bassi", ["Violino"], 43, 50),
        ("Tutti Bassi", ["Violino"], 43, 50),
        ("Basso ripieno", ["Violino"], 43, 50),
        ("Bass", ["Violin", "Cello"], 44, 38),
    ],
)
def test_the_bass_line_is_the_cellos_unless_they_have_their_own(name, others, program, first):
    done = job(movement(line(name, "D3 A2 F3 D3", more="C:22"), *(line(other, "A3 A3 A3 A3") for other in others)))
    struck = done.performance.notes[0]
    assert (done.ensemble.instruments[struck["instrument"]].program, struck["key"]) == (program, first)


def lower_strings(together="Violoncello e Contrabasso", pitches="D3 A2 F3 D3"):
    lines = [("Violoncello", "D3 A2 F3 D3"), ("Contrabasso", "D3 A2 F3 D3"), (together, pitches)]
    return movement(*(line(*one, more="C:22") for one in lines))


def test_a_staff_that_combines_two_parts_is_printed_and_not_played_again():
    done = job(lower_strings())
    assert set(done.performance.notes["voice"]) == {0, 1}
    assert len(written(done).xpath("part[3]//pitch")) == 4
    assert messages(done.report) == [] and 'part 3 "Violoncello e Contrabasso"' in remarks(done.report)[0]
    flutes = movement(*(line(name, CALL) for name in ("Flauto 1", "Flauto 2", "Flauti 1, 2")))
    assert keys(flutes, voice=2) == []


def test_it_is_played_where_it_is_plain_alone_different_or_only_a_doubling():
    assert len(keys(lower_strings(), voice=2, plain=True)) == 4
    assert len(keys(lower_strings(), voices=["3"])) == 4
    assert len(keys(lower_strings(pitches="D3 A2 G3 E3"), voice=2)) == 4
    assert len(keys(lower_strings("Fagotto"), voice=2)) == 4
