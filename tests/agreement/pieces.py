"""Random music and random ensembles for it."""

from fractions import Fraction

from tests.support import direction, ensemble_xml, movement, note, part

#: For each bar, words at its start, words at its end, and the bar line after it.
FORMS = (
    "| | | | | | | |",
    "| | =:| | | =:|",
    "| |: | start-end1 :|,stop-end1,start-end2 stop-end2 | |",
    "| start-end1 | :|,stop-end1,start-end2 | disc-end2 | :|",
    "| | = Trio+| | :| | D.C.+|",
    "| start-end1 :|,stop-end1,start-end2 stop-end2 Trio+| D.C.+= Coda+| |",
    "=:| | =:| Trio+| | D.C.+|",
    "| segno+| Fine+= | | D.S.+|",
    "| start-end1,2 :|,stop-end1,start-end3 stop-end3 | |",
)
RHYTHMS = ((12,), (4, 4, 4), (8, 4), (4, 8), (2, 2, 4, 2, 2), (6, 2, 4), (1, 1, 2, 8))
TRANSPOSITIONS = ("", "", "", "X:-6", "X:-23", "X:-40", "X:1000")


def _line(chance, octave, before, *, wedges, **columns):
    """One bar of 3/4. `before` holds the pitch that is tied into it, and is given the one that is tied out."""
    records, rhythm = [], chance.choice(RHYTHMS)
    hairpin = chance.choice(((0, 15), (15, 0))) if wedges and chance.random() < 0.3 else None
    for index, duration in enumerate(rhythm):
        pitch = chance.choice("CDEFGA") + chance.choice(("", "", "", "#", "f")) + str(octave)
        pitch = before.pop() if before else "rest" if chance.random() < 0.15 else pitch
        tie = pitch != "rest" and chance.random() < 0.15
        before += [pitch] * tie
        marks = chance.choice(("pp", "p", "mf", "f", "ff")) if pitch != "rest" and chance.random() < 0.15 else ""
        marks = marks if columns.get("staff", 1) == 1 == columns.get("track", 1) else ""
        slur = "" if len(rhythm) < 3 else "(" if index == 0 else ")" if index == len(rhythm) - 1 else ""
        records.append(note(pitch, duration, marks + slur, tie=tie, **columns))
    if wedges and chance.random() < 0.1:
        records.insert(0, direction("D", chance.choice(("cresc.", "dim."))))
    return [direction("E", value=hairpin[0]), *records, direction("F", value=hairpin[1])] if hairpin else records


def music(chance, *, wedges=False):
    """Two single lines, a keyboard and a part that two players share, with no accidental printed."""
    bars = chance.choice(FORMS).replace("end1,2", "end1;2").split()
    keys = {0: chance.randint(-4, 4), chance.randrange(1, len(bars)): chance.randint(-4, 4)}
    tempos = {chance.randrange(len(bars)): chance.choice(("Adagio", "Presto", "rit.", "a tempo")) for _ in range(2)}
    parts = []
    for name, more, lines in (
        ("One", f"C:4 {chance.choice(TRANSPOSITIONS)}", [(5, {})]),
        ("Two", f"C:22 {chance.choice(TRANSPOSITIONS)}", [(3, {})]),
        ("Keys", "C1:4 C2:22", [(4, {"staff": 1}), (3, {"staff": 2})]),
        ("Pair", "C:4 I:2", [(5, {"track": 1}), (4, {"track": 2})]),
    ):
        records, tied = [], [[] for _ in lines]
        for index, bar in enumerate(bars):
            words, _, flags = bar.rpartition("+")
            records += [f"$  K:{keys[index]}"] if index and index in keys else []
            records += [f"$  D:{words}"] if words in ("Trio", "Coda") else [direction("A")] if words == "segno" else []
            records += [direction("D", tempos[index])] if index in tempos else []
            records += [direction("D", chance.choice(("pizz.", "arco")))] if chance.random() < 0.1 else []
            for (octave, columns), before in zip(lines, tied, strict=True):
                first = before is tied[0]
                records += ["back  12"] * (not first) + _line(
                    chance, octave, before, wedges=wedges and first, **columns
                )
            records += [direction("B", words)] if words in ("D.C.", "D.S.", "Fine") else []
            style = "mdouble" if flags.startswith("=") else "measure"
            flags = "" if flags == "|" else flags.lstrip("=").replace(",", " ").replace(";", ",")
            records.append(f"{style} {index + 2:<8}{flags}".rstrip())
        parts.append(part(records, name=name, attributes=f"K:{keys[0]} Q:4 T:3/4 {more} D:Andante"))
    return movement(*parts), len(bars)


def ensemble(chance, bars, *, segments=False, temperament="equal"):
    """Voices with spans that may overlap, doublings, transpositions and shared staves."""
    voices = []
    for number in range(1, chance.randint(2, 5)):
        inside = ""
        for _ in range(chance.choice((1, 1, 2, 3))):
            position = chance.randint(1, 4)
            chosen = {3: ("", 'staff="1"', 'staff="2"'), 4: ("", 'track="1"', 'track="2"')}.get(position, ("",))
            start, end = sorted(Fraction(time, 2) for time in chance.sample(range(6 * bars + 1), 2))
            inside += f'<source part="{position}" {chance.choice(chosen)}'
            inside += f' startTime="{start}" endTime="{end}"' * (chance.random() < 0.7)
            inside += f' transpose="{chance.randint(-9, 13)}"' * (chance.random() < 0.5)
            inside += f' soundingOctave="{chance.choice((-1, 1))}"' * (chance.random() < 0.15) + "/>"
        if chance.random() < 0.4:
            inside += f'<musicXml><staff part="{chance.randint(1, 2)}" index="1"/></musicXml>'
        voices.append(f'<voice name="V{number}">{inside}</voice>')
    start = chance.randrange(3 * bars - 1)
    level = f'startTime="{start}" endTime="{start + chance.randint(1, 5)}" startValue="{chance.choice((36, 104))}"'
    pace = f'startTime="{start}" endTime="{start + 1}" startValue="2" endValue="{chance.choice((2, 1.5))}"'
    pace, level = (f"<segment {text}/>" * (segments and chance.random() < 0.5) for text in (pace, level))
    transposition = f"<transposition>{chance.choice((-2, -9, -7, 3, -12, 0))}</transposition>"
    players = "".join(f"<voice>V{number}</voice>" for number in range(1, len(voices) + 1))
    return ensemble_xml(
        f'<temperament name="{temperament}"/>'
        f'<musicXml><part id="1" name="Pitched">{transposition}</part><part id="2" name="Plain"/></musicXml>'
        f'<contour name="Tempo">{pace}</contour>'
        f'<choir name="All">{"".join(voices)}<contour name="Velocity">{level}</contour></choir>'
        f'<instrument name="Violin">{players}</instrument>'
        f'<instrument name="Pizz" technique="pizzicato">{players}</instrument>'
    )


def excerpt(chance, bars):
    """The first and last bar, or None for all."""
    return tuple(sorted(chance.randint(1, bars) for _ in range(2))) if chance.random() < 0.4 else None
