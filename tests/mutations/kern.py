"""Random changes to kern files: to single signs, whole tokens, records and lines."""

import re
from functools import cache

from tests.mutations.changes import CHARACTERS, NUMBERS, reshuffled
from tests.support import SAMPLES, corpus

BARS = 5
SIGNS = [*"[]_(){}&<>LJKk/\\;:'`~^\"zsuvoqQPpTtMmWwS$OHhRXxyr#-n.% ", "yy", "&(", "&)", "##", "--", "qq"]
TOKENS = [
    ".", "4c", "8.dd#", "0C", "00r", "3%2e-", "1%3g", "12cL", "20ccccJ", "7a", "64AAA", "4c 4e 2g", "8qf", "2r", "4ryy",
    "[4c", "4c]", "c", "4R", "p", "sf", "<", ">", "[", "]", "cresc.", "Ky-", "-ri-", "|", "*", "*^", "*v", "*x", "*+",
    "*-", "**kern", "=", "!",
]  # fmt: skip
#: Each is given to every spine, or to one.
RECORDS = [
    "*^", "*v", "*x", "*+", "*-", "*M3/8", "*M0/4", "*M4/0", "*M2+3/8", "*met(O)", "*k[f#c#]", "*k[b-f#]", "*e-:",
    "*clefC3", "*clefGv2", "*clefX", "*MM0", "*MM999", "*MM.5", "*Ivioln", "*Iclars", "*Isnare", '*I"Horn', "*ITrd1c2",
    "*ITrd-7c-12", "*Trd1c2", "*staff1", "*staff2", "*staff1/2", "*part1", "*>A", "*>B", "*>A1", "*>2", "*>[A,B,A]",
    "*>[B,B,Z]", "*>[]", "*>norep[A]", "*ped", "*Xped", "*8va", "*X8va", "*8ba", "*tremolo", "*Xtuplet", "*cue", "=",
    "=7a", "==", "=:|!", "=!|:", "=1:|!|:", "=||", "=-", "=;", "!LO:TX:a:t=rit.", "!LO:TX:t=D.C.", "!LO:TX:t=Fine",
    "**kern", "**dynam", "**text", "**fb", "4c", "3r", "8qc",
]  # fmt: skip
GLOBALS = ["!!!OMD: Presto", "!!!OMD: II. Adagio", "!!!OTL: &eacute;<b>", "!!LO:TX:a:t=Trio", "!!!!SEGMENT: b.krn", ""]


@cache
def paths():
    return (
        sorted(corpus().glob("kern-bach*/*.krn")),
        sorted(corpus().glob("kern-mozart*/*.krn")),
        [SAMPLES / "minuet.krn"],
    )


@cache
def opening(path):
    lines = path.read_text(encoding="utf-8", errors="replace").split("\n")
    bars = [at for at, line in enumerate(lines) if line.startswith("=")]
    if path.parent == SAMPLES or len(bars) <= BARS:
        return lines
    return [*lines[: bars[BARS] + 1], re.sub(r"[^\t]+", "*-", lines[bars[BARS]]), ""]


def mutant(rng):
    lines = list(opening(rng.choice(rng.choice(paths()))))
    for _ in range(rng.choice([1, 1, 2, 3, 6, 12])):
        at = rng.choice([at for at, line in enumerate(lines) if "\t" in line] or [0])
        fields, kind = lines[at].split("\t"), rng.random()
        column = rng.randrange(len(fields))
        token = fields[column]
        place = rng.randint(0, len(token))
        if kind < 0.25:
            fields[column] = token[:place] + rng.choice(SIGNS) + token[place + rng.choice([0, 0, 1]) :]
        elif kind < 0.3:
            fields[column] = token[:place] + rng.choice(CHARACTERS) + token[place + 1 :]
        elif kind < 0.38:
            fields[column] = re.sub(r"\d+", rng.choice(NUMBERS), token, count=1)
        elif kind < 0.58:
            fields[column] = rng.choice(TOKENS)
        elif kind < 0.85:
            record = rng.choice(RECORDS)
            rest = record if record[0] == "=" or rng.random() < 0.5 else record[0] if record[0] in "*!" else "."
            lines.insert(at + 1, "\t".join(record if one == column else rest for one in range(len(fields))))
        elif kind < 0.9:
            lines.insert(at + 1, rng.choice(GLOBALS))
        else:
            lines = reshuffled(lines, at, rng)
            continue
        lines[at] = "\t".join(fields)
    return "\n".join(lines).encode()
