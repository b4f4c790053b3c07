import csv
import re

import pytest

from ensemble.diagnostics import Report
from ensemble.export import render
from tests.mutations.trials import CHECKS, FORMATS
from tests.readers.kern.support import read
from tests.support import CORPUS, FULL, SAMPLES, corpus, job, messages

NAMES = sorted(str(path.relative_to(CORPUS)) for path in CORPUS.glob("kern-*/*.krn")) or ["kern-bach-chorales"]
MINUET = (SAMPLES / "minuet.krn").read_text(encoding="utf-8")


def spread(every):
    return pytest.mark.parametrize("name", NAMES if FULL else NAMES[4::every] or NAMES)


def write_and_check(compiled, folder):
    for format in FORMATS:
        for ending, content in render(compiled, format).items():
            (path := folder / f"out{ending}").write_bytes(content)
            CHECKS[path.suffix](path)


def lines_as_listed(text):
    """The numbers of the lines on which notes are struck, in the order of the file's expansion list."""
    labelled, label = {"": []}, ""
    for number, line in enumerate(text.split("\n"), 1):
        if found := re.match(r"\*>(\w+)\t", line):
            labelled[label := found[1]] = []
        elif line[:1] not in "!*=" and re.search(r"(?:^|\s)(?![^\s]*[]_qr])[^\s]*[0-9]\.*[a-gA-G]", line):
            labelled[label].append(number)
    listed = re.search(r"\*>\[(.*?)\]", text)
    return [number for name in (["", *listed[1].split(",")] if listed else labelled) for number in labelled[name]]


def lines_played(score):
    path = job(score, plain=True).score.path
    notes = sorted({(note.onset, note.line) for part in score.parts for note in part.notes if note.kind == "note"})
    return [line for start, end, _ in path.runs for onset, line in notes if start <= onset < end]


@spread(5)
def test_notes_and_order_of_play_are_those_of_independent_readers(name):
    text = corpus(name).read_text(encoding="utf-8")
    score = read(text, Report())
    notes = job(score, plain=True, repeats=False).performance.notes
    struck = {(round(onset, 2), key) for onset, key in zip(notes["onset"].tolist(), notes["key"].tolist(), strict=True)}
    with corpus("onsets.tsv").open(encoding="utf-8") as table:
        (row,) = (row for row in csv.DictReader(table, delimiter="\t") if row["file"] == name)
    assert (len(struck), sum(key for _, key in struck)) == (int(row["onsets"]), int(row["key_sum"]))
    listed = lines_as_listed(text)
    known = set(listed)
    assert [line for line in lines_played(score) if line in known] == listed
    assert score.slips == ()


@spread(30)
def test_every_format_is_valid(name, tmp_path):
    write_and_check(job(read(corpus(name).read_text(encoding="utf-8"), Report())), tmp_path)


def test_the_sample_has_repeats_endings_and_a_da_capo(tmp_path):
    compiled = job(read(MINUET))
    write_and_check(compiled, tmp_path)
    assert messages(compiled.report) == []
    bars = [(start // 36 + 1, end // 36) for start, end, _ in compiled.score.path.runs]
    assert bars == [(1, 4), (1, 8), (5, 7), (9, 13), (10, 13), (1, 7), (9, 9)]
