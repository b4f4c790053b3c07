"""The settings that hold for the whole ensemble."""

import math
import os
import unicodedata
from contextlib import suppress
from itertools import pairwise
from pathlib import Path
from typing import Any

from ensemble.config.faults import Faults, closest, quoted
from ensemble.config.model import LEVELS, Ensemble, GuidoSettings, MidiSettings, Temperament
from ensemble.config.tree import Node
from ensemble.config.values import read_key
from ensemble.diagnostics import EnsembleError

#: The bend range of MPE's member channels, in semitones: the one that they start with, and the widest.
_MPE_RANGE, _WIDEST_MPE_RANGE = 48.0, 96


def read_formats(root: Node) -> tuple[str, ...]:
    note_list = root.child("noteList").value("format", "CSOUND").lower()
    blocks = {"midi": "midi", "musicXml": "musicxml", "noteList": note_list, "guido": "guido", "native": "native"}
    wanted = {name: root.child(tag).flag("enabled", True) for tag, name in blocks.items() if root.child(tag).line}
    if note_list in wanted:
        wanted.setdefault("csound", False)
    enabled = tuple(name for name, on in wanted.items() if on)
    return enabled or tuple(name for name in Ensemble.formats if name not in wanted)


def read_midi(block: Node, faults: Faults) -> MidiSettings:
    mode: Any = block.value("channelMode") or None
    return MidiSettings(
        mode=mode,
        file_type=block.whole("fileType", MidiSettings.file_type),
        general=block.flag("general", MidiSettings.general),
        bend_range=_mpe_range(block, faults)
        if mode == "MPE"
        else block.number("pitchBendRange", MidiSettings.bend_range),
        bend_range_stated=bool(block.value("pitchBendRange")),
        ticks_per_quarter=block.whole("ticksPerUnit", None),
        sound_font=read_path(block, "soundFont", faults),
        line=block.line,
    )


def _mpe_range(block: Node, faults: Faults) -> float:
    stated = block.number("pitchBendRange", _MPE_RANGE)
    whole = float(min(math.ceil(stated), _WIDEST_MPE_RANGE))
    if whole != stated:
        problem = f"MPE's bend range is whole semitones up to {_WIDEST_MPE_RANGE}, so {stated:g} is taken as {whole:g}"
        faults.warning(block.line_of("pitchBendRange"), problem, f"write {whole:g}, or leave it out")
    return whole


def read_guido(block: Node) -> GuidoSettings:
    beams: Any = block.value("beams", GuidoSettings.beams)
    return GuidoSettings(
        beams,
        block.flag("smart", GuidoSettings.smart),
        block.flag("barBreaks", GuidoSettings.bar_breaks),
        block.flag("trackComments", GuidoSettings.track_comments),
    )


def read_levels(block: Node, faults: Faults) -> tuple[tuple[str, float], ...]:
    given: dict[str, Node] = {}
    for node in block.children:
        name = node.value("name")
        if given.setdefault(name, node) is not node:
            faults.error(node.line, f"{name} already has a level, on line {given[name].line}", "keep one of the two")
    levels = tuple((name, given[name].number("velocity", usual) if name in given else usual) for name, usual in LEVELS)
    for (soft, less), (loud, more) in pairwise(levels):
        if less > more:
            problem = f"{soft} at {less:g} is louder than {loud} at {more:g}"
            faults.warning((given.get(soft) or given[loud]).line, problem, "give both a <level>, in rising order")
    return levels


def read_temperament(node: Node, faults: Faults) -> Temperament:
    root = read_key(node.value("root", "C"))
    if not node.value("file"):
        name: Any = node.value("name", "equal")
        return Temperament(name, (), root, node.line)
    if node.value("name"):
        faults.error(node.line, "the temperament has both a name and a file", "keep one of the two")
    scale: tuple[float, ...] = ()
    if path := read_path(node, "file", faults):
        from ensemble.config.scala import read_scale

        own = Faults(str(path), faults.report)
        with suppress(EnsembleError):
            scale = read_scale(path, own)
            own.hand_over()
        if own.errors or not scale:
            faults.error(node.line, f"the scale in {quoted(node.value('file'))} cannot be used", "mend that file")
    return Temperament("scala", scale, root, node.line, path)


def read_path(node: Node, setting: str, faults: Faults) -> Path | None:
    """The file that a setting names, from the ensemble file's folder."""
    if not (name := node.value(setting)):
        return None
    folder = Path(faults.file).parent
    # Windows writes backslashes, and macOS takes accents apart in file names.
    slashed = name.replace("\\", "/")
    for spelling in (name, slashed, unicodedata.normalize("NFD", slashed)):
        if os.path.isfile(folder / spelling):
            return folder / spelling
    meant = None
    with suppress(OSError, ValueError):
        meant = closest(Path(slashed).name, sorted(os.listdir((folder / slashed).parent)))
    remedy = f"did you mean {quoted(meant)}?" if meant else "give its path from the ensemble file's folder"
    faults.error(node.line_of(setting), f"there is no file {quoted(name)}", remedy)
    return None
