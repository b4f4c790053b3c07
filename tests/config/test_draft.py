"""The ensemble that init writes. Expected instruments are model-labelled, as General MIDI programs."""

import random

import pytest

from ensemble.config.draft import default_ensemble, draft, guesses
from ensemble.diagnostics import Report
from ensemble.export import render, summary
from tests.support import FULL, SAMPLES, corpus, direction, job, messages, movement, movements, note, part, read

TREBLE, BASS = "K:0 Q:4 T:4/4 C:4", "K:0 Q:4 T:4/4 C:22"

#: Every part name in the corpus's sound and score groups.
CORPUS_PROGRAMS = {
    7: "Cembalo|Cembalo concertato.|Track 1|Track 2|Track 3|Track 4",
    20: "Organo",
    41: "Violin 1|Violin 2|Violino 1|Violino 2|Violino I|Violino II|Violino solo|Violono solo|Violino principale.|"
    "Violino 1 concertino|Violino 2 concertino|Violino 1 concerto grosso|Violino 2 concerto grosso|Violino di ripieno.|"
    "Violino concertante I|Violino concertante II|Violino ripieno I|Violino ripieno II",
    42: "Viola|Viola di ripieno.",
    43: "Violoncello|Violoncello.|Violoncello concertino|Violoncello e Contrabasso|Continuo|Violone|Violone e Organo|"
    "Violone e Cembalo|Violone e Cimbalo|Violone o Arcileuto|Violone, o Arcileuto|Violone (o Arcileuto)|"
    "Basso|Basso concerto grosso",
    44: "Contrabasso|Violone.",
    48: "Timpani in C, G",
    53: "SOPRANO|ALTO|TENORE|BASSO|[SOPRANO]|[ALTO]|[TENORE]|[BASSO]|Superius",
    57: "Trombe 1, 2 in C",
    58: "Alto Trombone e Tenore Trombone|Trombone basso",
    61: "Corno I|Corno II|Corni 1, 2 in C",
    69: "Oboi 1, 2",
    70: "Oboe di caccia I|Oboe di caccia II",
    71: "Fagotti 1, 2|Contrafagotto",
    72: "Clarinetti 1, 2 in C",
    73: "Flauto piccolo",
    74: "Flauti 1, 2|Flauto traverso.",
}
EXPECTED = {name: program for program, names in CORPUS_PROGRAMS.items() for name in names.split("|")}


def line(name, pitch="G4", attributes=TREBLE, **options):
    return part(note(pitch, 16, **options), name=name, attributes=attributes)


def band(*names):
    return movement(*map(line, names))


def instruments(music):
    """The instrument that each voice starts on."""
    ensemble = default_ensemble(read(music), Report())
    return [ensemble.instruments[voice.instruments[0]] for voice in ensemble.voices]


def programs(music):
    return [instrument.program for instrument in instruments(music)]


def assert_each_part_is_played_once(drafted):
    positions = [[origin.position for origin in own.origins] for own in drafted.score.parts]
    assert positions == [[position] for position in range(len(drafted.score.files))]


@pytest.mark.parametrize("name", movements())
def test_a_corpus_movement_gets_the_right_instruments_and_no_fault_of_the_draft(name):
    path = corpus(name)
    drafted = job(path)
    ensemble, score = drafted.ensemble, drafted.score
    assert_each_part_is_played_once(drafted)
    for voice, source in zip(ensemble.voices, score.parts, strict=True):
        assert ensemble.instruments[voice.instruments[0]].program == EXPECTED.get(source.label, 1), source.label
    summary.review(drafted)
    summary.assignments(drafted)
    if FULL or name in movements(30):
        for format in ("midi", "musicxml", "csound", "musicv", "guido", "musedata", "native"):
            render(drafted, format)
    # A missing pizzicato instrument is reported at the source's line, but is the draft's fault.
    assert [one for one in messages(drafted.report) if not one.startswith(str(path)) or "technique=" in one] == []


@pytest.mark.parametrize("format", ["midi", "musicxml", "csound", "musicv", "guido", "musedata", "native"])
@pytest.mark.parametrize("sample", ["trio", "microtonal"])
def test_the_draft_compiles_to_every_format_without_a_warning(sample, format):
    drafted = job(SAMPLES / sample)
    assert all(render(drafted, format).values())
    assert messages(drafted.report) == []


def test_one_draft_serves_the_other_movements_of_the_work():
    xml = draft(read(corpus("corelli/corelli-op1n01-01.msd")))
    other = job(corpus("corelli/corelli-op1n01-03.msd"), xml)
    assert_each_part_is_played_once(other)
    assert messages(other.report) == []


ODD_NAMES = [
    "", "Violino", "Violino", "VIOLINO.", "Violino 1", "Violino I", "Violino II", "Violino 2", "1", "2", "II", "?",
    "Piano", "Piano 1", "Voice", 'a "b" <c> & d', "--> x", "x --/> y", "]]>", "琴", "Flöte", "Flote", "x" * 1200,
    "Cello pizz.", "$x^$", "Tempo", "test.msd", "Flauto piccolo", "Flauto\tpiccolo", "Violin 1", "Strings", "Bowed",
]  # fmt: skip


@pytest.mark.parametrize("seed", range(40))
def test_names_that_are_empty_repeated_or_odd_still_bind_each_part_once(seed):
    chance = random.Random(seed)
    drafted = job(band(*chance.choices(ODD_NAMES, k=chance.randint(1, 14))))
    assert_each_part_is_played_once(drafted)
    assert messages(drafted.report) == []


def test_basso_is_a_singer_under_lyrics_and_the_cellos_without():
    sung, played = line("Basso", "C3", BASS, text="Ah"), line("Basso", "C3", BASS)
    assert programs(movement(line("Violino"), sung, played)) == [41, 53, 43]


def test_a_chorale_without_text_is_still_sung():
    assert programs(band("Soprano", "Alto", "Tenore", "Basso", "Organo")) == [53, 53, 53, 53, 20]


def test_a_chorale_with_text_under_the_soprano_alone_is_sung_throughout():
    lower = map(line, ("Alto", "Tenore", "Basso", "Violino", "Continuo"))
    assert programs(movement(line("Soprano", text="Ach"), *lower)) == [53, 53, 53, 53, 41, 43]


def test_an_aria_s_basso_is_its_accompaniment():
    assert programs(movement(line("Soprano", text="Ah"), line("Basso"))) == [53, 43]


def test_a_singer_whom_instruments_double_is_a_singer():
    assert programs(movement(line("Soprano// Oboe I", text="Ach"), line("Soprano Recorder"))) == [53, 75]


def test_the_taille_is_an_oboe_among_oboes():
    assert programs(band("Oboe", "Taille", "Violino")) == [69, 70, 41]


def test_the_french_alto_and_basse_are_strings():
    assert programs(band("Violon I", "Violon II", "Alto", "Basse")) == [41, 41, 42, 43]


def test_a_character_with_lyrics_is_a_singer_of_the_part_s_range():
    music = movement(line("Cleopatra", "G5", text="Ah"), line("Achilla", "G2", BASS, text="No"))
    assert [guess.instrument for guess in guesses(read(music))] == ["Soprano", "Bass"]


@pytest.mark.parametrize(("pitch", "program"), [("E6", 41), ("D2", 43)])
def test_a_slip_between_two_names_is_settled_by_range(pitch, program):
    assert programs(line("Violono", pitch)) == [program]


@pytest.mark.parametrize(
    ("music", "instrument"),
    [
        (part(note("C4", 16), name="", title="Toccata per organo"), "Organ"),
        (part(note("C4", 16), name="", title="Partita for flute"), "Flute"),
        (part(direction("D", "pizz."), note("D3", 16), name="Part 3"), "Viola"),
        (part(note("C4", 16), name="Part 3"), "Piano"),
    ],
    ids=["keyboard title", "solo title", "pizzicato", "nothing"],
)
def test_a_guess_is_data_and_a_comment_but_no_warning(music, instrument):
    report = Report()
    assert [guess.instrument for guess in guesses(read(music))] == [instrument]
    assert f"<!-- {instrument} is a guess" in draft(read(music))
    default_ensemble(read(music), report)
    assert messages(report) == []


def test_a_name_that_says_it_is_no_guess():
    assert guesses(read(band("Oboe", "Viola"))) == ()


def test_tracks_take_the_midi_group_s_program_and_share_one_keyboard():
    assert {(one.id, one.program) for one in instruments(corpus("assorted/bach-bwv852-wtc1p07.md2"))} == {(1, 7)}


def test_families_form_choirs_in_the_order_of_the_score():
    ensemble = default_ensemble(read(band("Flauto", "Oboe", "Corno", "Viola", "Soprano", "Continuo")), Report())
    assert [(choir.name, choir.voices) for choir in ensemble.choirs] == [
        ("Woodwind", (1, 2)), ("Brass", (3,)), ("Strings", (4,)), ("Voices", (5,)), ("Basses", (6,)),
    ]  # fmt: skip


def test_players_sit_from_left_to_right():
    assert [one.pan for one in instruments(band("Violino 1", "Violino 2", "Viola", "Organo"))] == [-45, -15, 15, 45]


def test_bowed_blown_and_sung_parts_swell_and_others_do_not():
    ensemble = default_ensemble(read(band("Viola", "Oboe", "Tromba", "Soprano", "Organo", "Arpa", "Timpani")), Report())
    swells = [any(control.number == 11 for control in voice.controls) for voice in ensemble.voices]
    assert swells == [True, True, True, True, False, False, False]


def test_strings_pluck_where_the_score_says_so():
    drafted = job(part(note("C4", 8), direction("D", "pizz."), note("C4", 8), name="Viola"))
    played = drafted.performance.notes["instrument"]
    assert [drafted.ensemble.instruments[index].program for index in played] == [42, 46]


def test_unpitched_percussion_goes_to_channel_ten():
    drafted = job(band("Flauto", "Triangolo"))
    assert [row.channel for row in summary.assignments(drafted)] == [1, 10]
    assert drafted.ensemble.instruments[1].unpitched == 81


@pytest.mark.parametrize("size", [16, 17, 24, 60])
def test_more_than_fifteen_voices_need_no_editing(size):
    names = ("Flauto", "Oboe", "Clarinetto", "Fagotto", "Corno", "Tromba", "Violino", "Tenore", "Viola", "Cello")
    drafted = job(band(*(f"{names[place * len(names) // size]} {place}" for place in range(size))))
    render(drafted, "midi")
    assert messages(drafted.report) == []


@pytest.mark.parametrize(
    ("music", "written", "sounding"),
    [
        (line("Piccolo", "G4"), 67, 79),
        (line("Piccolo", "G6"), 91, 91),
        (line("Contrafagotto", "G4"), 67, 55),
        (line("Corno in C", "C6"), 84, 72),
        (line("Corno in D", "C6"), 84, 84),
        (line("Piccolo", "G3", f"{TREBLE} X:40"), 67, 67),
    ],
)
def test_an_octave_that_the_part_leaves_unsaid_sounds_except_when_plain(music, written, sounding):
    assert job(music, plain=True).performance.notes["key"].tolist() == [written]
    assert job(music).performance.notes["key"].tolist() == [sounding]
