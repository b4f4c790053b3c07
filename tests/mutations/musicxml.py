"""Random changes to MusicXML files: to their values, their elements, their text and their bytes."""

import io
import zipfile
from copy import deepcopy
from functools import cache

from lxml import etree

from tests.mutations.changes import CHARACTERS, NUMBERS, VALUES, reshuffled
from tests.support import SAMPLES, corpus

BARS, PARTS = 4, 4
WORDS = [
    "start", "stop", "continue", "yes", "no", "left", "middle", "forward", "backward", "16th", "breve", "1024th", "B",
    "TAB", "percussion", "3+2", "1, 3", "0.5", "-1.5", "D.C. al Fine", "Fine", "Trio", "II.", "rit.", "cresc.", "pizz.",
]  # fmt: skip
#: What the corpus has seldom or never.
RARE = etree.fromstring("""<any>
  <measure>
    <sound dacapo="yes"/><sound dalsegno="a" time-only="2"/><sound segno="a"/><sound tocoda="b"/><sound coda="b"/>
    <sound fine="yes"/><sound forward-repeat="yes"/><sound tempo="0.01"/><sound tempo="9000" dynamics="0"/>
    <sound pizzicato="yes" damper-pedal="yes"><midi-instrument id="P1-I1"><midi-program>57</midi-program>
      </midi-instrument></sound>
    <sound><midi-instrument id="P1-I1"><midi-unpitched>1</midi-unpitched></midi-instrument></sound>
    <attributes><divisions>7</divisions><staves>3</staves><transpose><chromatic>-9</chromatic><double/></transpose>
      </attributes>
    <barline location="middle"><repeat direction="backward" times="5"/></barline>
    <barline><bar-style>light-heavy</bar-style><segno/><coda/><fermata/></barline>
    <forward><duration>3</duration></forward><backup><duration>1</duration></backup>
  </measure>
  <note><cue/><chord/><grace make-time="3"/><tie type="start"/><tie type="stop"/><staff>2</staff><unpitched/></note>
  <notations><tied type="let-ring"/><glissando type="start"/><glissando type="stop"/><arpeggiate direction="down"/>
    <ornaments><tremolo type="start">2</tremolo><wavy-line type="start" beats="9" trill-step="half"/></ornaments>
    <ornaments><tremolo type="stop">2</tremolo><wavy-line type="stop"/></ornaments></notations>
  <direction><offset sound="yes">-5</offset><offset>999</offset></direction>
</any>""")


@cache
def paths():
    suite = [path for path in sorted(corpus("musicxml-test-suite").glob("*xml")) if not path.name.startswith("32ad")]
    return suite, sorted(corpus().glob("openscore-*/*.mxl")), [SAMPLES / "song.musicxml"]


@cache
def score(path):
    """Its first parts, with only the bars at either end."""
    data = path.read_bytes()
    if path.suffix == ".mxl":
        archive = zipfile.ZipFile(path)
        data = archive.read(next(name for name in archive.namelist() if not name.startswith("META")))
    root = etree.fromstring(data, etree.XMLParser(remove_comments=True))
    for extra in (
        *root.findall("part")[PARTS:],
        *root.findall("part-list/score-part")[PARTS:],
        *root.findall("credit")[2:],
    ):
        extra.getparent().remove(extra)
    for part in root.iterfind("part"):
        del part[BARS - 1 : -1]
    return root


def mutant(rng):
    suite, real, samples = paths()
    root = deepcopy(score(rng.choice(rng.choice([suite, suite, suite, real, real, samples]))))
    for _ in range(rng.choice([1, 1, 2, 3, 6, 12])):
        _change(root, RARE if rng.random() < 0.4 else score(rng.choice(suite)), rng)
    text, kind = etree.tostring(root, encoding="unicode"), rng.random()
    if kind < 0.04:
        at = rng.randrange(len(text))
        text = text[:at] + rng.choice(CHARACTERS) + text[at + 1 :]
    elif kind < 0.08:
        lines = text.split("\n")
        text = "\n".join(reshuffled(lines, rng.randrange(len(lines)), rng))
    data = text.encode(rng.choice(["utf-8"] * 9 + ["utf-16"]))
    return _packed(data, rng) if rng.random() < 0.06 else data


def _change(root, donor, rng):
    elements = [one for part in root.iterchildren("part", "part-list") for one in part.iter()] or [root]
    element, kind = rng.choice(elements), rng.random()
    value = rng.choice(rng.choice([NUMBERS, NUMBERS, VALUES, WORDS]))
    if kind < 0.4:
        graft = rng.choice([one for one in donor.iterdescendants() if one.tag not in ("part", "measure")])
        if homes := [one for one in elements if one.tag == graft.getparent().tag]:
            home = rng.choice(homes)
            home.insert(rng.randint(0, len(home)), deepcopy(graft))
    elif kind < 0.6:
        rng.choice([one for one in elements if not len(one)] or [element]).text = value
    elif kind < 0.72:
        element = rng.choice([one for one in elements if one.attrib] or [element])
        element.set(rng.choice(element.keys() or ["number"]), value)
    elif (parent := element.getparent()) is not None:
        copies = rng.choice([0, 0, 1, 2])
        parent.remove(element)
        for _ in range(copies):
            parent.insert(rng.randint(0, len(parent)), deepcopy(element))


def _packed(data, rng):
    with zipfile.ZipFile(packed := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        container = '<container><rootfiles><rootfile full-path="s.xml"/></rootfiles></container>'
        archive.writestr(zipfile.ZipInfo("META-INF/container.xml"), container)
        archive.writestr(zipfile.ZipInfo("s.xml"), data, zipfile.ZIP_DEFLATED)
    data = bytearray(packed.getvalue())
    if rng.random() < 0.5:
        data[rng.choice([rng.randrange(len(data)), -rng.randrange(1, 150)])] = rng.randrange(256)
    return bytes(data)
