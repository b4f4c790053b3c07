"""A picture of a performance: a piano roll, who has which part, and the contours, over the bars as they are played."""

from __future__ import annotations

import io
import re
import warnings
from collections.abc import Sequence
from itertools import pairwise
from typing import TYPE_CHECKING, Any, Literal

import numpy as np

from ensemble.contour import Curve
from ensemble.export.charts import contour_line, contour_panels, dynamic_levels, part_colours, tempo_line, voice_colours
from ensemble.export.coverage import source_tones, unplayed
from ensemble.export.job import Job
from ensemble.export.lanes import lanes, staff_names
from ensemble.export.tones import as_played
from ensemble.perform import Performance
from ensemble.score import Pitch
from ensemble.text import printable

if TYPE_CHECKING:
    from matplotlib.axes import Axes
    from matplotlib.figure import Figure
    from matplotlib.patches import Patch


_INK, _GREY, _RULE, _SHADE = "#222222", "#6b6b6b", "#dedede", "#f5f5f5"
_FAINT = "#c4c4c4"
_STYLE: dict[Any, Any] = {
    "font.size": 9,
    "text.color": _INK,
    "text.parse_math": False,
    "axes.edgecolor": "#b5b5b5",
    "axes.labelcolor": _INK,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "axes.formatter.useoffset": False,
    "xtick.color": _GREY,
    "ytick.color": _GREY,
    "agg.path.chunksize": 10_000,
    "svg.fonttype": "none",
    # Without a salt the ids in an SVG file are random.
    "svg.hashsalt": "ensemble",
}
_DOTS_AN_INCH = 130
_LEGEND_ENTRIES = 24
#: The height of a voice's lane in inches, and the most lanes that get it.
_LANE, _LANES = 0.2, 40
#: The most points that the lines of one contour take up side by side.
_RIBBON = 5.0
_BLACK_KEYS = (1, 3, 6, 8, 10)
#: The tempo panel shows what a metronome mark says, and the font has no half note.
_METRONOME = re.compile(r"\(?[♩♪\U0001d100-\U0001d1ff].*")


def draw(job: Job, format: Literal["png", "svg"]) -> bytes:
    try:
        from matplotlib import style
    except ImportError:
        remedy = 'install it with pip install ".[plot]" in a clone of ensemble'
        job.report.fatal(job.ensemble.file, 0, "a plot needs matplotlib", remedy)
    performance = job.performance
    job.report.stop_on_error()
    picture = io.BytesIO()
    with style.context(["default", _STYLE]), warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        metadata = {"Date": None, "Creator": None} if format == "svg" else {"Software": None}
        _figure(job, performance).savefig(picture, format=format, dpi=_DOTS_AN_INCH, metadata=metadata)
    if format == "png" and any("missing from" in str(warning.message) for warning in caught):
        problem = "the plot's font lacks some characters of the names"
        job.report.warning(job.ensemble.file, 0, problem, "write an .svg file, which keeps them as text")
    return picture.getvalue()


def _figure(job: Job, performance: Performance) -> Figure:
    from matplotlib.figure import Figure
    from matplotlib.layout_engine import ConstrainedLayoutEngine

    panels = contour_panels(job, job.report)
    colours = voice_colours(performance)
    rows = max(min(len(colours), _LANES), min(len(staff_names(job.score)), _LEGEND_ENTRIES) + 1)
    heights = [4.2, _LANE * rows, *(1.25 for _ in panels), 0.9]
    # A long movement gets more room, so that its notes stay apart.
    width = min(max(11.0, len(performance.bars) / 12), 22.0)
    figure = Figure(figsize=(width, sum(heights) + 0.9), layout=ConstrainedLayoutEngine(h_pad=0.07, w_pad=0.1))
    roll, who, *below, tempo = figure.subplots(len(heights), sharex=True, height_ratios=heights)
    silent = _unplayed(roll, performance)
    _roll(roll, performance, colours, silent)
    _lanes(who, performance)
    for axes, (name, curves) in zip(below, panels.items(), strict=True):
        _contours(axes, name, curves, colours)
        _contour_scale(axes, name, performance, next(iter(curves)))
    _tempo(tempo, performance)
    _bars(figure.axes, performance, width)
    _headings(roll, performance, width)
    _roll_legend(roll, performance, colours, bool(silent))
    figure.align_ylabels()
    return figure


def _label(text: str, length: int) -> str:
    text = " ".join(printable(text).split())
    return text if len(text) <= length else text[: length - 1] + "…"


def _unplayed(axes: Axes, performance: Performance) -> list[float]:
    """Draw the source's notes that nobody plays, faintly and behind the others. The result is their keys."""
    from matplotlib.collections import PolyCollection

    tones = sorted(unplayed(performance.score, source_tones(performance.score)), key=lambda tone: tone.onset)
    corners = [
        [(start, tone.key - 0.4), (end, tone.key - 0.4), (end, tone.key + 0.4), (start, tone.key + 0.4)]
        for start, end, tone in as_played(tones, performance)
    ]
    shapes = PolyCollection(corners, facecolors=_FAINT, edgecolors=_FAINT, linewidths=0.3, zorder=2, gid="unplayed")
    axes.add_collection(shapes, autolim=False)
    return [tone.key for tone in tones]


def _roll(axes: Axes, performance: Performance, colours: Sequence[str], silent: Sequence[float]) -> None:
    """Each end of a note is at its pitch there, bend included. Notes off a voice's default instrument are pale."""
    from matplotlib.collections import PolyCollection
    from matplotlib.colors import to_rgba

    everything = performance.notes
    ordered = everything[np.argsort(everything["voice"], kind="stable")]
    edges = np.searchsorted(ordered["voice"], np.arange(len(colours) + 1))
    reached = list(silent)
    for voice, player in enumerate(performance.ensemble.voices):
        notes = ordered[edges[voice] : edges[voice + 1]]
        if not len(notes):
            continue
        first = last = notes["key"] + notes["cents"] / 100
        last = last + notes["glide"] / 100
        if bend := player.bend:
            last = last + performance.values(notes, voice, bend.name, "release") / 100
            first = first + performance.values(notes, voice, bend.name, "onset") / 100
        # Later voices are a little thinner, so that both notes of a unison show.
        half = 0.5 - 0.2 * voice / max(len(colours) - 1, 1)
        x = np.stack((notes["onset"], notes["end"], notes["end"], notes["onset"]), axis=1)
        y = np.stack((first - half, last - half, last + half, first + half), axis=1)
        fills = np.tile(to_rgba(colours[voice]), (len(notes), 1))
        fills[notes["instrument"] != player.instruments[0], 3] = 0.3
        corners: Any = np.stack((x, y), axis=2)
        shapes = PolyCollection(corners, facecolors=fills, edgecolors=[colours[voice]], linewidths=0.3, zorder=3)
        shapes.set_gid(f"voice-{player.id}")
        axes.add_collection(shapes, autolim=False)
        reached += [y.min(), y.max()]
    _keyboard(axes, min(reached, default=60.0), max(reached, default=72.0))


def _keyboard(axes: Axes, lowest: float, highest: float) -> None:
    margin = max(2.0, (18 - highest + lowest) / 2)
    low, high = min(max(lowest - margin, -12), 120), max(min(highest + margin, 140), 8)
    keys = range(int(low), int(high) + 2)
    for key in keys:
        if key % 12 in _BLACK_KEYS:
            axes.axhspan(key - 0.5, key + 0.5, color=_SHADE, linewidth=0, zorder=0)
    steps = range(7) if len(keys) <= 32 else (0,)
    pitches = [Pitch(step, 0, octave) for octave in range(-1, 10) for step in steps]
    shown = [pitch for pitch in pitches if low <= pitch.key <= high]
    axes.set_yticks([pitch.key for pitch in shown], [str(pitch) for pitch in shown])
    axes.set_ylim(low, high)
    axes.set_ylabel("Sounding pitch")


def _lanes(axes: Axes, performance: Performance) -> None:
    """A lane for each voice, in the colour of the source's part that it is playing."""
    from matplotlib.collections import PolyCollection
    from matplotlib.patches import Patch

    names, players = staff_names(performance.score), performance.ensemble.voices
    colours = part_colours(len(names))
    for voice, (player, blocks) in enumerate(zip(players, lanes(performance), strict=True)):
        edges = [(one.start, one.end, voice - 0.4 + 0.8 * one.top, voice - 0.4 + 0.8 * one.bottom) for one in blocks]
        corners = [[(start, top), (end, top), (end, bottom), (start, bottom)] for start, end, top, bottom in edges]
        fills = [colours[block.staff] for block in blocks]
        shapes = PolyCollection(corners, facecolors=fills, linewidths=0, zorder=3, gid=f"lane-{player.id}")
        axes.add_collection(shapes, autolim=False)
    named = range(0, len(players), -(-len(players) // _LANES))
    axes.set_yticks(named, [_label(players[voice].name, 18) for voice in named], fontsize=8)
    axes.tick_params(axis="y", length=0, labelcolor=_INK)
    axes.set_ylim(len(players) - 0.4, -0.6)
    entries = [(Patch(color=colour), name) for colour, name in zip(colours, names, strict=True)]
    _legend(axes, _shortened(entries), "Part of the source")


def _contours(axes: Axes, name: str, curves: dict[int, Curve], colours: Sequence[str]) -> None:
    """Each line is set off from the last by its own width, so that voices which move together make a ribbon."""
    from matplotlib.transforms import ScaledTranslation

    width = min(1.5, _RIBBON / max(len(curves), 1))
    for place, (voice, curve) in enumerate(curves.items()):
        (line,) = axes.plot(*contour_line(curve), color=colours[voice], linewidth=max(width, 0.7))
        inches = width * ((len(curves) - 1) / 2 - place) / 72
        line.set_transform(axes.transData + ScaledTranslation(-inches / 3, inches, axes.figure.dpi_scale_trans))
    axes.set_ylabel(_label(name, 18))
    axes.margins(y=0.15)
    axes.grid(axis="y", color=_RULE, linewidth=0.5)


def _contour_scale(axes: Axes, name: str, performance: Performance, first: int) -> None:
    """A velocity contour is marked with the dynamics, and a bend is in cents."""
    voice = performance.ensemble.voices[first]
    low, high = axes.get_ylim()
    if voice.bend and name == voice.bend.name:
        axes.set_ylabel(f"{_label(name, 18)}\n(cents)")
        axes.set_ylim(min(low, -10), max(high, 10))
    if name != voice.velocity.name:
        return
    levels, factor = dynamic_levels(performance, first), voice.velocity.velocity_scale[1]
    low, high = min(low, levels["p"] - 8 * factor), max(high, levels["f"] + 8 * factor)
    shown = {mark: value for mark, value in levels.items() if low <= value <= high}
    axes.set_yticks(list(shown.values()), [f"{mark} {value:.3g}" for mark, value in shown.items()], fontsize=7.5)
    axes.set_ylim(low, high)


def _tempo(axes: Axes, performance: Performance) -> None:
    times, tempos = tempo_line(performance)
    axes.plot(times, tempos, color=_INK, linewidth=1.5)
    axes.fill_between(times, tempos, color=_INK, alpha=0.06, linewidth=0)
    margin = max(0.2 * np.ptp(tempos), 0.1 * tempos.max())
    axes.set_ylim(max(tempos.min() - margin, 0), tempos.max() + margin)
    axes.set_ylabel("Tempo\n(♩ a minute)")
    axes.locator_params(axis="y", nbins=4)
    axes.grid(axis="y", color=_RULE, linewidth=0.5)


def _bars(panels: Sequence[Axes], performance: Performance, width: float) -> None:
    """Bars under their written numbers, and a dashed line wherever the music jumps."""
    bars = performance.bars
    step = next(step for step in (1, 2, 4, 8, 16, 32, 64, 10**3, 10**4, len(bars)) if len(bars) <= step * 3 * width)
    jumps = [after for before, after in pairwise(bars) if after.bar.start != before.bar.end]
    start, end = (bars[0].start, bars[-1].end) if bars else (0.0, 1.0)
    room = (end - start) * 0.22 / width
    labelled = {played.start: played.bar for played in jumps[: int(3 * width)]}
    for played in bars:
        regular = not played.bar.offset and (played.bar.number - 1) % step == 0
        if (regular or played is bars[0]) and len(labelled) < 10 * width:
            labelled[played.start] = played.bar
    ticks: list[float] = []
    for time in sorted(labelled):
        if not ticks or time - ticks[-1] > room:
            ticks.append(time)
    panels[-1].set_xticks(ticks, [_label(f"{labelled[time].number}{labelled[time].suffix}", 8) for time in ticks])
    panels[-1].set_xlim(start, end if end > start else start + 1)
    panels[-1].set_xlabel("Bar (a dashed line is a repeat or a jump)" if jumps else "Bar")
    for axes in panels:
        axes.grid(axis="x", color=_RULE, linewidth=0.6)
        across = axes.get_xaxis_transform()
        axes.vlines([jump.start for jump in jumps], 0, 1, _GREY, "dashed", linewidth=0.8, transform=across)
    for axes in panels[:-1]:
        axes.tick_params(axis="x", length=0)


def _headings(axes: Axes, performance: Performance, width: float) -> None:
    """The title, and above the roll as many of the section headings as have room."""
    score = performance.score
    title = " · ".join(filter(None, (score.composer, score.title)))
    axes.set_title(_label(title, int(8.5 * width)), loc="left", fontsize=12, fontweight="bold", pad=18)
    start, end = axes.get_xlim()
    free, across = start, axes.get_xaxis_transform()
    for time, text in performance.markers:
        label = _label(_METRONOME.sub("", text), 32)
        reach = time + (len(label) + 2) * 0.085 * (end - start) / width
        if free <= time < end:
            axes.text(time, 1.01, label, transform=across, color=_GREY, style="italic", va="bottom", in_layout=False)
            free = reach


def _roll_legend(axes: Axes, performance: Performance, colours: Sequence[str], silent: bool) -> None:
    from matplotlib.colors import to_rgba
    from matplotlib.patches import Patch

    players, notes = performance.ensemble.voices, performance.notes
    entries = _shortened([(Patch(color=colour), player.name) for player, colour in zip(players, colours, strict=True)])
    defaults = np.array([player.instruments[0] for player in players], dtype=np.int32)
    others = np.unique(notes["instrument"][notes["instrument"] != defaults[notes["voice"]]])
    if len(others):
        plucked = all(performance.ensemble.instruments[other].technique for other in others)
        pale = Patch(facecolor=to_rgba(_GREY, 0.3), edgecolor=_GREY, linewidth=0.5)
        entries.append((pale, "pizzicato" if plucked else "another instrument"))
    _legend(axes, entries + [(Patch(color=_FAINT), "nobody plays it")] * silent)


def _shortened(entries: list[tuple[Patch, str]]) -> list[tuple[Patch, str]]:
    from matplotlib.patches import Patch

    if len(entries) <= _LEGEND_ENTRIES:
        return entries
    return [*entries[: _LEGEND_ENTRIES - 1], (Patch(color="none"), f"and {len(entries) - _LEGEND_ENTRIES + 1} more")]


def _legend(axes: Axes, entries: Sequence[tuple[Patch, str]], title: str = "") -> None:
    shape = {"frameon": False, "handlelength": 1.4, "handleheight": 0.6, "labelspacing": 0.35, "borderaxespad": 0.3}
    patches = [patch for patch, _ in entries]
    legend = axes.legend(patches, ["-"] * len(entries), loc="upper left", bbox_to_anchor=(1, 1), **shape)
    legend.set_title(title)
    legend.set_alignment("left")
    # Set afterwards, because matplotlib would drop a name that starts with an underscore.
    for text, (_, name) in zip(legend.get_texts(), entries, strict=True):
        text.set_text(_label(name, 34))
