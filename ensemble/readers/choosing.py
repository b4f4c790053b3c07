"""Which reader gets each file, and which formats are taken from a folder that holds several."""

from collections import Counter
from collections.abc import Callable, Collection, Mapping
from importlib import import_module
from pathlib import Path
from typing import TYPE_CHECKING

from ensemble.diagnostics import EnsembleError, Report
from ensemble.readers.movements import Finder, Folder, Movement, Walk
from ensemble.readers.recognising import ENDINGS, Peek, Sight, recognise, start_of
from ensemble.text import counted

if TYPE_CHECKING:
    from ensemble.readers.foreign import Foreign

#: What messages call each format.
NAMES = {"musedata": "MuseData", "musicxml": "MusicXML", "kern": "kern"}


class Choice:
    """The decisions of one search. `formats` are those that the user chose, and `current` drops earlier output."""

    def __init__(
        self, readers: Mapping[str, str], formats: Collection[str], current: Callable[[list[Movement]], list[Movement]]
    ) -> None:
        self._readers, self._formats, self._current = readers, formats, current
        self._sights: dict[Path, Sight] = {}
        #: What was met in the tree or archive that is being searched: MusicXML and kern, and all other files.
        self._music: dict[Path, str] = {}
        self._others: list[Path] = []

    def named(self, folder: Folder, report: Report) -> list[Movement]:
        """Files that were named outright are read whatever formats were chosen."""
        return self._among(folder, self._readers, report)

    def within(self, path: Path, walk: Walk, report: Report) -> list[Movement]:
        """The movements to take from a tree or an archive. It is an error if there are none."""
        self._sights, self._music, self._others = {}, {}, []
        found = self._chosen(walk, report) if self._formats else self._usual(walk, report)
        if not self._current(found):
            self._refuse(path, report)
        return found

    def _usual(self, walk: Walk, report: Report) -> list[Movement]:
        """MuseData shuts out the other formats, unless all of it is our earlier output."""
        said = Report()
        try:
            found = walk(self._finder(["musedata"]), said)
        except EnsembleError:
            report.absorb(said)
            raise
        passed = {path: format for path, format in self._music.items() if format != "musedata"}
        if passed and all(movement.ours for movement in found):
            everything = self._current(walk(self._finder(self._readers), wider := Report()))
            if all(movement.format != "musedata" for movement in everything):
                report.absorb(wider)
                return everything
        report.absorb(said)
        if sources := {path: format for path, format in passed.items() if not self._sights[path].ours}:
            verb = "is" if len(sources) == 1 else "are"
            formats = ",".join(format for format in self._readers if format in ("musedata", *sources.values()))
            fact = f"{_counted(sources)} {verb} passed over, because there is MuseData here too"
            report.note(str(next(iter(sources))), 0, fact, f"add --from {formats} to read all, or name the files")
        return found

    def _chosen(self, walk: Walk, report: Report) -> list[Movement]:
        found = walk(self._finder(self._formats), report)
        if any(movement.ours for movement in found):
            # What we wrote may have its source in a format that was not chosen.
            rest = walk(self._finder(self._readers.keys() - self._formats), Report())
            return [one for one in self._current([*found, *rest]) if one.format in self._formats] or found
        return found

    def _finder(self, formats: Collection[str]) -> Finder:
        return Finder(lambda folder, report: self._among(folder, formats, report), self.is_archive)

    def is_archive(self, path: Path, peek: Peek) -> bool:
        """An .mxl may have been renamed, and is still one score."""
        return path.suffix.lower() == ".zip" and not self._sight(path, peek).format

    def _sight(self, path: Path, peek: Peek) -> Sight:
        if path not in self._sights:
            self._sights[path] = recognise(path, peek)
        return self._sights[path]

    def _among(self, folder: Folder, formats: Collection[str], report: Report) -> list[Movement]:
        files: dict[str, list[Path]] = {format: [] for format in self._readers}
        for path in folder.files:
            if format := self._format(path, folder, report):
                files[format].append(path)
        self._music |= {path: format for format in files if format != "musedata" for path in files[format]}
        self._others += (path for path in folder.files if path not in self._music)
        movements: list[Movement] = []
        for format, paths in files.items():
            if paths and format == "musedata" and format in formats:
                movements += import_module(self._readers[format]).movements_among(folder._replace(files=paths), report)
            elif paths and format in formats:
                from ensemble.readers.extracts import movements_of

                movements += movements_of(format, {path: self._sights[path] for path in paths}, folder, report)
        return movements

    def _format(self, path: Path, folder: Folder, report: Report) -> str:
        """Content goes before the ending. MuseData has no sure mark, so its finder gets what nothing else claims."""
        sight, ending = self._sight(path, folder.peek), path.suffix.lower()
        promised = ENDINGS.get(ending, "musicxml" if ending == ".xml" and folder.named else "")
        if sight.format or not (promised or folder.named):
            return sight.format or "musedata"
        if import_module(self._readers["musedata"]).is_musedata(path, folder):
            return "musedata"
        from ensemble.readers.foreign import ENSEMBLE, other_xml

        other = self._foreign(path, folder.peek) or (other_xml(sight.root) if sight.root and folder.named else None)
        if not other:
            return promised or "musedata"
        if folder.named:
            report.error(str(path), 0, f"this is {other.what}", other.remedy)
        elif other != ENSEMBLE:
            report.note(str(path), 0, f"this is {other.what}, and is passed over", other.remedy)
        return ""

    def _foreign(self, path: Path, peek: Peek) -> "Foreign | None":
        from ensemble.readers.foreign import by_ending, by_root, by_start

        root = self._sight(path, peek).root
        return by_root(root) or by_start(peek(path, 4096) or b"") or by_ending(path.suffix.lower())

    def _refuse(self, path: Path, report: Report) -> None:
        from ensemble.readers.foreign import SCORES

        wanted = _listed([NAMES[format] for format in self._formats or self._readers], "or")
        place = "folder" if path.is_dir() else "archive"
        problem = f"no {wanted if self._formats else 'music'} was found in this {place}"
        remedy = f"give one that holds {wanted}"
        unchosen = {file: one for file, one in self._music.items() if self._formats and one not in self._formats}
        # A file in an archive is not on the disk, so it is known by its name alone.
        others = ((self._foreign(file, start_of), file) for file in self._others)
        scores = [(SCORES.index(other), file) for other, file in others if other in SCORES]
        if unchosen:
            problem, remedy = f"{problem}, only {_counted(unchosen)}", "change --from, or leave it out"
        elif any(self._sights[file].ours for file in self._music):
            problem, remedy = f"{problem}, apart from earlier output", "name that or its folder to have it read"
        elif scores:
            index, file = min(scores)
            problem = f"{problem} that can be read, and {file.relative_to(path)} is {SCORES[index].what}"
            remedy = SCORES[index].remedy
        report.error(str(path), 0, problem, remedy)


def _counted(files: Mapping[Path, str]) -> str:
    counts = Counter(files.values()).items()
    return _listed([counted(count, f"{NAMES[format]} file") for format, count in counts], "and")


def _listed(names: list[str], word: str) -> str:
    return f" {word} ".join(filter(None, (", ".join(names[:-1]), names[-1])))
