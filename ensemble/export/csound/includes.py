"""The files that an orchestra brings in, found as Csound 6 finds them."""

import os
import re
from collections.abc import Iterator
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from ensemble import limits
from ensemble.diagnostics import EnsembleError, Report
from ensemble.text import decode, read_bytes

STRING = r'"(?:[^"\\\n]|\\.)*"'
#: Strings come first, so that a semicolon in one starts no comment.
_STRING_OR_COMMENT = re.compile(rf"({STRING})|;.*|//.*|/\*[\s\S]*?(?:\*/|\Z)")
DEFINITION = r"#[ \t]*define\s+(?P<macro>\w+)(?:\([^)\n]*\))?\s*#(?P<value>(?:\\#|[^#])*+)#"
#: A directive may stand anywhere on its line, and any sign may take the place of the quotes around a file's name.
_DIRECTIVE = re.compile(
    rf"{STRING}|{DEFINITION}"
    r"|#include(?P<with_macros>str)?\s*(?P<quote>[^\w\s])(?P<name>[^\n\0]{1,4096}?)(?P=quote)"
)
_MACRO = re.compile(r"\$(\w+)\.?")
_GUARD = re.compile(r"#ifn?def\b")
_MACRO_OPTION = re.compile(r'--[os]macro:(\w+)="?([^\s"]+)')
_FOLDER_OPTION = re.compile(r'(")?--env:(\w+)\+?=("[^"\n]*"|(?(1)[^"\n]*|\S*))')
#: The rest of a statement that reads sound, tables or code from a file, and of one that writes a file.
_READING = re.compile(
    r"(?:^[ \t]*f[ \t]*\d|\b(?:diskin2?|soundin|mp3in|ftgen\w*|sfload|fluidLoad|p?convolve|compileorc|compilecsd)\b).*",
    re.MULTILINE,
)
_WRITING = re.compile(r"\b(?:fout|fprint|ftsave|ftaudio|dumpk|soundout).*")
_DEEPEST = 100
_MOST_INCLUDES = 1000
_MOST_SPELLINGS = 100


class Passage(NamedTuple):
    """A stretch of one file, from this line on."""

    file: Path
    line: int
    text: str

    def place(self, offset: int) -> tuple[str, int]:
        """The file and the line of a character of the text."""
        return str(self.file), self.line + self.text.count("\n", 0, offset)


def uncommented(text: str) -> str:
    """The text with blanks for its comments, so that all else keeps its place."""
    return _STRING_OR_COMMENT.sub(lambda found: found[1] or re.sub(".", " ", found[0]), text)


class Includes:
    """Follows the #include lines of one orchestra. A fault goes to the report, and the rest is still followed."""

    def __init__(self, orchestra: Path, options: str, report: Report) -> None:
        self.report = report
        #: Each place where a file was looked for. One that appears at an empty place changes the orchestra too.
        self.places: dict[Path, None] = {}
        self._home = orchestra.parent
        self._options = uncommented(options)
        #: Every value that a macro is given, since only Csound can tell which side of an #ifdef counts.
        self.macros = {name: [value] for name, value in _MACRO_OPTION.findall(self._options)}
        self._count = self._size = 0

    def follow(self, passage: Passage, above: tuple[str, ...] = ()) -> Iterator[Passage]:
        """The text in the order in which Csound reads it, with each included file in the place of its directive."""
        file, line, text = passage
        above = (*above, os.path.realpath(file))
        done = 0
        for found in _DIRECTIVE.finditer(uncommented(text)):
            if found["macro"]:
                self.macros.setdefault(found["macro"], []).append(found["value"].strip())
            elif found["name"]:
                yield Passage(file, line, text[done : found.start()])
                line += text.count("\n", done, found.start())
                yield from self._include(found, Passage(file, line, found[0]), above)
                line, done = line + found[0].count("\n"), found.end()
        yield Passage(file, line, text[done:])

    def find_data(self, text: str) -> None:
        """Add the places of the sounds and tables that `text` reads, where their names stand in the statement."""
        text = uncommented(text)
        read, written = (re.findall(STRING, "\n".join(kind.findall(text))) for kind in (_READING, _WRITING))
        for name in sorted({*read} - {*written}):
            self._find(name[1:-1], self._home, "SSDIR", "SFDIR", "SADIR", "INCDIR")

    def _include(self, found: re.Match[str], directive: Passage, above: tuple[str, ...]) -> Iterator[Passage]:
        place = (str(directive.file), directive.line)
        names = self._spellings(found["name"]) if found["with_macros"] else [found["name"]]
        files = [file for name in names if (file := self._find(name, directive.file.parent, "INCDIR"))]
        passages = [passage for file in files for passage in self._open(file, place, above)]
        if len(names) != 1:
            fact = f"macros decide which file {found['name']} is, so it is left for Csound to find"
            self.report.note(*place, fact, "to play the .csd, name its folder with --env:INCDIR=FOLDER")
        elif not files:
            problem = f"the included file {names[0]} is not beside this one, and is left for Csound to find"
            self.report.warning(*place, problem, "move it there, or add its folder to INCDIR")
        yield from passages if len(names) == 1 and files else [directive]

    def _open(self, file: Path, place: tuple[str, int], above: tuple[str, ...]) -> Iterator[Passage]:
        self._count += 1
        if len(above) <= _DEEPEST and self._count <= _MOST_INCLUDES and self._size <= limits.FILE_BYTES:
            try:
                text = decode(read_bytes(file, self.report))
            except EnsembleError:
                return
            self._size += len(text)
            if os.path.realpath(file) not in above:
                yield from self.follow(Passage(file, 1, f"{text}\n"), above)
                return
            if _GUARD.search(uncommented(text)):
                return  # Csound comes back to it, and its #ifndef then skips all of it.
        problem = "the orchestra's #include lines go round in a circle or bring in too much"
        self.report.error(*place, problem, "include each file once")

    def _spellings(self, written: str) -> list[str]:
        """The names that the macros in it can give."""
        names = [written]
        for name in islice(names, _MOST_SPELLINGS):
            if use := _MACRO.search(name):
                values = self.macros.get(use[1], [])[:_MOST_SPELLINGS]
                names += [f"{name[: use.start()]}{value[:4096]}{name[use.end() :]}" for value in values]
        return [name for name in dict.fromkeys(names) if not _MACRO.search(name)]

    def _find(self, name: str, beside: Path, *variables: str) -> Path | None:
        """Csound's current folder is the orchestra's for `wav`, and the user's own when they run it themselves."""
        folders = [Path(), *(folder for variable in variables for folder in self._listed(variable))]
        for folder in (beside, *(current / folder for current in (self._home, Path()) for folder in folders)):
            place = folder / name.replace("\\", "/")
            self.places[place] = None
            if os.path.isfile(place):
                return place
        return None

    def _listed(self, variable: str) -> list[Path]:
        """The folders in one of Csound's variables. The last is searched first."""
        given = [value.strip('"') for _, name, value in _FOLDER_OPTION.findall(self._options) if name == variable]
        names = re.split(f"[;{os.pathsep}]", ";".join([os.environ.get(variable, ""), *given]))
        return [Path(name) for name in reversed(names) if name]
