"""Random music shared out among random players: it is playable, and the page and the sound say the same."""

import json
import random
from collections import Counter

import mido
import numpy as np
import pytest

from benchmarks.arranging import RANGES, WINDS
from ensemble.config.short_draft import short_draft
from ensemble.export import render
from tests import support
from tests.agreement import pieces, player
from tests.export.musicxml.reading import faults, written
from tests.export.musicxml.test_programs import convert
from tests.support import FULL

SEEDS = range(1500 if FULL else 60)


def ensemble(chance, bars):
    """The players' instruments, and a file in which some of them have a passage of their own."""
    names = chance.choices([*RANGES, "Piano", "Piano"], k=chance.randint(1, 6))
    voices = ""
    for number, name in enumerate(names, 1):
        start, end = sorted(chance.sample(range(3 * bars + 1), 2))
        line = chance.choice(("", 'notes="top"', 'notes="bottom"', 'notes="2"'))
        own = f'<source part="{chance.randint(1, 4)}" startTime="{start}" endTime="{end}" {line} fit="true"/>'
        voices += f'<voice name="{name} {number}">{own * (chance.random() < 0.25)}</voice>'
    return names, support.ensemble_xml(f"<choir><source/>{voices}</choir>")


@pytest.mark.parametrize("seed", SEEDS)
def test_an_arrangement_has_only_the_sources_pitches_and_each_player_can_play_them(seed):
    chance = random.Random(seed)
    music, bars = pieces.music(chance, wedges=True)
    names, xml = ensemble(chance, bars)
    notes, source = (support.job(music, one, plain=True, repeats=False).performance.notes for one in (xml, None))
    for onset, end, key in notes[["onset", "end", "key"]].tolist():
        same = source[((source["key"] - key) % 12 == 0) & (source["onset"] <= onset)]
        assert same["end"].max() >= end
    for voice, name in enumerate(names):
        own = notes[notes["voice"] == voice]
        assert all(RANGES[name][0] <= key <= RANGES[name][1] for key in own["key"])
        assert name not in WINDS or np.all(own["end"][:-1] <= own["onset"][1:])


@pytest.mark.parametrize("seed", SEEDS)
def test_a_player_reads_what_we_play_of_an_arrangement(seed):
    chance = random.Random(seed)
    music, bars = pieces.music(chance)
    job = support.job(music, ensemble(chance, bars)[1], bars=pieces.excerpt(chance, bars))
    root = written(job)
    assert faults(root) == []
    assert player.disagreements(root, job, dynamics=True) == []
    ids = [note.id for part in job.score.parts for note in part.notes if note.pitch]
    assert len(ids) == len(set(ids))
    assert all(all(render(job, format).values()) for format in ("midi", "guido", "musedata"))


#: The chorale has no ornaments, of which MuseScore makes other notes than we do.
CHORALE = "kern-bach-chorales/chor037.krn"
ARRANGEMENTS = [
    *(
        (CHORALE, players)
        for players in ("saxophone quartet", "recorder quartet", "string orchestra", "piccolo, guitar")
    ),
    ("beethoven-quartets/beethoven-op018n1-03.msd", "wind quintet"),
    ("beethoven-quartets/beethoven-op018n6-04.msd", "piano"),
    ("kern-mozart-sonatas/sonata11-1g.krn", "string quartet"),
    ("corelli/corelli-op1n03-04.msd", "brass quintet"),
]


def test_musescore_opens_arrangements_and_plays_our_pitches(tmp_path):
    jobs = [support.job(support.corpus(name), short_draft(players), plain=True) for name, players in ARRANGEMENTS]
    for number, job in enumerate(jobs):
        (tmp_path / f"{number}.musicxml").write_bytes(render(job, "musicxml")[".musicxml"])
    convert(tmp_path, list(map(str, range(len(jobs)))), "mlog", "mid")
    for number, (job, (name, players)) in enumerate(zip(jobs, ARRANGEMENTS, strict=True)):
        assert json.loads((tmp_path / f"{number}.mlog").read_text()) == {"result": 0}
        messages = mido.MidiFile(tmp_path / f"{number}.mid")
        theirs = Counter(one.note for one in messages if one.type == "note_on" and one.velocity)
        ours = Counter(job.performance.notes["key"].tolist())
        assert ours == theirs if name == CHORALE else ours <= theirs, (name, players)
