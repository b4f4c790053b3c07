"""The habits of notation programs in what they export, and of Verovio in what it draws."""

import pytest
from lxml import etree

from ensemble.export import render
from tests import support
from tests.export.musicxml.reading import faults
from tests.readers.musicxml.writing import backup, barline, direction, job, note, part, piece, played, said, score


def unpitched(place, more=""):
    where = f"<display-step>{place[0]}</display-step><display-octave>{place[1]}</display-octave>"
    return f"<note><unpitched>{where}</unpitched><duration>1</duration>{more}</note>"


def entry(name, *instruments):
    return f"<part-name>{name}</part-name>" + "".join(
        f'<score-instrument id="I{number}">{one}</score-instrument>' for number, one in enumerate(instruments)
    )


def test_a_kit_without_keys_is_played_by_its_places_and_heads():
    cross = "<notehead>x</notehead>"
    bar = unpitched("F4") + unpitched("C5") + unpitched("G5", cross) + unpitched("F5", cross)
    assert played(score(part(bar), entry=entry("Drum Set")), "key") == [36, 38, 42, 51]


def test_a_drum_without_a_key_is_known_by_its_name_or_its_sound():
    drums = "<instrument-name>Tambourine</instrument-name>", "<instrument-sound>metal.hi-hat</instrument-sound>"
    bar = "".join(unpitched("E4", f'<instrument id="I{number}"/>') for number in (0, 1))
    assert played(score(part(bar), entry=entry("Percussion", *drums)), "key") == [54, 42]


def test_an_unknown_drum_is_a_snare_drum_with_a_note():
    text = score(part(unpitched("E4")), entry=entry("Anvil"))
    assert played(text, "key") == [38]
    assert "are played on a snare drum" in said(text)[0]


@pytest.mark.parametrize(
    ("instrument", "midi", "program"),
    [
        ("<instrument-sound>strings.violin</instrument-sound><virtual-instrument/>", 1, 41),
        ("<instrument-name>Violin</instrument-name>", 1, 1),
        ("<instrument-sound>pluck.ukulele</instrument-sound>", 0, 25),
    ],
)
def test_the_sound_decides_where_the_program_is_missing_or_a_sample_library_s(instrument, midi, program):
    stated = (
        f'{entry("Solo", instrument)}<midi-instrument id="I0"><midi-program>{midi}</midi-program></midi-instrument>'
    )
    assert job(score(part(note("C4")), entry=stated)).ensemble.instruments[0].program == program


def test_no_transposition_is_guessed_in_a_concert_score():
    def horn(head):
        flute = part(note("Eb5"), attributes="<key><fifths>-3</fifths></key>")
        text = (
            score(flute, part(note("G4")), head=head).replace("Flute", "Horn in Eb").replace("Horn in Eb", "Flute", 1)
        )
        return min(played(text, "key"))

    assert (horn(""), horn("<defaults><concert-score/></defaults>")) == (58, 67)


def test_a_rest_for_the_whole_bar_does_not_lengthen_an_upbeat():
    resting = part('<note><rest measure="yes"/><duration>4</duration></note>', note("E4"))
    text = score(part(note("C4", 1), note("D4")), resting)
    assert played(text, "onset") == [0, 1, 1]
    assert said(text) == []


@pytest.mark.parametrize(
    ("segno", "leave", "coda"),
    [
        ("<segno/>", "<words>To Coda</words>", "<coda/>"),
        ("<symbol>segno</symbol>", "<words>To \ue048</words>", "<words>\U0001d10c Coda</words>"),
        ('<words font-family="Opus Text">$</words>', "<words>To Coda \U0001d10c</words>", "<symbol>coda</symbol>"),
    ],
)
def test_a_jump_in_words_comes_before_its_coda_wherever_in_the_bar_they_stand(segno, leave, coda):
    jump, end = direction("<words>D.S. al Coda</words>"), barline("<bar-style>light-heavy</bar-style>")
    bars = (
        note("C4"),
        direction(segno) + note("D4") + direction(leave),
        jump + note("E4"),
        direction(coda) + note("F4") + end,
    )
    assert played(piece(*bars), "key") == [60, 62, 64, 62, 65]


@pytest.mark.parametrize("words", ["Tacet on D.C.", "no repeat on the D.S."])
def test_words_that_only_mention_a_jump_make_none(words):
    assert played(piece(note("C4"), note("D4") + direction(f"<words>{words}</words>")), "key") == [60, 62]


def drawn(text):
    toolkit = support.module("verovio").toolkit()
    assert toolkit.loadData(support.engraved(job(text)).decode())
    return etree.fromstring(toolkit.getMEI().encode())


@pytest.mark.parametrize("staff", [1, 2])
def test_an_ottava_moves_the_notes_of_every_voice_under_it_and_no_others(staff):
    def shift(end):
        return direction(f'<octave-shift type="{end}"/>', more=f"<staff>{staff}</staff>")

    def quarter(pitch, voice):
        return note(pitch, 1, f"<voice>{voice}</voice><type>quarter</type><staff>{staff}</staff>")

    upper, lower = quarter("E6", 1), quarter("C6", 2)
    bar = upper + shift("down") + upper * 2 + shift("stop") + upper + backup(4) + lower * 4
    notes = drawn(score(part(note("G4")), part(bar))).iter("{*}note")
    assert " ".join(one.get("pname") + one.get("oct") for one in notes) == "g4 e6 e5 e5 e6 c6 c5 c5 c6"


def test_no_chord_is_drawn_without_a_root_and_a_repeat_with_its_count():
    chord = "<harmony><root><root-step>C</root-step></root><kind>none</kind></harmony>"
    page = drawn(piece(chord + note("C4") + barline('<repeat direction="backward" times="4"/>')))
    assert ["".join(one.itertext()).strip() for one in page.iter("{*}harm", "{*}dir")][-2:] in (
        ["N.C.", "4 times"],
        ["4 times", "N.C."],
    )


def test_ottavas_that_follow_each_other_on_two_staves_have_numbers_of_their_own():
    def under(staff):
        start, stop = (
            direction(f'<octave-shift type="{end}"/>', more=f"<staff>{staff}</staff>") for end in ("up", "stop")
        )
        return start + note("C3", 2, f"<staff>{staff}</staff>") + stop

    assert not faults(etree.fromstring(render(job(piece(under(2) + under(1))), "musicxml")[".musicxml"]))
