"""A choir's voices share out its source in lines and phrases."""

import numpy as np
import pytest

from benchmarks.arranging import LEAST_PLAYED, judge
from tests import support, written
from tests.arrange.lines import bars, choir, chords, heard, keys, marks, music, played, shared, words
from tests.support import FULL, SAMPLES, messages, note, part, remarks

#: I, IV, V and I, with the third now in the alto and now in the tenor.
CADENCE = music(
    Violin_1="C5:4 | C5 | D5 | C5",
    Violin_2="E4:4 | F4 | G4 | G4",
    Viola="G3:4 | A3 | B3 | E4",
    Cello="C3:4 | F3 | G2 | C3",
)
WINDS = '<voice name="Flute"/><voice name="Oboe"/><voice name="Clarinet"/><voice name="Bassoon"/>'
EVERY = 1 if FULL else 9


def test_two_players_have_the_melody_and_the_bass():
    duo = shared(CADENCE, "oboe, bassoon")
    assert (heard(duo, "Oboe"), heard(duo, "Bassoon")) == (keys("C5 C5 D5 C5"), keys("C3 F3 G2 C3"))


def test_a_third_player_has_the_third_of_each_chord():
    assert heard(shared(CADENCE, "oboe, clarinet, bassoon"), "Clarinet") == keys("E4 A3 B3 E4")


def test_the_players_lie_by_their_ranges_and_not_by_their_order():
    assert heard(shared(CADENCE, "bassoon, oboe"), "Bassoon") == keys("C3 F3 G2 C3")


def test_a_pitch_that_goes_unplayed_is_noted_and_a_doubling_is_not():
    # E and G, A, B, and G and E.
    assert "no player is free for this note (6 places)" in remarks(shared(CADENCE, "oboe, bassoon").report)[0]
    assert remarks(shared(music(Violin="C5:4", Viola="C4:4", Cello="C3:4"), "oboe, bassoon").report) == []


def test_a_string_player_takes_a_double_stop_for_a_pitch_that_would_be_lost():
    assert chords(shared(music(Flute="B4:4", Oboe="D4:4", Bassoon="G2:4"), "violin, cello")) == [keys("G2 D4 B4")]


def test_the_melody_stays_on_top_when_it_must_come_down():
    high = music(Violin_1="C6 D6 E6 G6", Violin_2="E5 F5 G5 E5", Cello="C4 B3 C4 C3")
    for chord, top, bass in zip(
        chords(shared(high, "trumpet, horn, trombone")), (0, 2, 4, 7), (0, 11, 0, 0), strict=True
    ):
        assert (len(chord), chord[-1] % 12, chord[0] % 12) == (3, top, bass)


def test_a_line_changes_player_at_a_rest_and_not_under_a_slur():
    falling = music(Violin="C6( G5 E5 C5) | r:4 | C5:1( G4 E4 C4 | G3 E3) r:2", Cello="C2:4 | r | C2 | C2")
    job = shared(falling, "flute, clarinet, bassoon")
    assert heard(job, "Flute")[:4] == keys("C6 G5 E5 C5")
    assert heard(job, "Clarinet")[-6:] == keys("C5 G4 E4 C4 G3 E3")


def test_a_spare_player_doubles_what_is_loud_and_rests_in_what_is_soft():
    tune, bass = "C5:1{} D5 E5 G5 | E5 D5 C5 r", "C3:2{} G2 | G2 C3:1 r"
    source = music(Violin=f"{tune.format('p')} | {tune.format('f')}", Cello=f"{bass.format('p')} | {bass.format('f')}")
    counts = [len(chord) for chord in chords(shared(source, "flute, oboe, bassoon"))]
    assert (counts[0], counts[7]) == (2, 3)


def test_winds_take_turns_in_a_line_that_never_rests():
    endless = music(Violin=" | ".join(["G4:0.5( A4 B4 C5 D5 C5 B4 A4)"] * 48))
    job = shared(endless, "oboe, clarinet")
    assert len(job.performance.notes) == 8 * 48
    for voice in ("Oboe", "Clarinet"):
        notes = played(job, voice)
        assert len(notes) > 8 * 12
        assert set(notes["onset"][np.r_[True, np.diff(notes["onset"]) > 0.5]] % 4) == {0}


def test_a_wind_player_without_relief_gets_breath_marks_at_the_ends_of_slurs():
    job = shared(music(Violin=" | ".join(["G4:0.5( A4 B4 C5 D5 C5 B4 A4)"] * 24)), "oboe")
    breaths = [one for one in job.score.parts[0].notes if any(mark.kind == "breath" for mark in one.marks)]
    times = np.array([0, *(one.end / job.score.divisions for one in breaths), 96])
    assert set(times % 4) == {0}
    assert 8 <= np.diff(times[:-1]).min() <= np.diff(times).max() <= 28


def test_dynamics_slurs_and_articulation_go_with_their_notes():
    job = shared(music(Violin="C5(p D5) E5. F5>", Cello="C3:2f G2Z"), "flute, bassoon")
    assert (words(job, 0), marks(job, 0)) == (["p"], ["slur-start", "slur-stop", "staccato", "accent"])
    assert (words(job, 1), marks(job, 1)) == (["f"], ["dynamic"])
    assert (played(job, 0)["velocity"][0], played(job, 1)["velocity"][0]) == (49, 90)


def test_a_player_who_goes_over_to_another_part_is_told_its_dynamic():
    job = shared(music(Violin="C5:4pp | r | r", Viola="E4:4ff | r | G4"), "clarinet")
    assert (heard(job), played(job)["velocity"].tolist()) == (keys("C5 G4"), [36, 104])


def test_an_ornament_keeps_its_notes_without_the_accidental_that_stood_before_it():
    job = shared(music(Violin="F#5+A5:2 E5t"), "flute")
    assert set(heard(job)[1:]) == set(keys("E5 F#5"))


def test_all_the_headings_of_a_place_are_printed_once():
    one = part("$  D:Menuetto", "$  D:Allegro", bars("C5:4"))
    job = shared(support.movement(one, one), "flute, oboe")
    assert (words(job, 0), words(job, 1)) == (["Menuetto", "Allegro"], [])


def test_words_in_the_rest_before_a_phrase_and_after_its_last_note_go_with_it():
    job = shared(music(Violin="dolente r:4 | C5 attacca", Viola="E4:4 | r"), "oboe")
    assert [(one.text, one.time // job.score.divisions) for one in job.score.parts[0].directions] == [
        ("dolente", 4),
        ("attacca", 8),
    ]


def test_a_player_who_rests_sees_the_fermata():
    job = shared(music(Violin="C5:4 | C5F", Cello="C3:4 | r"), "flute, bassoon")
    assert [(one.kind, one.onset) for one in job.score.parts[1].held] == [("rest", 4 * job.score.divisions)]


def test_a_voices_own_source_wins_and_the_others_share_what_is_left():
    own = '<voice name="Horn"><source part="Viola" startTime="m2" endTime="m4"/></voice>'
    job = choir(CADENCE, f'<source/><voice name="Flute"/><voice name="Oboe"/>{own}<voice name="Bassoon"/>')
    assert heard(job, "Horn")[1:3] == keys("A3 B3")
    assert chords(job) == [keys(one) for one in ("C3 G3 E4 C5", "F3 A3 F4 C5", "G2 B3 G4 D5", "C3 E4 G4 C5")]


def test_nobody_doubles_what_a_voice_has_for_its_own():
    own = '<voice name="Oboe"><source part="Violin"/></voice>'
    job = choir(
        music(Violin="E5:4f | D5", Cello="C3:4f | G2"), f'<source/><voice name="Flute"/>{own}<voice name="Horn"/>'
    )
    assert {one % 12 for voice in ("Flute", "Horn") for one in heard(job, voice)} == {0, 7}


def test_a_choirs_source_has_a_part_a_span_and_a_transposition():
    job = choir(CADENCE, '<source part="Violin 1" startTime="m2" endTime="m4" transpose="2"/><voice name="Oboe"/>')
    assert (played(job)["onset"].tolist(), heard(job)) == ([4, 8], keys("D5 E5"))
    assert job.score.parts[0].sharps_at(4 * job.score.divisions) == 2
    assert sum("nobody plays" in one for one in messages(job.report)) == 3


@pytest.mark.parametrize("options", [{"voices": ["Oboe"]}, {"tempo": 20}, {"plain": True}])
def test_options_do_not_change_who_plays_what(options):
    whole, other = (shared(SAMPLES / "trio", "wind quintet", **{"tempo": None} | some) for some in ({}, options))
    assert heard(whole, "Oboe") == heard(other, "Oboe")


def test_a_quartet_stays_as_it_is_in_a_string_orchestra_with_the_basses_an_octave_below():
    job = shared(music(Violin_1="C5 D5 E5v F5", Violin_2="G5:4", Viola="E4:4", Cello="C3 B2 A2 G2"), "string orchestra")
    assert [one.notes for one in job.score.parts[:4]] == [one.notes for one in job.score.originals]
    assert heard(job, "Double bass") == keys("C2 B1 A1 G1")


def test_a_part_for_two_flutes_is_too_much_for_one():
    job = shared(music(Flute="E5+G5:4"), "flute, oboe")
    assert (heard(job, "Flute"), heard(job, "Oboe")) == (keys("G5"), keys("E5"))


def test_a_singer_keeps_the_song_and_its_words():
    job = shared(SAMPLES / "song.musicxml", "baritone, string trio")
    sung, source = (
        [one.lyrics for one in own.notes if one.lyrics] for own in (job.score.parts[0], job.score.originals[0])
    )
    assert sung == source != []
    assert not any(one.lyrics for own in job.score.parts[1:] for one in own.notes)


def test_a_singers_line_is_the_melody_under_a_higher_accompaniment():
    sung = part([note(pitch, 8, text="la") for pitch in ("E4", "F4")], name="Alto")
    job = shared(support.movement(part(bars("C6 G5 A5 C6"), name="Flute"), sung), "clarinet")
    assert heard(job) == keys("E4 F4")


def test_a_transposing_part_is_shared_as_it_sounds():
    clarinet = part(bars("D5:2 E5"), name="Clarinetto", attributes="K:2 Q:4 T:4/4 C:4 X:-6")
    job = shared(clarinet, "violin")
    assert (heard(job), job.score.parts[0].sharps_at(0)) == (keys("C5 D5"), 0)


def test_a_stated_range_is_the_players_reach():
    narrow = '<instrument name="Oboe"><range low="C4" high="B4"/></instrument>'
    assert heard(choir(music(Violin="C5 E5 G5 B5"), '<source/><voice name="Oboe"/>', narrow)) == keys("C4 E4 G4 B4")


def test_drums_are_not_shared_out():
    job = written.job(
        written.KIT,
        written.part(written.note("C5", 4), name="Violin"),
        xml=support.ensemble_xml(f"<choir><source/>{WINDS}</choir>"),
    )
    assert {one % 12 for one in job.performance.notes["key"].tolist()} == {0}
    assert "nobody plays part 1" in messages(job.report)[0]


def test_a_part_with_lyrics_goes_to_the_singer_whatever_its_name():
    source = support.movement(part(note("E5", 16, text="la"), name="Traverso"), part(bars("G5 C5 G5 C5"), name="Oboe"))
    sung, played_only = shared(source, "soprano, flute"), shared(source, "flute, oboe")
    assert (heard(sung), [own.sung for own in sung.score.parts]) == (keys("E5"), [True, False])
    assert not any(own.sung for own in played_only.score.parts)


def test_a_piano_keeps_its_part_around_a_passage_of_its_own():
    own = '<voice name="Piano"><source part="Violin" startTime="m3" endTime="m5"/></voice>'
    job = choir(SAMPLES / "trio", f'<source/><voice name="Violin"/><voice name="Cello"/>{own}')
    ours, theirs = (played(one, "Piano") for one in (job, support.job(SAMPLES / "trio")))
    ours, theirs = (
        sorted(one[(one["bar"] < 3) | (one["bar"] > 4)][["onset", "key"]].tolist()) for one in (ours, theirs)
    )
    assert ours == theirs


def test_a_passage_that_is_left_in_the_old_key_earns_a_warning():
    own = '<voice name="Horn"><source part="Viola"{}/></voice>'
    left, moved = (choir(CADENCE, f'<source transpose="3"/>{WINDS}{own.format(one)}') for one in ("", ' transpose="3"'))
    assert ('give it transpose="3"' in messages(left.report)[0], messages(moved.report)) == (True, [])


def test_a_choirs_source_may_name_the_instrument():
    job = choir(CADENCE, '<source instrument="Piccolo"/><voice name="Flute"/>', '<instrument name="Piccolo"/>')
    assert (set(written.programs(job)), heard(job)) == ({73}, keys("C6 C6 D6 C6"))


def test_a_player_who_goes_on_in_a_crescendo_is_told_no_level():
    lines = {"Violin": "cresc. C5:1p D5 E5 F5 | r:4 | C5f", "Viola": "cresc. E4:4p | G4:1Z A4 B4 G4 | E4:4f"}
    assert words(shared(music(**lines), "oboe")) == ["cresc.", "p", "f"]


def faults(figures):
    return {name: one.found for name, one in figures.items() if one.of is None and one.found}


def least(figures, words):
    return min(one.value for name, one in figures.items() if words in name)


@pytest.mark.parametrize("name", [one for one in support.movements() if one.startswith("beethoven-q")][::EVERY] or [""])
def test_a_quartet_movement_is_playable_by_a_wind_quintet(name):
    figures = judge(support.corpus(name), ["Flute", "Oboe", "Clarinet", "Horn", "Bassoon"])
    assert faults(figures) == {}
    assert figures[LEAST_PLAYED].value > 10
    assert (least(figures, " struck (") > 99, least(figures, "outermost") > 94) == (True, True)
    assert (least(figures, "pairs struck") > 97, figures["% of steps kept by one player"].value > 85) == (True, True)


@pytest.mark.parametrize("number", range(0, 20, EVERY))
def test_a_piano_sonata_is_playable_by_a_string_quartet(number):
    file = sorted(support.corpus("kern-mozart-sonatas").glob("*.krn"))[number]
    figures = judge(file, ["Violin", "Violin", "Viola", "Cello"])
    assert faults(figures) == {}
    assert figures[LEAST_PLAYED].value > 10
    assert (least(figures, " struck") > 99, least(figures, "outermost") > 95) == (True, True)


def test_a_symphony_for_piano_keeps_its_top_and_its_bass():
    figures = judge(support.corpus("assorted/beethoven-sym5-4.md2"), ["Piano"])
    assert faults(figures) == {}
    assert least(figures, " struck (") > 97
