"""The commands and their options, as tables."""

import argparse
import re
from collections.abc import Sequence
from contextlib import suppress
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple, NoReturn

from ensemble.api.joining import JOINED_FORMATS, check_name
from ensemble.api.steps import FASTEST, FORMATS, INPUT_FORMATS, SLOWEST, USUAL_FORMATS, check_bars, file_for
from ensemble.cli import terminal
from ensemble.text import nearest
from ensemble.version import __version__


def _unknown(kind: str, name: str, choices: Sequence[str]) -> str:
    guess = nearest(name, choices)
    return f"there is no {kind} '{name}'; " + (f"did you mean {guess}?" if guess else f"use {', '.join(choices)}")


def _path(text: str) -> Path:
    if not text or "\0" in text:
        raise argparse.ArgumentTypeError(f"'{text}' is not a path; name a file or folder")
    return Path(text)


def _picture(text: str) -> Path:
    if _path(text).suffix.lower() not in (".png", ".svg"):
        raise argparse.ArgumentTypeError(f"'{text}' is not the name of a picture; end it in .png or .svg")
    return Path(text)


def _work(text: str) -> str:
    try:
        check_name(text)
    except ValueError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    return text


def _names(text: str) -> list[str]:
    if names := [name.strip() for name in text.split(",") if name.strip()]:
        return names
    raise argparse.ArgumentTypeError("the list is empty; give names with commas between them")


def _formats(text: str, known: Sequence[str] = FORMATS) -> list[str]:
    formats = _names(text.lower())
    for name in formats:
        if name not in known:
            raise argparse.ArgumentTypeError(_unknown("format", name, known))
    return formats


def _bars(text: str) -> tuple[str, str]:
    first, *last = (name.strip() for name in re.split("[-–]", text, maxsplit=1))
    bars = first, last[0] if last else first
    with suppress(ValueError):
        check_bars(*bars)
        return bars
    raise argparse.ArgumentTypeError(f"'{text}' is not a range of bars; give the first and the last, as in 17-32")


def _tempo(text: str) -> float:
    if re.fullmatch(r"\s*(\d+\.?\d*|\.\d+)\s*", text) and SLOWEST <= float(text) <= FASTEST:
        return float(text)
    remedy = f"give quarters a minute from {SLOWEST} to {FASTEST}, as in 96 or 72.5"
    raise argparse.ArgumentTypeError(f"'{text}' is not a tempo; {remedy}")


def _count(what: str, text: str) -> int:
    if re.fullmatch(r"\d{1,4}", text) and int(text):
        return int(text)
    raise argparse.ArgumentTypeError(f"'{text}' is not {what}; give 1 or more")


def _port(text: str) -> int:
    if re.fullmatch(r"[0-9]{1,5}", text) and int(text) < 1 << 16:
        return int(text)
    raise argparse.ArgumentTypeError(f"'{text}' is not a port; give a number from 1024 to 65535, or 0 for any")


_workers = partial(_count, "a number of processes")
_movement = partial(_count, "the number of a movement")

Argument = tuple[str, dict[str, Any]]


def _argument(flags: str, help: str, **settings: Any) -> Argument:
    return flags, {"help": help, **settings}


def _flag(flags: str, help: str, **settings: Any) -> Argument:
    return _argument(flags, help, action="store_true", **settings)


def _parts(help: str, nargs: str = "+") -> Argument:
    return _argument("parts", help, metavar="PARTS", nargs=nargs, type=_path)


def _output(default: str) -> tuple[Argument, ...]:
    return (
        _argument("-o --output", "output folder (default: out)", metavar="DIR", type=_path, default=Path("out")),
        _argument(
            "--to", f"any of {', '.join(FORMATS)} (default: {default})", metavar="F,F", type=_formats, action="extend"
        ),
        _flag("--parts", "with svg or pdf, also print each player's part", dest="player_parts"),
        _argument(
            "--join",
            "one score of all the movements, and with svg or pdf one part for each player",
            metavar="NAME",
            type=_work,
        ),
        _argument("--soundfont", "with wav, play the MIDI with this .sf2 or .sf3 file", metavar="FILE", type=_path),
    )


_ENSEMBLE = _argument("ensemble", "the ensemble file", metavar="ENSEMBLE", type=_path)
_MANY = "MuseData, MusicXML or kern files, or folders; a tree of movements is mirrored in the output"
_ONE = "one piece: a MuseData, MusicXML or kern file, or its part files or their folder"
_READING = (
    _argument(
        "--from",
        f"take these from folders: any of {', '.join(INPUT_FORMATS)} (default: musedata if there is any, else all)",
        dest="sources",
        metavar="F,F",
        type=partial(_formats, known=INPUT_FORMATS),
        action="extend",
    ),
    _argument("--movement", "only this movement of a file that holds several, from 1", metavar="N", type=_movement),
    _argument("--group", "MuseData group (default: sound, else score, else what the files have)", metavar="G"),
)
_FOR = _argument(
    "--for",
    'arrange for these players: a name such as "wind quintet", or a list such as "2 oboes, bassoon"',
    dest="players",
    metavar="PLAYERS",
    action="append",
)
_CONTINUO = _flag("--continuo", "add an organ or harpsichord that realises the figured bass")
_STRICT = _flag("--strict", "treat warnings as errors")
_PLAYING = (
    *_READING,
    _argument("--tempo", "opening tempo in quarters a minute; later tempos keep their ratio", metavar="N", type=_tempo),
    _flag("--plain", "notes as written: full length, no ornaments, grace notes or fermata holds"),
    _argument("--no-repeats", "play every bar once, in written order", dest="repeats", action="store_false"),
    _argument(
        "--bars", "only these bars, as in 17-32; 5@2 is bar 5 after the numbers start again", metavar="A-B", type=_bars
    ),
    _argument("--voices", "only these voices, by name or id", metavar="V,V", type=_names, action="extend"),
)
_RUNNING = (
    _STRICT,
    _argument("-j --jobs", "worker processes for many movements (default: all cores)", metavar="N", type=_workers),
    _flag("--watch", "compile again whenever an input changes, until Ctrl-C"),
)
_GUIDO = (
    _argument(
        "--guido-beams",
        "GUIDO beams: none, auto, single (the default) or multiple",
        metavar="MODE",
        type=str.lower,
        choices=("none", "auto", "single", "multiple"),
    ),
    _flag("--guido-smart", "write a GUIDO clef, key or metre only where a note follows it", default=None),
    *(
        _argument(
            f"--guido-no-{name}", help, dest=f"guido_{name}".replace("-", "_"), action="store_false", default=None
        )
        for name, help in (
            ("bar-breaks", "no new GUIDO line for each bar"),
            ("track-comments", "no GUIDO comments on tracks"),
        )
    ),
)


class Command(NamedTuple):
    #: The module of this package that carries it out, and the function there.
    action: tuple[str, str]
    help: str
    arguments: tuple[Argument, ...]
    examples: tuple[str, ...]


COMMANDS = {
    "compile": Command(
        ("compiling", "compile_parts"),
        "compile parts for the ensemble that a file describes",
        (_ENSEMBLE, _parts(_MANY), *_output("those that the ensemble file enables"), *_PLAYING, *_RUNNING),
        (
            "quartet.xml parts/",
            "quartet.xml parts/ --to midi,pdf --parts -o rehearsal",
            "quartet.xml movements/ --to pdf --join quartet",
            "quartet.xml parts/ --bars 17-32 --voices Viola --to wav --watch",
        ),
    ),
    "convert": Command(
        ("compiling", "compile_parts"),
        "compile each movement with the ensemble that init would write for it",
        (_parts(_MANY), _FOR, _CONTINUO, *_output(",".join(USUAL_FORMATS)), *_PLAYING, *_RUNNING, *_GUIDO),
        (
            "sonata.msd",
            "quartet.mxl --movement 2 --to midi",
            'quartet.mxl --for "wind quintet" --to pdf,midi --parts',
            "sonata.msd --continuo --to pdf,midi",
            "library/ --from musicxml,kern",
            "sonata.msd --to wav --soundfont piano.sf2",
            "library/ --to midi --plain --no-repeats -o analysis",
            "sonata.msd --to guido --guido-smart",
        ),
    ),
    "preview": Command(
        ("preview", "preview"),
        "show and play the music in a browser, and renew it on each save",
        (
            _parts("an ensemble file if you have one, and then MuseData, MusicXML or kern files, or folders"),
            _FOR,
            _CONTINUO,
            _argument(
                "--port", "the port on this machine (default: 8440, or any that is free)", metavar="N", type=_port
            ),
            _argument("--no-open", "only print the address", dest="open", action="store_false"),
            *_PLAYING,
        ),
        ("quartet.xml parts/", 'sonata.mxl --for "wind quintet"', "library/ --port 9000 --no-open"),
    ),
    "init": Command(
        ("authoring", "init"),
        "write an ensemble file for these parts, or for the players that you name",
        (
            _parts(f"{_ONE}; not needed with --for", "*"),
            _FOR,
            _CONTINUO,
            _argument("-o --output", "the file to write (default: standard output)", metavar="FILE", type=_path),
            _flag("--force", "replace FILE if it exists"),
            *_READING,
            _STRICT,
        ),
        ("parts/ -o quartet.xml", '--for "flute, viola, cello" -o trio.xml'),
    ),
    "check": Command(
        ("checking", "check"),
        "report every problem, and show who plays what",
        (
            _ENSEMBLE,
            _parts("files or folders of music to check it against", "*"),
            _flag("--json", "print the problems and the table as JSON"),
            *_READING,
            _STRICT,
        ),
        ("quartet.xml", "quartet.xml parts/ --strict"),
    ),
    "plot": Command(
        ("authoring", "plot"),
        "draw the notes and the contours",
        (
            _ENSEMBLE,
            _parts(_ONE),
            _argument("-o --output", "the picture: .png or .svg", metavar="FILE", type=_picture, required=True),
            *_PLAYING,
            _STRICT,
        ),
        ("quartet.xml parts/ -o opening.png --bars 1-16",),
    ),
    "schema": Command(
        ("authoring", "schema"), "print the ensemble file's XML schema, for editors", (), ("> ensemble.xsd",)
    ),
}

_DESCRIPTION = """\
Compile MuseData, MusicXML or Humdrum kern for an ensemble that you describe:
to MIDI, note lists, notation and sound."""
_EPILOG = """\
examples:
  ensemble convert parts/                  MIDI, MusicXML and Csound, in out/
  ensemble convert parts/ --for piano      the same, arranged for other players
  ensemble init parts/ -o band.xml         an ensemble file to edit
  ensemble check band.xml parts/           its problems, and who plays what
  ensemble preview band.xml parts/         see and hear it as you edit
  ensemble compile band.xml parts/         the music, as that ensemble plays it

'ensemble COMMAND --help' lists a command's options.
Exit status: 0 for success, 1 for bad input, 2 for bad usage."""


class _Parser(argparse.ArgumentParser):
    def __init__(self, **settings: Any) -> None:
        # An abbreviation that works today would break when a later option shares it.
        super().__init__(allow_abbrev=False, formatter_class=argparse.RawDescriptionHelpFormatter, **settings)

    def print_help(self, file: object = None) -> None:
        # argparse's own printing ignores a write that fails.
        terminal.emit(self.format_help())

    def error(self, message: str) -> NoReturn:
        terminal.remark(f"{self.prog}: error: {message}")
        terminal.remark(f"'{self.prog} --help' shows the usage, with examples")
        self.exit(2)


def parse(words: Sequence[str]) -> argparse.Namespace:
    """The options, with `action` saying who carries them out. Bad usage, --help and --version raise SystemExit."""
    if not words or words[0] not in COMMANDS:
        _without_command(words)
    name, *rest = words
    command = COMMANDS[name]
    parser = _Parser(
        prog=f"ensemble {name}",
        description=f"{command.help[0].upper()}{command.help[1:]}.",
        epilog="\n".join(["examples:", *(f"  ensemble {name} {example}" for example in command.examples)]),
    )
    parser.set_defaults(action=command.action)
    for flags, settings in command.arguments:
        parser.add_argument(*flags.split(), **settings)
    # Mixed parsing lets options stand among the paths, but before Python 3.12 it ignores "--".
    options, strays = parser.parse_known_args(rest) if "--" in rest else parser.parse_known_intermixed_args(rest)
    if strays and (stray := strays[0].partition("=")[0]) in ("--for", "--continuo"):
        parser.error(f"{stray} goes with init, convert and preview, which need no ensemble file")
    if strays and strays[0].startswith("-"):
        known = [flag for flags, _ in command.arguments for flag in flags.split() if flag.startswith("--")]
        parser.error(_unknown("option", strays[0].partition("=")[0], [*known, "--help"]))
    if strays:
        parser.error(f"'{strays[0]}' is one argument too many")
    if getattr(options, "player_parts", False) and not {"svg", "pdf"} & set(options.to or ()):
        parser.error("--parts prints each player's pages; add --to pdf or --to svg")
    if getattr(options, "join", None) and options.to and set(options.to).isdisjoint(JOINED_FORMATS):
        parser.error(f"--join makes one score of the movements; add one of {', '.join(JOINED_FORMATS)} to --to")
    if getattr(options, "soundfont", None) and "wav" not in (options.to or ()):
        parser.error("--soundfont gives a WAV file its sounds; add --to wav")
    if getattr(options, "players", None):
        options.players = ", ".join(options.players)
        try:
            file_for(None, options.players, options.continuo)
        except ValueError as error:
            parser.error(f"argument --for: {error}")
    elif name == "init" and not options.parts:
        parser.error('give the PARTS to write a file for, or name the players, as in --for "wind quintet"')
    return options


def _without_command(words: Sequence[str]) -> NoReturn:
    commands = "\n".join(f"  {name:9} {command.help}" for name, command in COMMANDS.items())
    parser = _Parser(
        prog="ensemble",
        usage="ensemble COMMAND [arguments] [options]",
        description=f"{_DESCRIPTION}\n\ncommands:\n{commands}",
        epilog=_EPILOG,
    )
    parser.add_argument("--version", action="store_true", help="show program's version number and exit")
    if parser.parse_known_args(words[:1])[0].version:
        terminal.say(f"ensemble {__version__}")
        parser.exit()
    if not words or words[0].startswith("-"):
        parser.error(f"a command must come first; use {', '.join(COMMANDS)}")
    parser.error(_unknown("command", words[0], list(COMMANDS)))
