"""Random changes to kern files: slips of the hand, damage in transit, and odd but legal tokens."""

CHARACTERS = " \t0123456789%.-#nrqQyXabcgABG()[]{}_&LJKk/\\TtMmWwS$'`~^;:,zHh<>=*!|\"\x00\x1b\x7fé♯"
TOKENS = [
    ".", "4c", "0CC", "000r", "3%2d", "7e", "1024g", "4....a", "8qf#", "qq", "16ddQ", "4ryy", "2ccyy", "[4c", "4c]",
    "4c_ 8e", "(((4a", "4a)))", "&(8bL", "8bJ&)", "{4r", "4r}", "12cLL", "20dJJJ", "4e###T", "4ccccccc", "4CCCCC-m",
    "2gSss", "2g$", "4cTT", "4cTTT", "4cH", "4dh", "4c:: 4e::", "4c<", "4c>", '4c"', "4c;z", "1%64c", "p", "sfz", "<",
    ">", "[", "]]", "< [", "(", "la-", "-la_", "6 #4", "=", "==", "=7:|!", "=!|:", "=-", "=9b:|!|:;", "*", "*^", "*v",
    "*x", "*+", "*-", "**kern", "**text", "**fb", "*clefX", "*clefGvv1", "*k[f#b-]", "*k[b-e-a-d-g-c-f-]", "*d:dor",
    "*M3/0", "*M999/1", "*M1/64", "*M3+2/8", "*met(O.)", "*met(c|)", "*MM0", "*MM9999", "*MM.5", "*ITrd4c7",
    "*ITrd-7c-12", "*ITrd40c69", "*Trd1c2", "*Itrngl", "*Icor", '*I"]]> */ ;', "*staff1", "*staff9", "*part1", "*8va",
    "*X8va", "*15ba", "*ped", "*Xped", "*cue", "*Xtuplet", "*>A", "*>B", "*>1", "*>2", "*>[B,A,B,B]", "*>[A]", "*>[]",
    "!", "!LO:TX:t=D.C. al Fine", "!LO:TX:t=Fine", "!LO:DY:t=%s rit.", "!!!OMD: Presto [half]=999", "!!LO:TX:t=&#1;",
]  # fmt: skip


def mutate_kern(text, rng):
    lines = text.split("\n")
    for _ in range(rng.choice([1, 1, 2, 3, 6, 12])):
        at = rng.randrange(len(lines))
        tokens, kind, new = lines[at].split("\t"), rng.random(), rng.choice(TOKENS)
        field = rng.randrange(len(tokens))
        if kind < 0.3:
            tokens[field] = new
            lines[at] = "\t".join(tokens)
        elif kind < 0.6:
            null = new[0] if new[0] in "*!=" else "."
            row = [new if index == field or kind < 0.42 else null for index in range(len(tokens))]
            lines.insert(at, new if new.startswith("!!") else "\t".join(row))
        elif kind < 0.82:
            place = rng.randint(0, len(lines[at]))
            lines[at] = lines[at][:place] + rng.choice(CHARACTERS) + lines[at][place + rng.randrange(2) :]
        elif kind < 0.9 and len(lines) > 1:
            del lines[at]
        elif kind < 0.98:
            lines.insert(at, lines[at])
        else:
            lines[at:] = [lines[at][: rng.randint(0, len(lines[at]))], *lines * rng.randrange(2)]
    return "\n".join(lines)
