"""A short way to write and read a few bars of kern."""

from fractions import Fraction

from ensemble.diagnostics import Report
from ensemble.interpret import interpret
from ensemble.interpret.path import route
from ensemble.readers.kern import read_text


def kern(*lines, spines="**kern"):
    """A file. Two blanks in a line stand for a tab, and a lone bar line or interpretation is for every spine."""
    rows, width = [spines.split()], len(spines.split())
    for line in (*lines, "*-"):
        tokens = line.split("  ")
        if len(tokens) == 1 and line[0] in "*=":
            tokens *= width
        rows.append(tokens)
        width += tokens.count("*^") + tokens.count("*+") - max(tokens.count("*v") - 1, 0)
    return "".join("\t".join(row) + "\n" for row in rows)


def read(text, report=None):
    """Without a `report` to take them, there must be no warnings."""
    own = report or Report()
    score = interpret(read_text(text, "test.krn", own))
    assert report or not own.diagnostics
    return score


def line(*tokens):
    """The part of one spine."""
    return read(kern(*tokens)).parts[0]


def played(score, part=0):
    """Each note's onset and length in quarters, and its pitch."""
    return sorted(
        (Fraction(note.onset, score.divisions), Fraction(note.duration, score.divisions), str(note.pitch))
        for note in score.parts[part].notes
        if note.kind == "note"
    )


def bars_played(score):
    """The index of each bar, in the order of play."""
    legs = route(score.form, 0, score.length)
    return [at for leg in legs for at, bar in enumerate(score.bars) if leg.start <= bar.start < leg.end]
