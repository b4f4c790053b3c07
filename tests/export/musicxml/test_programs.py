"""Our MusicXML in other people's programs. ENSEMBLE_FULL=1 runs the whole corpus through Verovio and MuseScore."""

import json
import os
import subprocess
from pathlib import Path

import mido
import pytest
from lxml import etree

import ensemble
from ensemble.export import render
from tests import support
from tests.support import FULL, direction, note, part

SPREAD = [
    *support.movements(every=45)[1:],
    "assorted/bach-bwv853-wtc1p08.md2",
    "beethoven-quartets/beethoven-op018n1-03.msd",
]
NAMES = support.movements() if FULL else SPREAD


def musicxml(music, **options):
    return render(support.job(music, **options), "musicxml")[".musicxml"]


def convert(folder, names, *endings):
    """Have MuseScore convert NAME.musicxml. Its `.mlog` is its verdict on corruption, and a bad one ends a batch."""
    environment = os.environ | {"QT_QPA_PLATFORM": "offscreen"}
    while names:
        jobs = [{"in": f"{name}.musicxml", "out": [f"{name}.{ending}" for ending in endings]} for name in names]
        (folder / "job.json").write_text(json.dumps(jobs))
        command = [support.program("mscore3"), "-j", "job.json"]
        subprocess.run(command, cwd=folder, env=environment, capture_output=True, check=False, timeout=7200)
        names = [name for name in names if not (folder / f"{name}.{endings[-1]}").exists()][1:]


def musescore(folder, data, ending):
    (folder / "one.musicxml").write_bytes(data)
    convert(folder, ["one"], ending)
    return folder / f"one.{ending}"


def pitches(data):
    return len(etree.fromstring(data).findall(".//pitch"))


def test_musescore_finds_no_corruption_and_keeps_every_note(tmp_path):
    files = {Path(name).stem: musicxml(support.corpus(name)) for name in NAMES}
    for name, data in files.items():
        (tmp_path / f"{name}.musicxml").write_bytes(data)
    convert(tmp_path, list(files), "mlog", "mscx")
    verdicts = {name: json.loads((tmp_path / f"{name}.mlog").read_text()) for name in files}
    assert verdicts == {name: {"result": 0} for name in files}
    kept = {name: len(etree.parse(tmp_path / f"{name}.mscx").findall(".//Note")) for name in files}
    assert kept == {name: pitches(data) for name, data in files.items()}


def test_musescore_opens_a_whole_quartet_joined_and_keeps_every_note(tmp_path):
    files = [support.corpus(f"beethoven-quartets/beethoven-op018n1-0{number}.msd") for number in (1, 2, 3, 4)]
    files = files if FULL else files[1:3]
    ensemble.join([ensemble.compile(ensemble.read(file)) for file in files], tmp_path, "all")
    convert(tmp_path, ["all"], "mlog", "mscx")
    assert json.loads((tmp_path / "all.mlog").read_text()) == {"result": 0}
    assert len(etree.parse(tmp_path / "all.mscx").findall(".//Note")) == sum(pitches(musicxml(one)) for one in files)


def test_musescore_does_report_a_corrupt_bar(tmp_path):
    data = musicxml(part([note("C5", 4)] * 4, "|", note("C5", 16)))
    verdict = musescore(tmp_path, data.replace(b"<type>quarter</type>", b"<type>whole</type>", 1), "mlog")
    assert json.loads(verdict.read_text())["result"] == 1


def test_musescore_plays_a_da_capo_to_its_fine_at_our_tempo(tmp_path):
    bars = (note("C5", 16), direction("B", "Fine"), "mdouble 2", note("D5", 16), direction("B", "Menuetto D.C."))
    played = musescore(tmp_path, musicxml(part("S C0:W90", *bars)), "mid")
    messages = list(mido.MidiFile(played))
    assert [message.note for message in messages if message.type == "note_on" and message.velocity] == [72, 74, 72]
    assert {round(mido.tempo2bpm(message.tempo)) for message in messages if message.type == "set_tempo"} == {90}


@pytest.mark.parametrize("name", NAMES)
def test_verovio_loads_every_note(name):
    verovio = support.module("verovio")
    data = musicxml(support.corpus(name))
    toolkit = verovio.toolkit()
    toolkit.setOptions({"breaks": "none"})
    assert toolkit.loadData(data.decode())
    assert toolkit.getMEI().count("<note ") == pitches(data)


@pytest.mark.parametrize("name", support.movements(every=60)[1:] or SPREAD[:1])
def test_music21_reads_the_notes_of_the_published_counts(name):
    music21 = support.module("music21")
    score = music21.converter.parseData(musicxml(support.corpus(name)).decode(), format="musicxml").toSoundingPitch()
    keys = [
        each.pitch.midi
        for found in score.recurse().notes
        for each in (found.notes if found.isChord else [found])
        if not found.duration.isGrace and (each.tie is None or each.tie.type in ("start", "let-ring"))
    ]
    assert [str(len(keys)), str(sum(keys))] == list(support.counts()[name].values())[-2:]
