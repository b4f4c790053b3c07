"""Files of release 485a00c keep their meaning.

`version1` holds that release's samples, and what it made of them: the JSON of one performance and of one `check`, and
for each voice its number of notes and the means of their columns. Never write these files again with later code.
"""

import csv
import json
from pathlib import Path

import pytest

import ensemble
from ensemble.cli import main
from tests import support

KEPT = Path(__file__).parent / "version1"
MEANS = list(csv.DictReader((KEPT / "means.tsv").read_text(encoding="utf-8").splitlines(), delimiter="\t"))
FORMATS = ["midi", "csound", "musicv", "musicxml", "guido", "musedata", "native"]


def compiled(name, parts):
    score = ensemble.read(support.shared(parts) if parts.startswith("corpus/") else KEPT / parts)
    return ensemble.compile(score, ensemble.load(KEPT / name))


def like(kept, found):
    """`found` without the fields that have been added since `kept` was written."""
    if isinstance(kept, dict):
        return {name: like(value, found[name]) for name, value in kept.items()}
    if isinstance(kept, list):
        return [like(*pair) for pair in zip(kept, found, strict=True)]
    return pytest.approx(found, abs=1e-5) if isinstance(kept, float) else found


@pytest.mark.parametrize("name", sorted(path.name for path in KEPT.glob("*.xml")))
def test_an_ensemble_file_plays_as_it_did_and_goes_to_every_format(name, tmp_path):
    voices = [row for row in MEANS if row["ensemble"] == name]
    compilation = compiled(name, voices[0]["parts"])
    notes = compilation.notes()
    assert len(notes) == sum(int(row["notes"]) for row in voices)
    for row in voices:
        own = notes[notes["voice"] == row["voice"]]
        for column in ("key", "cents", "velocity", "onset_seconds", "end_seconds"):
            assert own[column].mean() == pytest.approx(float(row[column]), abs=0.001), (row["voice"], column)
    assert len(compilation.export(tmp_path, formats=FORMATS, strict=True)) > len(FORMATS)


def test_the_native_json_has_all_that_it_had(tmp_path):
    (path,) = compiled("microtonal.xml", "microtonal").export(tmp_path, formats=["native"])
    kept = json.loads((KEPT / "microtonal.json").read_bytes())
    assert like(kept, json.loads(path.read_bytes())) == kept


def test_the_json_of_check_has_all_that_it_had(capsys):
    assert main(["check", str(KEPT / "winds.xml"), str(KEPT / "trio"), "--json"]) == 0
    kept = json.loads((KEPT / "winds-check.json").read_bytes())
    assert like(kept, json.loads(capsys.readouterr().out)) == kept
