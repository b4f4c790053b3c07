"""Every published movement, read back."""

from collections import Counter
from fractions import Fraction

import pytest

from tests import support
from tests.export.musicxml.reading import faults, key, walk, written

#: The marks on notes, and a path under `note` that finds each.
MARKS = {
    "slur-start": "slur[@type='start']",
    "slur-stop": "slur[@type='stop']",
    "tuplet-start": "tuplet[@type='start'][not(@show-number)]",
    "trill": "*/trill-mark",
    "turn": "*/turn",
    "delayed-turn": "*/delayed-turn",
    "shake": "*/inverted-mordent",
    "mordent": "*/mordent",
    "slide": "*/schleifer",
    "tremolo": "*/tremolo",
    "wavy-line": "*/wavy-line[@type='start']",
    "accent": "*/accent",
    "strong-accent-up": "*/strong-accent[@type='up']",
    "strong-accent-down": "*/strong-accent[@type='down']",
    "staccato": "*/staccato",
    "tenuto": "*/tenuto",
    "detached-legato": "*/detached-legato",
    "spiccato": "*/spiccato",
    "breath": "*/breath-mark",
    "up-bow": "*/up-bow",
    "down-bow": "*/down-bow",
    "harmonic": "*/harmonic",
    "open-string": "*/open-string",
    "thumb": "*/thumb-position",
    "fingering": "*/fingering[not(@substitution)]",
    "fermata": "fermata[@type='upright']",
    "fermata-inverted": "fermata[@type='inverted']",
    "accidental-above": "accidental-mark",
}
DIRECTIONS = {
    "wedge-start": "wedge[@type!='stop']",
    "dashes-start": "dashes[@type='start']",
    "pedal-start": "pedal[@type='start']",
    "shift-up": "octave-shift[@type='up']",
    "shift-down": "octave-shift[@type='down']",
}
OTHERS = {
    "accidentals": "note/accidental | note/notations/accidental-mark",
    "ties": "note/notations/tied[@type!='stop']",
    "beams": "note[not(chord)]/beam[@number=1][.='begin']",
    "graces": "note[grace]",
    "cues": "note[cue]",
    "syllables": "note/lyric/text",
    "figures": "figured-bass/figure[figure-number or prefix or suffix]",
    "repeats": "barline/repeat",
    "endings": "barline/ending[@type='start']",
    "bar fermatas": "barline/fermata",
    "dynamics": "direction[direction-type/dynamics][not(direction-type/words)]",
}


def source_counts(part, length):
    marks = [mark for note in part.notes for mark in note.marks if not mark.look.hidden]
    kinds = Counter(found.kind for found in (*marks, *(spanner.start for spanner in part.spanners)))
    pitched = [(note, {mark.kind for mark in note.marks}) for note in part.notes if note.pitch]
    shown = [found for found in part.directions if not found.look.hidden]
    counts = {kind: kinds[kind] for kind in (*MARKS, *DIRECTIONS)}
    counts |= {
        "accidentals": sum(bool(note.glyph.accidental) or "accidental-above" in kinds for note, kinds in pitched),
        "ties": sum(
            (note.tie or "tie" in kinds) + len(kinds & {"back-tie-over", "back-tie-under"}) for note, kinds in pitched
        ),
        "beams": sum(note.glyph.beams[:1] == ("begin",) and not note.chord for note in part.notes),
        "graces": sum(note.kind == "grace" for note in part.notes),
        "cues": sum(note.kind == "cue" for note in part.notes),
        "syllables": sum(bool(syllable.text) for note in part.notes for syllable in note.lyrics),
        "figures": sum(any(figure[:3]) for stack in part.figures for figure in stack.figures),
        "repeats": sum(line.repeat_end + (line.repeat_start and line.time < length) for line in part.barlines),
        "endings": sum(bool(line.ending_start) for line in part.barlines),
        "bar fermatas": sum(line.fermata_above + line.fermata_below for line in part.barlines),
        "dynamics": sum(mark.kind == "dynamic" for mark in marks)
        + sum(found.kind in ("dynamic", "words") and found.text == found.meaning.dynamic != "" for found in shown),
    }
    if part.players > 1:
        del counts["beams"]  # two players' notes share a beam where they are one chord
    return counts


def output_counts(part):
    paths = {kind: f"note/notations/{path}" for kind, path in MARKS.items()}
    paths |= {kind: f"direction/direction-type/{path}" for kind, path in DIRECTIONS.items()} | OTHERS
    return {
        kind: sum(int(part.xpath(f"count(measure/{one})")) for one in path.split(" | ")) for kind, path in paths.items()
    }


def letters(text):
    return "".join(filter(str.isalpha, text.split("=")[0])).casefold()


def printed_words(direction):
    names = [found.text or found.tag for found in direction.xpath("direction-type/words | direction-type/dynamics/*")]
    return letters("".join(names))


@pytest.mark.parametrize("name", support.spread())
def test_a_published_movement_is_sound_and_holds_its_sources_notes_and_marks(name):
    score = support.read(support.corpus(name))
    job = support.job(score)
    before = job.report.diagnostics
    root = written(job)
    assert faults(root) == []
    assert job.report.diagnostics == before
    over_the_top = {printed_words(found) for found in root.find("part").iter("direction")}
    for source, part in zip(score.parts, root.iter("part"), strict=True):
        divisions = int(part.findtext(".//divisions"))
        read = Counter(
            (time, Fraction(int(note.findtext("duration") or 0), divisions), key(note))
            for time, note in walk(part)
            if note.find("pitch") is not None
        )
        notes = Counter(
            (Fraction(note.onset, score.divisions), Fraction(note.duration, score.divisions), note.pitch.key)
            for note in source.notes
            if note.pitch and note.kind != "arpeggio"
        )
        assert read == notes
        wanted, found = source_counts(source, score.length), output_counts(part)
        # What the engraver supplies is held to the sound in tests/agreement.
        found |= {kind: min(found[kind], wanted[kind]) for kind in ("accidentals", "repeats")}
        assert {kind: (found[kind], count) for kind, count in wanted.items() if found[kind] != count} == {}
        own = {printed_words(found) for found in part.iter("direction")}
        for found in source.directions:
            if found.kind in ("words", "heading") and not found.look.hidden:
                text = letters(found.text)
                assert text in own or any(other.startswith(text) for other in over_the_top) or text in ("dacapo", "dc")
