"""The public functions, and the handles that they return. A handle hides a model that is free to change."""

from __future__ import annotations

import operator
import os
from collections.abc import Callable, Collection, Iterable, Iterator, Sequence
from contextlib import contextmanager
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ensemble import export as exporters
from ensemble.api import pages, writing
from ensemble.api.movements import find_one
from ensemble.diagnostics import Diagnostic, EnsembleError, Report
from ensemble.readers import READERS, read_movement

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

    from ensemble import config, score
    from ensemble.arrange import Arrangement, Options
    from ensemble.export.job import Job
    from ensemble.readers.movements import Movement

FORMATS = tuple(exporters.FORMATS)
INPUT_FORMATS = tuple(READERS)
#: What is written where no ensemble file enables formats.
USUAL_FORMATS = ("midi", "musicxml", "csound")
#: The bounds of an opening tempo, in quarters a minute.
SLOWEST, FASTEST = 1, 10_000

_COLUMNS = (
    "onset", "end", "onset_seconds", "end_seconds", "key", "cents", "frequency", "velocity", "bar", "written",
)  # fmt: skip


class _Handle:
    """`warnings` and `remarks` are those of this step and of the steps that led to it. `_files` is all they read."""

    def __init__(self, files: Iterable[Path], messages: Iterable[Diagnostic] = ()) -> None:
        # The caller may change folder before exporting.
        self._files = tuple(file.absolute() for file in files)
        self._keep(messages)

    def _keep(self, messages: Iterable[Diagnostic]) -> None:
        distinct = dict.fromkeys(messages)
        self.warnings = tuple(found for found in distinct if found.severity != "note")
        self.remarks = tuple(found for found in distinct if found.severity == "note")


class Ensemble(_Handle):
    """An ensemble file, from `load`. `voices` holds the names of its voices, and `formats` those that it enables."""

    def __init__(self, model: config.Ensemble, files: Iterable[Path], messages: Iterable[Diagnostic]) -> None:
        super().__init__(files, messages)
        self._model = model
        self.voices = tuple(voice.name for voice in model.voices)
        self.formats = model.formats


class Score(_Handle):
    """One movement, from `read`. It has a `name`, a `title`, and the names of its `parts`."""

    def __init__(self, model: score.Score, movement: Movement, messages: Iterable[Diagnostic]) -> None:
        super().__init__(movement.files, messages)
        self._model = model
        self.name = movement.name
        self.title = model.title
        self.parts = tuple(part.label for part in model.parts)


class Compilation(_Handle):
    """A score given to an ensemble's voices, from `compile`. Its `warnings` grow as `export` and `notes` find more."""

    def __init__(
        self,
        score: Score,
        ensemble: Ensemble,
        arrangement: Arrangement,
        options: Options,
        messages: Iterable[Diagnostic],
    ) -> None:
        super().__init__((*ensemble._files, *score._files), messages)
        self._name = score.name
        self._arrangement = arrangement
        self._options = options
        self._formats = ensemble.formats

    def export(
        self,
        folder: str | os.PathLike[str],
        *,
        formats: Iterable[str] | None = None,
        player_parts: bool = False,
        soundfont: str | os.PathLike[str] | None = None,
        strict: bool = False,
    ) -> list[Path]:
        """Write the files of `formats` into `folder`, all of them or none, and return their paths."""
        font = None if soundfont is None else Path(soundfont)
        # The orchestra is read now, and may include more than it did when the ensemble was loaded.
        inputs = writing.identities(filter(None, (*self._files, *_named_files(self._arrangement.ensemble), font)))
        return export(self, Path(folder), self._name, formats, player_parts, strict, inputs, sound_font=font)

    def notes(self) -> NDArray[np.void]:
        """The notes as they sound: a structured array with one row for each, in order of onset."""
        import numpy as np

        with working_on(self) as job:
            played = job.performance.notes
        voices = np.array([voice.name for voice in self._arrangement.ensemble.voices], str)
        instruments = np.array([instrument.name for instrument in self._arrangement.ensemble.instruments], str)
        columns = {
            "voice": voices[played["voice"]],
            "instrument": instruments[played["instrument"]],
            **{name: played[name] for name in _COLUMNS},
        }
        table = np.empty(len(played), [(name, column.dtype) for name, column in columns.items()])
        for name, column in columns.items():
            table[name] = column
        return table


def load(path: str | os.PathLike[str]) -> Ensemble:
    """Read an ensemble file and check all its rules."""
    from ensemble.config import load_file

    step = _Handle([Path(path)])
    with reporting(step) as report:
        try:
            model = load_file(Path(path), report)
        except EnsembleError:
            _refuse_music(Path(path))
            raise
    return Ensemble(model, (*step._files, *_named_files(model)), said(step))


def _refuse_music(path: Path) -> None:
    """MusicXML may end in .xml too, so the two are easily given in the wrong order."""
    from ensemble.readers.choosing import NAMES
    from ensemble.readers.recognising import recognise

    if format := recognise(path).format:
        remedy = "give an ensemble file before the music, or use `ensemble convert`, which needs none"
        Report().fatal(str(path), 0, f"this is {NAMES[format]}, and not an ensemble file", remedy)


def _named_files(model: config.Ensemble) -> Iterator[Path]:
    yield from filter(None, (model.note_list.orchestra, model.temperament.file, model.midi.sound_font))
    if model.note_list.orchestra:
        from ensemble.export.csound.orchestra import needed_files

        yield from needed_files(model.note_list.orchestra)


def read(
    *paths: str | os.PathLike[str],
    group: str | None = None,
    formats: Iterable[str] | None = None,
    movement: int | None = None,
) -> Score:
    """Read one piece: a MuseData, MusicXML or kern file, a folder of its part files, or the part files themselves.

    `formats` are those to take from a folder. `movement` takes one movement, from 1, of a file that holds several.
    """
    if not paths:
        raise TypeError("read() needs the path of a file or folder")
    if movement is not None and operator.index(movement) < 1:
        raise ValueError(f"movements count from 1, so there is no movement {movement}")
    chosen = () if formats is None else known(formats, INPUT_FORMATS)
    if formats is not None and not chosen:
        raise ValueError(f"formats is empty; the formats are {', '.join(INPUT_FORMATS)}")
    search = _Handle(())
    with reporting(search) as report:
        found = find_one([Path(path) for path in paths], report, chosen)
    return read_found(found, group, movement, said(search))


def read_found(found: Movement, group: str | None, number: int | None, messages: Iterable[Diagnostic] = ()) -> Score:
    """`number` is that of the only movement to take from it."""
    from ensemble.interpret import interpret
    from ensemble.interpret.extracting import one_movement

    step = _Handle((), messages)
    with reporting(step) as report:
        model = read_movement(found, report, group)
        model = interpret(model if number is None else one_movement(model, number, report))
        if len(model.movements) > 1:
            fact = f"the {len(model.movements)} movements of a file stay one piece"
            report.note(model.file, 0, fact, "take one with --movement N")
    return Score(model, found, said(step))


def default_ensemble(score: Score, players: str | None = None, continuo: bool = False, **guido: object) -> Ensemble:
    """The ensemble that `init` writes for the score or the `players`, with some of its GUIDO settings replaced."""
    from dataclasses import replace

    from ensemble.config import draft

    step = _Handle((), said(score))
    with reporting(step) as report:
        model = draft.default_ensemble(score._model, report, file_for(score, players, continuo))
    settings = replace(model.guido, **guido)  # type: ignore[arg-type]
    return Ensemble(replace(model, formats=USUAL_FORMATS, guido=settings), (), said(step))


def file_for(score: Score | None, players: str | None, continuo: bool = False) -> str:
    """What `init` writes for the score or the `players`. Raises `ValueError` if those are not understood."""
    if score and players is None:
        from ensemble.config.draft import draft

        return draft(score._model, continuo=continuo)
    from ensemble.config.casting import cast
    from ensemble.config.continuo import HARPSICHORD, continuo_of
    from ensemble.config.short_draft import short_draft

    keyboard = continuo_of(score._model, cast(score._model))[1] if score and continuo else HARPSICHORD
    return short_draft(players or "", keyboard if continuo else None)


def compile(
    score: Score,
    ensemble: Ensemble | None = None,
    *,
    players: str | None = None,
    continuo: bool = False,
    tempo: float | None = None,
    plain: bool = False,
    repeats: bool = True,
    bars: tuple[int | str, int | str] | None = None,
    voices: Iterable[str] | None = None,
) -> Compilation:
    """Give the parts of `score` to the voices of `ensemble`, or of the one that `ensemble init` would write.

    With `players`, such as "wind quintet" or "2 oboes, bassoon", the music is arranged for those instead.
    `continuo` adds a keyboard that realises the figured bass.
    """
    from ensemble.arrange import Options, arrange

    if not isinstance(score, Score) or not isinstance(ensemble, Ensemble | None):
        raise TypeError("compile() takes a score from read(), and then an ensemble from load()")
    if players is not None and ensemble is not None:
        raise TypeError("compile() takes an ensemble or players, and not both")
    if continuo and ensemble is not None:
        raise TypeError('compile() takes an ensemble or continuo; in the file, write <source continuo="keyboard"/>')
    if not isinstance(players, str | None):
        raise TypeError('players must be one text, such as "wind quintet" or "2 oboes, bassoon"')
    if tempo is not None and not SLOWEST <= tempo <= FASTEST:
        raise ValueError(f"tempo must be from {SLOWEST} to {FASTEST} quarters a minute, not {tempo}")
    if bars is not None:
        check_bars(*bars)
    ensemble = ensemble or default_ensemble(score, players, continuo)
    step = _Handle((), (*said(ensemble), *said(score)))
    with reporting(step) as report:
        chosen = None if voices is None else _names(voices)
        options = Options(tempo, plain, repeats, bars, chosen)
        arrangement = arrange(score._model, ensemble._model, options, report)
    return Compilation(score, ensemble, arrangement, options, said(step))


def check_bars(first: int | str, last: int | str) -> None:
    from ensemble.score.bars import BarName

    if BarName.of(first).follows(BarName.of(last)):
        raise ValueError(f"bars must be the first and then the last, not {first, last}")


def export(
    compilation: Compilation,
    folder: Path,
    name: str,
    formats: Iterable[str] | None,
    player_parts: bool,
    strict: bool,
    inputs: Collection[writing.Identity],
    *,
    sound_font: Path | None = None,
    rival: Callable[[str], str | None] | None = None,
    progress: Callable[[float], None] | None = None,
) -> list[Path]:
    files = render(compilation, formats, player_parts, progress, sound_font, name)
    return put(files, [compilation], folder, name, strict, inputs, rival)


def put(
    files: dict[str, bytes],
    compilations: Sequence[Compilation],
    folder: Path,
    name: str,
    strict: bool,
    inputs: Collection[writing.Identity],
    rival: Callable[[str], str | None] | None = None,
) -> list[Path]:
    """Write all the files or none, and none over one of the `inputs`. Pages that they leave over are removed.

    In a batch, `rival` takes the ending of a file's name, and says what is wrong if another movement could give it too.
    """
    if strict and (warnings := dict.fromkeys(found for one in compilations for found in one.warnings)):
        raise EnsembleError(as_errors(warnings))
    with reporting(compilations[0]) as report:
        if rival and (problem := next(filter(None, map(rival, files)), None)):
            report.fatal(compilations[0]._arrangement.score.file, 0, problem, "rename one of them")
        files = {ending: pages.sealed(name, ending, data) for ending, data in files.items()}
        # Another movement of the batch may be writing under a rival name at this moment.
        old = [ending for ending in pages.left_over(folder, name, files, report) if not (rival and rival(ending))]
        stale = [folder / f"{name}{ending}" for ending in old]
        return writing.write(writing.named(folder, name, files), inputs, report, stale)


def render(
    compilation: Compilation,
    formats: Iterable[str] | None,
    player_parts: bool = False,
    progress: Callable[[float], None] | None = None,
    sound_font: Path | None = None,
    name: str = "",
) -> dict[str, bytes]:
    """The contents of the files of `formats`, by the ending that follows the `name` in theirs."""
    wanted = compilation._formats if formats is None else known(formats, FORMATS)
    with working_on(compilation, player_parts, progress, sound_font) as job:
        if formats is None and not wanted:
            remedy = "enable one in it, or name the formats to write (--to midi)"
            job.report.fatal(job.ensemble.file, 1, "the ensemble enables no format", remedy)
        if exporters.PRINTED.intersection(wanted):
            job = for_print(job, compilation, f"{name}.wav" if "wav" in wanted else "")
        return {ending: data for format in wanted for ending, data in exporters.render(job, format).items()}


def for_print(job: Job, compilation: Compilation, recording: str = "") -> Job:
    """The job with all that the formats for reading from need."""
    from dataclasses import replace

    job = replace(job, said=said(compilation), recording=recording)
    if not job.score.keyboard:
        return job
    from ensemble.arrange.keyboard import on_its_staves

    printed = on_its_staves(compilation._arrangement, compilation._options, job.report)
    return replace(job, on_paper=printed and replace(job, score=printed.score, ensemble=printed.ensemble))


def prepare(sources: Iterable[str], formats: Iterable[str]) -> None:
    """Import what compiling from `sources` to `formats` needs, so that processes forked afterwards have it."""
    modules = [
        "config.draft",
        "interpret",
        "arrange",
        "export.job",
        *(f"export.{exporters.FORMATS[format][0]}" for format in formats),
    ]
    for module in modules:
        import_module(f"ensemble.{module}")
    for source in sources:
        import_module(READERS[source])


def inputs(handle: _Handle) -> tuple[Path, ...]:
    """The files that were read for it, or that it names."""
    return handle._files


def said(handle: _Handle) -> tuple[Diagnostic, ...]:
    """Its warnings, and then its notes."""
    return (*handle.warnings, *handle.remarks)


def as_errors(diagnostics: Iterable[Diagnostic]) -> tuple[Diagnostic, ...]:
    """What `--strict` makes of them."""
    return tuple(found._replace(severity="error") if found.severity == "warning" else found for found in diagnostics)


@contextmanager
def reporting(handle: _Handle) -> Iterator[Report]:
    """A report for one step. Its warnings join the handle's, and an error is raised with all of them."""
    report = Report()
    try:
        yield report
        report.stop_on_error()
    except EnsembleError as error:
        raise EnsembleError(tuple(dict.fromkeys((*handle.warnings, *error.diagnostics)))) from None
    handle._keep((*said(handle), *report.diagnostics, *report.remarks))


@contextmanager
def working_on(
    compilation: Compilation,
    player_parts: bool = False,
    progress: Callable[[float], None] | None = None,
    sound_font: Path | None = None,
) -> Iterator[Job]:
    """Each call has a job of its own, so that a format that fails does not fail the next."""
    from dataclasses import replace

    from ensemble.export.job import Job, unwatched

    score, ensemble = compilation._arrangement
    if sound_font:
        ensemble = replace(ensemble, midi=replace(ensemble.midi, sound_font=sound_font))
    with reporting(compilation) as report:
        yield Job(score, ensemble, report, compilation._options.plain, player_parts, progress or unwatched)


def known(formats: Iterable[str], choices: Collection[str]) -> tuple[str, ...]:
    names = _names(formats)
    if unknown := [name for name in names if name not in choices]:
        raise ValueError(f"there is no format {unknown[0]!r}; the formats are {', '.join(choices)}")
    return names


def _names(names: Iterable[str]) -> tuple[str, ...]:
    return (names,) if isinstance(names, str) else tuple(dict.fromkeys(map(str, names)))
