"""The performance as JSON, for other programs. docs/native.md describes it, and its version is a promise."""

import json
from pathlib import PurePath
from typing import Any

import numpy as np

from ensemble.config.model import Contour
from ensemble.contour import Curve
from ensemble.export.job import Job
from ensemble.perform import Performance
from ensemble.perform.model import rows_by_voice

FORMAT = "ensemble-performance"
VERSION = 1
#: Decimal places. A millionth of a second or a quarter is far below hearing, and keeps the file readable.
_PLACES = 6

_encode = json.JSONEncoder(ensure_ascii=False, allow_nan=False).encode


def render(job: Job) -> dict[str, bytes]:
    performance = job.performance
    ensemble, score, voices = job.ensemble, job.score, job.ensemble.voices
    clock = performance.clock
    starts = np.array([bar.start for bar in performance.bars])
    about = {
        "format": FORMAT,
        "version": VERSION,
        "title": score.title,
        "composer": score.composer,
        "rights": score.rights,
        "quarters": round(performance.length, _PLACES),
        "seconds": round(performance.seconds, _PLACES),
        "tuningFrequency": ensemble.tuning_frequency,
        "temperament": ensemble.temperament.name,
    }
    lists = {
        "voices": [_encode({"id": voice.id, "name": voice.name, "choirs": voice.choirs}) for voice in voices],
        "instruments": [
            _encode({"id": one.id, "name": one.name, "program": one.program}) for one in ensemble.instruments
        ],
        "bars": [
            _encode(
                {"number": played.bar.number, "onset": onset, "onsetSeconds": seconds, "metre": played.bar.metre[:2]}
            )
            for played, onset, seconds in zip(
                performance.bars, _rounded(starts), _rounded(clock.seconds(starts)), strict=True
            )
        ],
        "secondsPerQuarter": _segments(clock.beat.merged()),
        "contours": [
            _contour(ensemble.tempo, None, clock.factor.merged()),
            *(
                _contour(contour, voice.id, curves[contour.name])
                for voice, curves in zip(voices, performance.contours, strict=True)
                for contour in voice.contours
            ),
        ],
        "notes": _notes(performance),
    }
    members = [f"{_encode(name)}: {_encode(value)}" for name, value in about.items()]
    members += [f'"{name}": {_listed(items, "    ")}' for name, items in lists.items()]
    return {".json": ("{\n  " + ",\n  ".join(members) + "\n}\n").encode("utf-8", "backslashreplace")}


def _listed(items: list[str], indent: str) -> str:
    """An array with an item to a line."""
    return f"[\n{indent}" + f",\n{indent}".join(items) + f"\n{indent[:-2]}]" if items else "[]"


def _rounded(values: Any) -> list[float]:
    with np.errstate(over="ignore"):
        rounded: list[float] = np.where(np.abs(values) < 1e15, np.round(values, _PLACES), values).tolist()
    return rounded


def _contour(contour: Contour, voice: int | None, curve: Curve) -> str:
    about = _encode({"name": contour.name, "id": contour.id, "index": contour.index, "voice": voice})
    return f'{about[:-1]}, "segments": {_listed(_segments(curve), "      ")}}}'


def _segments(curve: Curve) -> list[str]:
    times = _rounded(curve.times)
    columns = (times[:-1], times[1:], curve.first.tolist(), curve.last.tolist(), curve.exponential.tolist())
    return [
        f'{{"startTime": {start}, "endTime": {end}, "startValue": {first}, "endValue": {last}, '
        f'"mode": "{"EXPONENTIAL" if exponential else "LINEAR"}"}}'
        for start, end, first, last, exponential in zip(*columns, strict=True)
    ]


def _notes(performance: Performance) -> list[str]:
    notes, ensemble = performance.notes, performance.ensemble
    contours = np.empty(len(notes), dtype=object)
    for index, own in enumerate(rows_by_voice(notes, len(ensemble.voices))):
        names = [contour.name for contour in ensemble.voices[index].contours]
        values = [
            _rounded(performance.values(notes[own], index, name, moment))
            for name in names
            for moment in ("onset", "release")
        ]
        form = ", ".join(f'{_encode(name).replace("%", "%%")}: {{"onset": %s, "release": %s}}' for name in names)
        contours[own] = [f"{{{form % row}}}" for row in zip(*values, strict=True)]
    files = np.array([_encode(PurePath(file).name) for file in performance.score.files], dtype=object)
    columns = {
        "voice": np.array([voice.id for voice in ensemble.voices])[notes["voice"]].tolist(),
        "instrument": np.array([one.id for one in ensemble.instruments])[notes["instrument"]].tolist(),
        "bar": notes["bar"].tolist(),
        "written": _rounded(notes["written"]),
        "onset": _rounded(notes["onset"]),
        "end": _rounded(notes["end"]),
        "onsetSeconds": _rounded(notes["onset_seconds"]),
        "endSeconds": _rounded(notes["end_seconds"]),
        "key": notes["key"].tolist(),
        "cents": _rounded(notes["cents"]),
        "frequency": _rounded(notes["frequency"]),
        "velocity": _rounded(notes["velocity"]),
        "accent": _rounded(notes["accent"]),
        "slurred": np.where(notes["slurred"], "true", "false").tolist(),
        "contours": contours.tolist(),
        "file": files[notes["part"]].tolist(),
        "line": notes["line"].tolist(),
    }
    form = "{" + ", ".join(f'"{name}": %s' for name in columns) + "}"
    texts = [form % row for row in zip(*columns.values(), strict=True)]
    for row in np.flatnonzero(notes["glide"]).tolist():
        glide = {"onset": round(float(notes["glide_onset"][row]), _PLACES), "cents": int(notes["glide"][row])}
        texts[row] = f'{texts[row][:-1]}, "glissando": {_encode(glide)}}}'
    return texts
