"""The function tables and macros of a user's score. All else in it gives way to the note list."""

import re
from bisect import bisect_right
from collections.abc import Collection, Iterator
from itertools import accumulate

from ensemble.diagnostics import Report
from ensemble.export.csound.includes import DEFINITION, STRING, Includes, Passage, uncommented

#: A directive, either end of a loop, or what stands on the rest of a line.
_ENTRY = re.compile(
    rf"(?P<frame>{DEFINITION}|#[ \t]*(?:ifn?def|undef)\s+\w+|#[ \t]*(?:else|end(?:if)?)\b|#include.*|\{{.*|\}})"
    rf"|(?=\S)(?:{STRING}|[^\s{{}}]|[ \t]+(?=[^\s{{}}]))+"
)
#: Tables, and the seed of their random numbers. `f 0` makes no table, and only keeps Csound running.
_KEPT = re.compile(r"f(?!\s*0+\.?0*(?:\s|$))(?![a-z])|y\s*\d*$")
_NOTE = re.compile(r'i\s*-?(\d+|"[^"\n]*")')
_MACRO = re.compile(r"\$(\w+)")
#: What a user may miss. Nobody misses the end of a section or of the score.
_TIMING = re.compile(r"[abBqrtv](?![a-z])")


def kept_tables(score: Passage, includes: Includes, ours: Collection[int], report: Report) -> str:
    """The score with its included files, and without what is not kept. `ours` are the note list's instruments."""
    # Its own comments are about its notes. Those of an included file may be the credits of its tables.
    passages = list(includes.follow(score._replace(text=uncommented(score.text))))
    starts = [0, *accumulate(len(passage.text) for passage in passages)]
    text = "".join(passage.text for passage in passages)
    known = set(map(str, ours))
    pieces, done, keeping = [], 0, False
    for found in _ENTRY.finditer(uncommented(text)):
        if found["frame"]:
            continue
        # A line that starts no statement carries on the one before it.
        index = bisect_right(starts, found.start()) - 1
        if statements := list(_statements(found[0], includes, set())):
            included = passages[index].file != score.file
            keeping = all(_KEPT.match(one) or (included and _starts_effect(one, ours)) for one in statements)
        if not keeping:
            pieces.append(text[done : found.start()])
            done = found.end()
            for statement in statements:
                _tell(statement, passages[index].place(found.start() - starts[index]), known, report)
    return "".join(f"{line.rstrip()}\n" for line in "".join([*pieces, text[done:]]).split("\n") if line.strip())


def _statements(entry: str, includes: Includes, seen: set[str]) -> Iterator[str]:
    """The statements that an entry starts. A macro may stand for several."""
    if not (macro := _MACRO.match(entry)):
        if entry[0].isalpha() or entry[0] == "#":
            yield entry
    elif macro[1] not in seen and len(seen) < 100:
        seen.add(macro[1])
        for found in _ENTRY.finditer("\n".join(includes.macros.get(macro[1], ()))):
            if not found["frame"]:
                yield from _statements(found[0], includes, seen)


def _starts_effect(statement: str, ours: Collection[int]) -> bool:
    """A main score's notes are the piece that ours replaces, but a file that it includes is part of the set-up."""
    note = _NOTE.match(statement)
    return note is not None and not (note[1].isdecimal() and int(note[1]) in ours)


def _tell(statement: str, place: tuple[str, int], known: set[str], report: Report) -> None:
    """Speak of a statement that is left out, and once of each instrument that is not `known`."""
    if (note := _NOTE.match(statement)) and note[1] not in known:
        known.add(note[1])
        problem = f"this score starts instrument {note[1]}, and only its function tables are kept"
        report.warning(
            *place, problem, f"if it is an effect, start it in the orchestra with: schedule {note[1]}, 0, -1"
        )
    elif _KEPT.match(statement):
        problem = "this macro holds more than function tables, so it is left out together with its tables"
        report.warning(*place, problem, "move the tables out of the macro")
    elif _TIMING.match(statement):
        fact = f"the score's {statement[0]} statement would change when the notes sound, so it is left out"
        report.note(*place, fact, "to set the tempo or play an excerpt, use --tempo and --bars")
