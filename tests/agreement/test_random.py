"""Random ensembles with spans, doublings, transpositions and excerpts: the page and the sound say the same."""

import random
from math import log2

import numpy as np
import pytest

from ensemble.export import render
from ensemble.score.notes import COPY
from tests import support
from tests.agreement import pieces, player
from tests.export.musicxml.reading import faults, written
from tests.support import FULL

SEEDS = range(2000 if FULL else 100)


def random_job(seed, *, wedges=False, **more):
    chance = random.Random(seed)
    music, bars = pieces.music(chance, wedges=wedges)
    return support.job(music, pieces.ensemble(chance, bars, **more), bars=pieces.excerpt(chance, bars))


@pytest.mark.parametrize("seed", SEEDS)
def test_a_player_reads_the_bars_pitches_and_levels_that_we_play(seed):
    job = random_job(seed, segments=True)
    root = written(job)
    assert faults(root) == []
    assert player.disagreements(root, job, dynamics=True) == []


@pytest.mark.parametrize("seed", SEEDS[::2])
def test_in_meantone_each_note_is_tuned_as_it_is_spelled(seed):
    job = random_job(seed, temperament="meantone")
    root, fifth = written(job), 1200 * log2(5) / 4 - 700
    # Voices in different keys that share a transposing staff may need another name for its interval.
    for own, printed in zip(root.iter("part"), job.page.parts, strict=True):
        if len(printed.seats) == 1:
            notes = job.performance.notes
            notes = notes[notes["voice"] == job.ensemble.voices.index(printed.seats[0].voice)]
            # So may a note that would need a triple sharp or flat.
            heard = {round(100 * key + cents, 3) for key, cents in notes[["key", "cents"]].tolist() if abs(cents) < 32}
            assert heard <= {round(100 * one.key + (one.fifths - 3) * fifth, 3) for one in player.notes(own)}


@pytest.mark.parametrize("seed", SEEDS)
def test_our_musedata_plays_as_we_do_when_it_is_read_again(seed):
    job = random_job(seed, wedges=seed % 2, segments=True)
    text = render(job, "musedata")[".msd"].decode()
    plain = "".join(f'<voice name="P{number}"/>' for number in range(len(job.page.parts)))
    again = support.job(text, support.ensemble_xml(f'<choir name="All">{plain}</choir><instrument name="Any"/>'))
    for index, printed in enumerate(job.page.parts):
        seats = [job.ensemble.voices.index(seat.voice) for seat in printed.seats]
        ours, theirs = job.performance.notes, again.performance.notes
        ours, theirs = ours[np.isin(ours["voice"], seats)], theirs[theirs["voice"] == index]
        struck, restruck = (set(notes[["onset", "key"]].tolist()) for notes in (ours, theirs))
        assert restruck <= struck
        # A tie does not say which of two sources on a staff it leads to, so it may take up a unison of the other.
        for onset, key in struck - restruck:
            assert ((theirs["key"] == key) & (theirs["onset"] < onset) & (onset < theirs["end"])).any()
        if len(seats) == 1 and len(ours) == len(theirs):
            # Sound records are whole numbers, and state what a place has when it is first played.
            first = ours["onset"] == ours["written"] - 3 * (job.score.bars[0].number - 1)
            ours, theirs = ours[first], theirs[first]
            assert theirs["onset_seconds"] == pytest.approx(ours["onset_seconds"], rel=0.02, abs=0.05)
            # How far a wedge leads that a span has cut is not on the page.
            assert seed % 2 or theirs["velocity"] == pytest.approx(ours["velocity"], abs=1)


@pytest.mark.parametrize("seed", SEEDS)
def test_an_excerpt_without_repeats_sounds_as_its_bars_do_in_the_whole(seed):
    chance = random.Random(seed)
    music, bars = pieces.music(chance, wedges=True)
    xml, (first, last) = pieces.ensemble(chance, bars, segments=True), sorted(chance.sample(range(1, bars + 1), 2))
    whole, part = (support.job(music, xml, repeats=False, bars=span).performance for span in (None, (first, last)))
    opening = 3 * (first - 1)
    inside = whole.notes[(whole.notes["written"] > opening) & (whole.notes["bar"] <= last)]
    notes = part.notes[part.notes["written"] > opening]  # a note that is tied into it is struck at its start
    columns = ["note", "voice", "key", "written", "instrument"]
    assert notes[columns].tolist() == inside[columns].tolist()
    assert notes["velocity"] == pytest.approx(inside["velocity"], abs=0.01)
    assert notes["onset_seconds"] == pytest.approx(inside["onset_seconds"] - whole.clock.seconds(opening))


@pytest.mark.parametrize("seed", SEEDS[::4])
def test_a_note_has_one_identity_in_the_source_on_the_page_and_in_the_performance(seed):
    chance = random.Random(seed)
    music, bars = pieces.music(chance)
    score = support.read(music)
    job = support.job(score, pieces.ensemble(chance, bars))
    sources = {one.id: one for own in score.parts for one in own.notes}
    arranged = [one.id for own in job.score.parts for one in own.notes]
    assert len(set(arranged)) == len(arranged)
    printed = {one.id % COPY for own in job.page.score.parts for one in own.notes}
    for played, line, onset in job.performance.notes[["note", "line", "written"]].tolist():
        source = sources[played % COPY]
        assert (played in arranged, source.id in printed, source.line, source.onset / 4) == (True, True, line, onset)
