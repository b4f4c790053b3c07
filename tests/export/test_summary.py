"""What check shows."""

import io

import mido

from ensemble.export import render
from ensemble.export.summary import Row, assignments, review
from tests.support import SAMPLES, corpus, ensemble_xml, job, messages, movement, note, part


def solo(instrument, source="", settings=""):
    return ensemble_xml(f'{settings}<choir name="Solo"><voice name="Player">{source}</voice></choir>{instrument}')


FLUTE = '<instrument name="Flute"><midi><program>74</program></midi></instrument>'


def bars(*pitches):
    return part(note(pitches[0], 16), *(["|", note(pitch, 16)] for pitch in pitches[1:]))


def warnings(music, xml):
    reviewed = job(music, xml)
    review(reviewed)
    return messages(reviewed.report)


def test_the_trio_s_rows_are_those_of_its_file():
    assert assignments(job(SAMPLES / "trio", SAMPLES / "trio.xml")) == (
        Row("Violin", "Melody", "Melody", "Violin Arco", 1, 1, "1 (Violin)"),
        Row("Piano, staff 1", "HarmonyTreble", "Harmony", "Piano", 2, 1, "2 (Piano)"),
        Row("Piano, staff 2", "HarmonyBass", "Harmony", "Piano", 3, 1, "3 (Piano)"),
        Row("Violoncello", "Bass", "Bass", "Cello Arco", 4, 1, "4 (Violoncello)"),
    )


def test_a_keyboard_takes_two_staves_of_the_source_s_layout():
    assert [row.staff for row in assignments(job(SAMPLES / "trio"))] == ["1", "2-3", "4"]


def test_each_source_has_a_row_with_its_span_transposition_and_instrument():
    xml = ensemble_xml(
        '<choir name="Winds"><choir name="High"><voice name="Flute"><source part="1" endTime="m2b3"/>'
        '<source part="2" startTime="m2b3" transpose="12" instrument="Piccolo"/></voice></choir></choir>'
        '<instrument name="Flute"><voice>Flute</voice></instrument>'
        '<instrument name="Piccolo"><voice>Flute</voice></instrument>'
    )
    rows = assignments(job(movement(bars("C5", "D5", "E5"), bars("C5", "D5", "E5")), xml))
    assert [(row.source, row.choir, row.instrument) for row in rows] == [
        ("Violino (part 1), m1 to m2b3", "Winds > High", "Flute"),
        ("Violino (part 2), m2b3 to end, +12", "Winds > High", "Piccolo"),
    ]


def test_channels_are_those_of_the_midi_file():
    symphony = job(corpus("assorted/beethoven-sym5-4.md2"), bars=(1, 8))
    tracks = mido.MidiFile(file=io.BytesIO(render(symphony, "midi")[".mid"])).tracks[1:]
    heard = [{event.channel + 1 for event in track if event.type == "note_on"} for track in tracks]
    *played, combined = assignments(symphony)
    assert heard == [*({row.channel} for row in played), set()]
    assert (combined.source, combined.channel) == ("Violoncello e Contrabasso, only printed", None)


def test_a_voice_has_no_channel_of_its_own_in_dynamic_mode():
    (row,) = assignments(job(bars("C5"), solo(FLUTE, settings="<midi><channelMode>Dynamic</channelMode></midi>")))
    assert row.channel is None


def test_notes_out_of_range_are_listed_by_bar_at_the_line_of_the_first():
    music = bars("C5", "A3", "G3", "C4", "A3", "G7")
    low, high = warnings(music, solo(FLUTE))
    assert low.startswith(f"test.msd:{music.splitlines().index(note('A3', 16)) + 1}: warning: ")
    assert '"Player" goes down to G3, below the range of Flute (B3 to D7), in bars 2-3, 5;' in low
    assert "goes up to G7, above the range of Flute (B3 to D7), in bar 6;" in high


def test_the_ends_of_a_range_are_within_it():
    assert warnings(bars("B3", "D7"), solo(FLUTE)) == []


def test_range_is_judged_after_transposition():
    assert warnings(bars("G3"), solo(FLUTE, '<source part="1" transpose="12"/>')) == []
    assert len(warnings(bars("G4"), solo(FLUTE, '<source part="1" transpose="-12"/>'))) == 1


def test_a_stated_range_replaces_the_table_s():
    (warning,) = warnings(bars("G3", "D5"), solo('<instrument name="Flute"><range low="G3" high="C5"/></instrument>'))
    assert "(G3 to C5), in bar 2;" in warning


def test_a_long_list_of_bars_is_cut_short_and_counted():
    (warning,) = warnings(bars(*["G3", "C5"] * 20), solo(FLUTE))
    assert "21, 23 and 8 more;" in warning


def test_the_remedy_for_a_range_is_to_fit_the_source():
    assert 'fit="true"' in warnings(bars("G3"), solo(FLUTE))[0]


def test_bars_after_the_numbers_start_again_are_named_with_their_numbering():
    low = note("G3", 16)
    music = part(note("C5", 16), "measure 2", low, "measure 3", low, "measure 1", low, "measure 2", low)
    assert "in bars 2-3, 1@2-2@2;" in warnings(music, solo(FLUTE))[0]


def test_a_segment_after_the_end_is_a_warning_at_its_line():
    tempo = '<contour name="Tempo">\n<segment startTime="m9" startValue="0.5"/></contour>'
    (warning,) = warnings(bars("C5"), solo(FLUTE, settings=tempo))
    assert warning.startswith("test.xml:3: warning: ")
