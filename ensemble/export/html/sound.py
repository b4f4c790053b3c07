"""What the page's synthesiser plays: the performance's notes as columns, in seconds and hertz."""

from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np

from ensemble.config.model import Instrument
from ensemble.config.sounds import kind_played, timbre_of
from ensemble.contour import Floats
from ensemble.export.charts import dynamic_levels
from ensemble.export.notelist.curves import Traces, trace, with_glides
from ensemble.export.notelist.following import STRUCK
from ensemble.export.notelist.statements import Indexes, full_scale, position
from ensemble.instruments.drums import drum
from ensemble.perform import Performance
from ensemble.perform.model import rows_by_voice

#: Among the winds, by General MIDI program. Other brass is bright, and other woodwind is a flute.
_WINDS = {59: "horn", 61: "horn", **dict.fromkeys(range(65, 72), "reed"), 72: "clarinet"}
_FAMILIES = {("wind", "Brass"): "brass", ("wind", "Keyboards"): "organ", ("keyboard", "Percussion"): "mallet"}


class _Notes(NamedTuple):
    performance: Performance
    note: Indexes


def sound(performance: Performance) -> dict[str, Any]:
    """`swells` and `bends` hold, by row, the corners of a level or of a frequency that moves inside the note."""
    notes, instruments = performance.notes, performance.ensemble.instruments
    listed = _Notes(performance, np.arange(len(notes)))
    fixed = np.array([one.unpitched or 0 for one in instruments])[notes["instrument"]]
    drums = np.where(notes["drum"], notes["key"], fixed)
    kinds, played = np.unique(np.column_stack((notes["instrument"], drums)), axis=0, return_inverse=True)
    tuned = notes["frequency"].copy()
    tuned[drums > 0] = [drum(key).hertz for key in drums[drums > 0].tolist()]
    volumes = np.array([one.volume for one in instruments], float)[notes["instrument"]]
    weights = (volumes / max(volumes.max(initial=0), 1)) ** 2
    held = np.array([timbre_of(one) not in STRUCK for one in instruments])[notes["instrument"]] & (drums == 0)
    levels, hertz, swells, bends = np.zeros(len(notes)), tuned.copy(), [], []

    def bent(cents: Floats, rows: Indexes) -> Floats:
        return np.asarray(tuned[rows] * np.exp2(np.clip(cents, -12_000, 12_000) / 1200))

    for player, rows in enumerate(rows_by_voice(notes, len(performance.ensemble.voices))):
        voice = performance.ensemble.voices[player]
        silence, forte = voice.velocity.velocity_scale[0], dynamic_levels(performance, player)["f"]

        def level(values: Floats, rows: Indexes, silence: float = silence, forte: float = forte) -> Floats:
            """As in MIDI, the amplitude goes with the square of the velocity."""
            return np.asarray(weights[rows] * np.maximum((values - silence) / ((forte - silence) or 1), 0) ** 2)

        levels[rows] = level(notes["velocity"][rows], rows)
        swells.append(trace(listed, player, rows[held[rows]], voice.velocity, level, False))
        moved = Traces.joined(())
        if voice.bend:
            hertz[rows] = bent(performance.values(notes[rows], player, voice.bend.name, "onset"), rows)
            moved = trace(listed, player, rows, voice.bend, bent, True)
        bends.append(with_glides(moved, listed, player, rows, voice.bend, bent))
    starts, ends, swelling = notes["onset_seconds"], notes["end_seconds"], Traces.joined(swells)
    return {
        "volume": full_scale(starts, ends, swelling.peaks(levels)),
        "sounds": [(_timbre(instruments[one], key), 2 * position(instruments[one]) - 1) for one, key in kinds.tolist()],
        "start": rounded(starts),
        "end": rounded(ends),
        "voice": notes["voice"].tolist(),
        "sound": played.ravel().tolist(),
        "key": notes["key"].tolist(),
        "hertz": rounded(hertz),
        "level": rounded(levels, 4),
        "slurred": notes["slurred"].astype(int).tolist(),
        "swells": dict(_corners(swelling)),
        "bends": dict(_corners(Traces.joined(bends))),
    }


def rounded(values: Any, places: int = 3) -> Any:
    return np.round(np.nan_to_num(values), places).tolist()


def _timbre(instrument: Instrument, key: int) -> str:
    """One of those that synth.js has. `key` is that of a drum, or 0."""
    if key:
        return drum(key).timbre
    timbre, kind = timbre_of(instrument), kind_played(instrument)
    special = _WINDS.get(kind.program) if timbre == "wind" else None
    return special or _FAMILIES.get((timbre, kind.family), "flute" if timbre == "wind" else timbre)


def _corners(traces: Traces) -> Iterator[tuple[int, list[tuple[float, float]]]]:
    for row, points in traces._replace(times=traces.times.round(4), values=traces.values.round(4)).points():
        yield row, list(dict.fromkeys(points[1:-1]))
