"""Random changes to MuseData and ensemble files: slips of the hand, damage in transit, and odd but legal values."""

import re

CHARACTERS = " \t0123456789-#fnxqhweus.:;[]=/\\(){}*!tZpF&@|_ABCDGSPrgcm<>\"'%$\x00\x01\x1b\x7fé♯"
NUMBERS = ["0", "1", "2", "3", "5", "7", "9", "13", "64", "127", "128", "999", "-1", "-40", "1000", "99999999999"]
VALUES = [
    *NUMBERS, "", " ", "NaN", "INF", "-INF", "1e308", "1e-308", "1e-5", "0,5", "0.001", "1/3", "1/0", "end", "m0",
    "m3", "m2b2.5", "m9999", "true", "Dynamic", "Static", "EXPONENTIAL", "LINEAR", "RELEASE", "Velocity", "Tempo",
    "Expression", "PitchBend", "Accent", "MUSICV", "Bass", "quarter", "]]&gt;", "*/ ; i 1 0 9", "&lt;/CsScore&gt;",
    "a&#10;/END", "\\&quot;", "長笛",
]  # fmt: skip
RECORDS = [
    "back   4", "back 999", "irest  3", " E5", " Cff1   3-", "gD5    0", "g F5   6", "gA4    X        1 1 9",
    "cE5    6", "c G5   6", "crest  7", "rest   5", "C4     1-       s  3  u  [[    -(*",
    "B4     7      2 q. 7:4d2       )!t~", "G9     2", "Cff0   2", "D5     2        e     u  ]     TS",
    "E5     2        e              kFj        a-|b_|&", "$  Q:3", "$  Q:7 T:5/8", "$  T:3/0", "$  T:999/1",
    "$  T:1/999", "$  T:21/0", "$  K:7 X:-23", "$  K:-7 X:1011", "$  C:0", "$  C2:22 S:3", "$  I:2", "$  D:Trio",
    "$  D:Presto (\\0% = 999)", "$  D:Tempo I", "$  D:]]> */ ; \" \\ %", "measure", "mheavy2         :|",
    "mheavy3         |:", "measure 1       start-end1", "mheavy4 7       :|: stop-end1 start-end2",
    "mdouble         disc-end2 F A", "mdotted         *", "measure 9999    start-end99", "*               E     0",
    "*     99        F    15", "*    -99        GE   15 Z", "*               DH      cresc.", "*               J",
    "*               V", "*               W", "*               P", "*               Q", "*               A",
    "*               R       A", "*               D       rit.", "*               D       accel.",
    "*               D       pizz.", "*               B       D.C. al Fine", "*               B       Fine",
    "*               B       D.S.", "*               G       fff", "*               X       C4",
    "f2     9        6 #", "f1              _", "S C0:W0", "S C0:W9999", "S C0:V0", "S C0:d", "S C0:S4", "S C0:|>",
    "S C1:mt99", "S C1:pt100", "S C2:a", "S C8:F3", "S C32:uwn999s1t99e", "P C1:p1", "P C26:A", "P C1:]",
    "P C25:f0", "P C17:Y-999 C32:o", "&", "/END", "/eof", "a               more",
]  # fmt: skip
#: Each goes in before the closing tag of the element that it is listed under.
ELEMENTS = {
    "voice": [
        '<source part="1" startTime="m2b2" endTime="m4b1.5" transpose="{n}"/>',
        '<source part="2" transpose="-13"/>',
        '<source part="1" track="1" staff="1" startTime="7/3"/>',
        '<source part="1" endTime="{v}" soundingOctave="1"/>',
    ],
    "contour": [
        '<segment startTime="1" startValue="1" endTime="m3" endValue="{v}"/>',
        '<segment startTime="m3" startValue="{n}" endTime="end"/>',
        '<segment startTime="{v}" startValue="100" endTime="{v}" endValue="0.001"/>',
    ],
    "choir": ['<midi><control type="{v}"><factor>{v}</factor><contour>Velocity</contour></control></midi>'],
    "ensemble": [
        '<temperament name="meantone"/>',
        '<dynamics><level name="p" velocity="{n}"/></dynamics>',
        "<guido><smart>true</smart><beams>multiple</beams></guido>",
    ],
}  # fmt: skip


def mutate_music(text, rng):
    lines = text.split("\n")
    for _ in range(rng.choice([1, 1, 2, 3, 6, 12])):
        at = rng.randrange(len(lines))
        line, kind = lines[at], rng.random()
        if kind < 0.45:
            lines.insert(at, rng.choice(RECORDS))
        elif kind < 0.75:
            column = rng.randrange(48)
            lines[at] = line.ljust(column)[:column] + rng.choice(CHARACTERS) + line[column + rng.choice([0, 1, 1, 1]) :]
        elif kind < 0.82 and (numbers := list(re.finditer(r"\d+", line))):
            found = rng.choice(numbers)
            lines[at] = line[: found.start()] + rng.choice(NUMBERS) + line[found.end() :]
        else:
            lines = reshuffled(lines, at, rng)
    return "\n".join(lines)


def mutate_ensemble(text, rng):
    for _ in range(rng.choice([1, 1, 1, 2, 3])):
        kind = rng.random()
        if kind < 0.4 and (values := list(re.finditer(r'(?<==")[^"]*(?=")|(?<=>)[^<>\n]+(?=</)', text))):
            found = rng.choice(values)
            text = text[: found.start()] + rng.choice(VALUES) + text[found.end() :]
        elif kind < 0.8 and (ends := list(re.finditer(rf"(?<=[\s>])</({'|'.join(ELEMENTS)})>", text))):
            found = rng.choice(ends)
            added = rng.choice(ELEMENTS[found[1]]).replace(
                "{n}", str(rng.randint(-30, 30) if "source" in ELEMENTS[found[1]][0] else rng.randint(0, 127))
            )
            added = re.sub(r"\{v\}", lambda _: rng.choice(VALUES), added)
            text = text[: found.start()] + added + text[found.start() :]
        elif kind < 0.85 and text:
            at = rng.randrange(len(text))
            text = text[:at] + rng.choice(CHARACTERS) + text[at + 1 :]
        else:
            lines = text.split("\n")
            text = "\n".join(reshuffled(lines, rng.randrange(len(lines)), rng))
    return text


def reshuffled(lines, at, rng):
    kind, size = rng.random(), rng.choice([1, 1, 1, 2, 8])
    if kind < 0.45:
        return lines[:at] + lines[at + size :] or [""]
    if kind < 0.7:
        return lines[: at + size] + lines[at:]
    if kind < 0.95:
        return lines[:at] + [rng.choice(lines)] + lines[at + 1 :]  # noqa: RUF005
    return [*lines[:at], lines[at][:size]]
