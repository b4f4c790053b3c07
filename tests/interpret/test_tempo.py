import numpy as np
import pytest

from ensemble.diagnostics import EnsembleError
from tests.perform.players import BAR, column, played, quarters, solo
from tests.support import direction, job, messages, movement, note, part


def opening(words, metre="4/4", **options):
    return float(played(note("C4", 4), attributes=f"Q:4 T:{metre} D:{words}", **options).clock.tempo(0))


def tempos(*records, **options):
    """The tempo at each onset."""
    performance = played(*records, **options)
    return performance.clock.tempo(performance.notes["onset"]).round(6).tolist()


def with_list(music, *entries):
    header = part(name="Midi assignment", group="midi").split("$")[0]
    return f"{music}/eof\n{header}" + "".join(f"{entry}\n" for entry in entries) + "/END\n"


def test_with_no_mark_a_quarter_is_a_second():
    assert column("onset_seconds", BAR) == [0, 1, 2, 3]


@pytest.mark.parametrize(
    ("mark", "tempo"),
    [("Allegro (\\0& = 84)", 168), ("\\0*\\0& = 96.", 288), ("\\0% = 112", 448), ("♩. = 60", 90), ("♪=120", 60)],
)
def test_a_metronome_mark_comes_before_the_word(mark, tempo):
    assert opening(mark) == pytest.approx(tempo)


def test_tempo_words_are_in_their_usual_order():
    words = [
        "Grave",
        "Adagio molto",
        "Adagio",
        "Andante",
        "Andante con moto",
        "Allegretto",
        "Allegro ma non troppo",
        "Allegro",
        "Allegro molto",
        "Presto",
    ]
    speeds = [opening(word) for word in words]
    assert speeds == sorted(set(speeds))


def test_a_tempo_word_has_regard_to_the_metre():
    assert opening("Allegro", "3/8") < opening("Allegro") < opening("Allegro", "6/8") < opening("Allegro", "0/0")


def test_a_sound_record_comes_before_the_list_and_the_list_before_marks():
    marked = "Q:4 T:4/4 D:Presto (\\0& = 84)"
    listed = "88 quarter notes per minute"
    assert job(with_list(part(BAR, attributes=marked), listed)).performance.clock.tempo(0) == pytest.approx(88)
    assert job(with_list(part("S C0:W72", BAR, attributes=marked), listed)).performance.clock.tempo(0) == pytest.approx(
        72
    )


def test_the_list_is_in_playing_order_so_a_repeated_bar_may_differ():
    music = part(note("C4", 16), "|", "S C0:W0", note("C4", 16), "mheavy2         :|")
    entries = [f"{tempo} quarter notes per minute at measure {bar}" for tempo, bar in ((60, 1), (120, 2), (30, 2))]
    assert job(with_list(music, *entries)).performance.clock.tempo([0, 4, 8, 12]).tolist() == pytest.approx(
        [60, 120, 60, 30]
    )


def test_without_records_the_list_goes_by_bar_and_beat():
    music = with_list(
        part(BAR, "|", BAR), "60 quarter notes per minute", "120 quarters notes per minute at measure 2 beat 3"
    )
    assert job(music).performance.seconds == pytest.approx(7)


@pytest.mark.parametrize("words", ["rit.", "poco rallentando", "ri -"])
def test_a_ritardando_slows_until_a_tempo_restores(words):
    speeds = tempos(
        quarters(""), direction("D", words), quarters("", "", ""), "|", direction("D", "a tempo"), quarters("")
    )
    assert 60 == speeds[0] == speeds[1] > speeds[2] > speeds[3] and speeds[4] == 60


def test_an_accelerando_keeps_what_it_gains_and_tempo_primo_goes_back():
    bars = [direction("DH", "accel."), *BAR, direction("J"), "|", *BAR, "|", "$  D:Tempo I", *BAR]
    speeds = tempos(bars)
    assert speeds[:5] == sorted(set(speeds[:5])) and speeds[4:] == [75] * 4 + [60] * 4


def test_a_mark_in_one_part_holds_for_all_and_in_four_counts_once():
    def seconds(*marked):
        bars = [
            [*BAR, "|", *quarters(*[""] * late), direction("D", "pi\\u8 presto"), *quarters(*["F"] + [""] * (3 - late))]
            for late in marked
        ]
        return job(movement(*map(part, bars), part(BAR, "|", BAR))).performance.seconds

    assert seconds(0) == pytest.approx(4 + 5 / 1.15)
    assert seconds(0, 0, 0, 0) == seconds(0)
    assert seconds(0, 1) == pytest.approx(4 + 6 / 1.15)  # two fermatas, and still one change of tempo


def test_a_ritardando_that_the_parts_take_up_in_turn_is_one():
    first, second = part(direction("D", "rit."), BAR, "|", BAR), part(BAR, "|", direction("D", "poco rit."), BAR)
    assert job(movement(first, second)).performance.seconds == job(first).performance.seconds


def test_a_tempo_word_on_an_upbeat_is_about_the_coming_metre():
    performance = played(quarters("", "", ""), "$  D:Allegro", quarters(""), "|", "$  T:3/8", note("C4", 6))
    assert performance.clock.tempo(4) == pytest.approx(opening("Allegro", "3/8"))


def test_senza_rit_keeps_the_tempo():
    assert tempos(direction("D", "senza rit."), BAR) == [60] * 4


def test_parts_that_disagree_get_a_warning_and_the_first_is_taken():
    done = job(movement(part("S C0:W100", BAR), part("S C0:W50", BAR)))
    assert done.performance.clock.tempo(0) == pytest.approx(100)
    assert "this tempo differs from the one at test.msd:14" in messages(done.report)[0]


def test_a_fermata_doubles_its_note_unless_plain():
    assert column("onset_seconds", note("C4", 8, "F"), note("C4", 8)) == [0, 4]
    assert column("onset_seconds", note("C4", 8, "F"), note("C4", 8), plain=True) == [0, 2]


def test_notes_that_move_under_a_fermata_keep_their_pace():
    notes = job(movement(part(note("C5", 16, "F"), "|", BAR), part(BAR, "|", BAR))).performance.notes
    assert notes["onset_seconds"][notes["voice"] == 1].tolist()[:5] == [0, 1, 2, 3, 8]


def test_a_fermata_on_a_bar_line_is_a_silence():
    notes = played(note("C4", 16, "_"), "| F", note("D4", 16, "_")).notes
    assert notes[["onset", "end"]].tolist() == [(0, 4), (5, 9)]


def test_the_tempo_option_keeps_later_tempos_in_ratio():
    assert tempos("S C0:W100", quarters(""), "S C0:W50", quarters(""), tempo=80) == [80, 40]


def test_the_tempo_contour_multiplies_the_scores_tempo():
    segment = '<segment startTime="0" endTime="end" startValue="1" endValue="0.5"/>'
    contour = f'<contour name="Tempo" mode="EXPONENTIAL">{segment}</contour>'
    assert played("S C0:W120", BAR, xml=solo(top=contour)).seconds == pytest.approx(2 / np.log(2))


def test_an_excerpt_starts_in_the_tempo_of_its_place():
    assert tempos("S C0:W100", BAR, "|", "S C0:W40", BAR, "|", BAR, bars=(3, 3)) == [40] * 4


def test_a_performance_beyond_the_limit_is_refused():
    with pytest.raises(EnsembleError, match="limit of 24 hours"):
        played(BAR, xml=solo(top='<contour name="Tempo"><default>0.00001</default></contour>'))


def test_an_upbeat_has_the_tempo_that_stands_over_its_downbeat():
    assert set(tempos(note("G4", 4), "measure 1", "$  D:Allegro", BAR)) == {126}
    assert set(tempos(note("G4", 4), "measure 1", "S C0:W72", BAR)) == {72}
    assert set(tempos(note("G4", 4), "measure 1", "$  D:Giga", BAR)) == {132}
    assert set(tempos(note("G4", 4), "mheavy3 1       |:", "$  D:Allegro", BAR, "mheavy2         :|")) == {126}
    slow = ["$  D:Adagio", *BAR, "measure 2", note("C4", 12), "mdouble"]
    assert tempos(slow, note("G4", 4), "measure 3", "$  D:Allegro", note("C4", 16))[-3:] == [58, 126, 126]


def test_an_upbeat_keeps_a_tempo_of_its_own():
    assert tempos("$  D:Adagio", note("G4", 4), "measure 1", "$  D:Allegro", note("C4", 16)) == [58, 126]


@pytest.mark.parametrize(
    ("title", "heading", "expected"),
    [("3. Presto", "", [168, 58]), ("Gavotte", "", [120, 58]), ("Presto", "D:Largo", [50, 58]), ("Air", "", [60, 58])],
)
def test_the_title_gives_the_tempo_where_the_music_opens_without_one(title, heading, expected):
    music = part(note("C4", 16), "|", "$  D:Adagio", note("C4", 16), attributes=f"Q:4 T:4/4 {heading}")
    clock = job(music.replace("Test\n\n", f"Sonata\n{title}\n")).performance.clock
    assert [clock.tempo(0), clock.tempo(4)] == pytest.approx(expected)


@pytest.mark.parametrize(
    ("title", "tempo"),
    [
        ("No. 2: Adagio - Allegro", 58),
        ("IV. Finale (Presto)", 168),
        ("Largo e spiccato", 50),
        ("Slow air", 58),
        ("Tempo di Gavotta", 120),
        ("Stand fast and fear not", 60),
        ("Grave, where is thy victory", 60),
    ],
)
def test_a_title_counts_only_where_a_phrase_of_it_begins_as_a_tempo(title, tempo):
    assert job(part(note("C4", 16), title=title)).performance.clock.tempo(0) == pytest.approx(tempo)


@pytest.mark.parametrize(
    ("words", "tempo"),
    [
        ("A tempo ordinario", 96),
        ("Tempo giusto", 96),
        ("a tempo giusto", 96),
        ("Tempo di Gavotta", 120),
        ("Allegro giusto", 126),
        ("doppio più lento", 29),
        ("ordinario", 58),
        ("Gavotta", 58),
    ],
)
def test_words_that_say_they_are_a_tempo_count_anywhere(words, tempo):
    assert tempos("$  D:Adagio", note("C4", 16), "|", direction("D", words), note("C4", 16)) == [58, tempo]


@pytest.mark.parametrize(
    ("metre", "length", "mark", "tempo"),
    [
        ("2/2", 16, "\\0' = \\0&", 160),
        ("6/8", 12, "(♩ = ♩.)", 120),
        ("6/8", 12, "♪ = ♪", 80),
        ("4/4", 16, "\\0& = \\0'", 40),
        ("2/2", 16, "\\0& = \\0'", 160),
        ("4/4", 16, "\\0& = \\0' precedente", 160),
        ("12/8", 24, "L'istesso tempo", 120),
        ("3/4", 12, "L'istesso tempo", 80),
    ],
)
def test_a_metric_modulation_carries_a_length_over(metre, length, mark, tempo):
    first = [direction("D", "♩ = 80"), note("C4", 16)]
    assert tempos(first, "|", f"$  T:{metre}", direction("D", mark), note("C4", length)) == [80, tempo]


def test_the_same_beat_holds_until_the_next_tempo():
    bars = [
        [f"$  T:{metre}", *([direction("D", words)] if words else []), note("C4", length), "|"]
        for metre, length, words in [
            ("2/4", 8, "♩ = 80"),
            ("6/8", 12, "L'istesso tempo"),
            ("2/4", 8, ""),
            ("2/4", 8, "♩ = 100"),
            ("6/8", 12, ""),
        ]
    ]
    assert tempos(*bars) == [80, 120, 80, 100, 100]
