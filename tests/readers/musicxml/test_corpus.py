"""The published files, against the table of onsets, MuseScore, and our own performances."""

import csv
import json
import os
import re
import subprocess
import zipfile

import numpy as np
import pytest
from lxml import etree

import ensemble
from tests import support
from tests.mutations.trials import CHECKS, FORMATS
from tests.support import FULL


def files(pattern, every):
    names = sorted(path.relative_to(support.CORPUS).as_posix() for path in support.CORPUS.glob(pattern))
    return names[:: 1 if FULL else every] or ["onsets.tsv"]


def in_every_format(piece, folder):
    paths = piece.export(folder, formats=FORMATS)
    for path in paths:
        CHECKS[path.suffix](path)
    return paths


def tree(path):
    with zipfile.ZipFile(path) as archive:
        return etree.fromstring(archive.read(next(name for name in archive.namelist() if "META" not in name)))


@pytest.mark.parametrize("name", files("openscore-*/*.mxl", 3))
def test_the_notes_are_those_of_the_table_of_onsets(name):
    with open(support.corpus("onsets.tsv"), encoding="utf-8") as table:
        row = next(row for row in csv.DictReader(table, delimiter="\t") if row["file"] == name)
    piece = ensemble.compile(ensemble.read(support.corpus(name)), plain=True, repeats=False)
    found = {(round(onset, 2), key) for onset, key in piece.notes()[["onset", "key"]].tolist()}
    # The table has neither a grace note nor the end of its tie, and so loses a note that is heard.
    graced = tree(support.corpus(name)).xpath("count(//note[grace and tie/@type='start'])")
    assert 0 <= len(found) - int(row["onsets"]) <= graced
    assert graced or sum(key for _, key in found) == int(row["key_sum"])


@pytest.mark.parametrize(
    "name",
    files("openscore-lieder/*.mxl", 16)
    + files("openscore-quartets/s*.mxl", 2)
    + files("openscore-quartets/[gh]*.mxl", 1) * FULL,
)
def test_songs_and_quartets_convert_to_every_format(name, tmp_path):
    assert len(in_every_format(ensemble.compile(ensemble.read(support.corpus(name))), tmp_path)) >= len(FORMATS)


@pytest.mark.parametrize("name", files("musicxml-test-suite/*.*l", 2))
def test_the_suite_is_read_and_written_validly_unless_it_is_not_xml(name, tmp_path):
    path = support.corpus(name)
    try:
        tree(path) if path.suffix == ".mxl" else etree.parse(path)
    except etree.XMLSyntaxError as fault:
        with pytest.raises(ensemble.EnsembleError, match=f":{fault.lineno}: error: the XML is not well formed"):
            ensemble.read(path)
    else:
        assert len(in_every_format(ensemble.compile(ensemble.read(path)), tmp_path)) >= len(FORMATS)


def test_the_manual_has_a_row_for_every_topic_of_the_suite():
    page = (support.ROOT / "docs/musicxml.md").read_text(encoding="utf-8")
    rows = {number for cell in re.findall(r"(?m)^\| ([\d, ]+) ", page) for number in re.findall(r"\d\d", cell)}
    assert rows == {path.name[:2] for path in support.corpus("musicxml-test-suite").glob("[0-9]*")}


@pytest.mark.parametrize("name", support.movements(1 if FULL else 11))
def test_our_own_musicxml_performs_like_its_musedata(name, tmp_path):
    source = ensemble.read(support.corpus(name))
    (path,) = ensemble.compile(source).export(tmp_path, formats=["musicxml"])
    # A keyboard that is published twice is printed from its score group.
    source = ensemble.read(support.corpus(name), group="score") if source._model.keyboard else source
    before, after = (ensemble.compile(one).notes() for one in (source, ensemble.read(path)))
    before, after = (one[np.lexsort((one["velocity"], one["key"], one["onset"].round(4)))] for one in (before, after))
    assert after["key"].tolist() == before["key"].tolist()
    for column, margin in (("onset", 1e-3), ("velocity", 0.5), ("onset_seconds", 5e-3)):
        assert np.abs(after[column] - before[column]).max() <= margin, column


def test_songs_are_played_in_musescore_s_order_of_bars(tmp_path):
    paths = sorted(support.corpus("openscore-lieder").glob("*.mxl"))
    paths = paths if FULL else [path for path in paths if tree(path).xpath("//repeat | //sound[@dalsegno]")][::4]
    jobs = [{"in": str(path), "out": f"{path.stem}.mpos"} for path in paths]
    (tmp_path / "job.json").write_text(json.dumps(jobs))
    command, environment = [support.program("mscore3"), "-f", "-j", "job.json"], {"QT_QPA_PLATFORM": "offscreen"}
    subprocess.run(command, cwd=tmp_path, env=os.environ | environment, capture_output=True, check=True, timeout=900)
    for path in paths:
        theirs = [int(event.get("elid")) for event in etree.parse(tmp_path / f"{path.stem}.mpos").iter("event")]
        score = support.job(path).score
        ours = [
            at for start, end, _ in score.path.legs for at, bar in enumerate(score.bars) if start <= bar.start < end
        ]
        # Where a repeat has no opening sign, MuseScore goes back past repeats that are over, to the last such sign.
        top = tree(path).find("part")
        unopened = (
            len(top.findall(".//repeat[@direction='backward']"))
            > len(top.findall(".//repeat[@direction='forward']")) + 1
        )
        assert ours == theirs or (unopened and sorted(set(ours)) == sorted(set(theirs))), path.name
