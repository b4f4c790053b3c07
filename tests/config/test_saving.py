"""Files as people really save them, limits, and files damaged at random."""

import random
import re
import subprocess
import sys
import unicodedata

import pytest
from lxml import etree

from ensemble import limits
from ensemble.config import load_file, schema_text
from ensemble.diagnostics import EnsembleError, Report
from tests.config.loading import TRIO, clean, refused, small, warned
from tests.support import ROOT, SAMPLES, ensemble_xml

ACCENTED = TRIO.replace("Melody", "Mélodie")
NAMESPACE = ' xmlns="https://charlesames.net/ensemble"'


def declaring(encoding):
    return ACCENTED.replace("UTF-8", encoding).encode(encoding)


SAVED = {
    "byte-order mark": ACCENTED.encode("utf-8-sig"),
    "UTF-16": declaring("UTF-16"),
    "UTF-16 that says UTF-8": ACCENTED.encode("utf-16"),
    "UTF-16 without a mark": ACCENTED.encode("utf-16-be"),
    "UTF-8 that says UTF-16": ACCENTED.replace("UTF-8", "UTF-16"),
    "declared code page": declaring("macintosh"),
    "undeclared code page": ACCENTED.encode("cp1252"),
    "CRLF and an end mark": ACCENTED.replace("\n", "\r\n") + "\x1a",
    "CR": ACCENTED.replace("\n", "\r"),
    "blank lines": "\n\n" + ACCENTED.replace("\n", "  \n\n").rstrip(),
    "old namespace": ACCENTED.replace("https:", "http:"),
    "no namespace": ACCENTED.replace(NAMESPACE, ""),
    "prefix": re.sub(r"<(/?)(?=\w)", r"<\1e:", ACCENTED).replace("xmlns", "xmlns:e"),
    "schema location": ACCENTED.replace(NAMESPACE, ' xsi:noNamespaceSchemaLocation="absent.xsd"'),
    "bare doctype": ACCENTED.replace("?>", "?><!DOCTYPE ensemble>"),
    "blanks around values": re.sub(r">([^<>\s][^<>]*)</", r">\n \1\t</", re.sub(r'="([\w ]+)"', r'=" \1 "', ACCENTED)),
    "keyword case": re.sub("Static|LINEAR|true|CSOUND|ONSET|Treble(?=</clef)", lambda m: m[0].swapcase(), ACCENTED),
    "normal forms": ACCENTED.replace(">Mélodie<", unicodedata.normalize("NFD", ">Mélodie<")),
    "character references": ACCENTED.replace(">Mélodie<", ">Me&#x301;lodie<"),
    "CDATA and comments in values": ACCENTED.replace(">41<", "><![CDATA[4]]><!-- violin -->1<"),
}


def meaning(ensemble):
    return re.sub(r"line=\d+|file='[^']*'", "", repr(ensemble))


@pytest.mark.parametrize("name", SAVED)
def test_a_file_means_the_same_however_it_is_saved(name, tmp_path):
    path, report = tmp_path / "trio à trois.xml", Report()
    path.write_bytes(SAVED[name] if isinstance(SAVED[name], bytes) else SAVED[name].encode())
    assert meaning(load_file(path, report)) == meaning(clean(ACCENTED))
    assert report.diagnostics == ()


def test_children_come_in_any_order():
    rng = random.Random(3)
    for _ in range(20):
        root = etree.fromstring(TRIO.encode(), etree.XMLParser(remove_comments=True))
        for parent in root.iter():
            # Like children keep their order, which is that of the voices and of the printed parts.
            ranks = {child.tag: rng.random() for child in parent}
            parent[:] = sorted(parent, key=lambda child: ranks[child.tag])
        assert meaning(clean(etree.tostring(root).decode())) == meaning(clean(TRIO))


@pytest.mark.parametrize(("text", "value"), [("0,5", 0.5), ("-81,92", -81.92), ("0,890", 0.89), ("1,122462", 1.122462)])
def test_a_comma_with_one_reading_is_a_decimal_point(text, value):
    ensemble, _ = warned(small(choir=f'<contour name="Tone"><segment startValue="{text}"/></contour>'))
    assert ensemble.voices[0].contours[0].segments[0].start_value == value


@pytest.mark.parametrize("doctype", ['[<!ENTITY a "b">]', '[<!ENTITY a SYSTEM "beside.txt">]', 'SYSTEM "beside.dtd"'])
def test_a_dtd_is_refused_unread(doctype):
    (found,) = refused(f"\n<!DOCTYPE ensemble {doctype}>\n" + small(voice="&a;"))
    assert (found.line, "DTD" in found.message) == (2, True)


def test_text_from_the_file_cannot_act_on_a_terminal():
    (found,) = refused(small(instrument="<voice>a\u009b2J\u202e&#10;b</voice>"))
    assert found.message.isprintable()


@pytest.mark.parametrize("fault", ['<voice name="B" id="x"/>', '<contour name="Tempo"/>', "</midi>"])
def test_lines_are_right_beyond_65535(fault):
    (found,) = refused(small(choir="\n" * 70_000 + fault))
    assert found.line == 70_004


def test_one_fault_among_many_segments_is_found_at_its_line():
    rows = [f'<segment startTime="{n}" startValue="{"x" if n == 2345 else 1}"/>' for n in range(3000)]
    (found,) = refused(small(choir='<contour name="Tone">' + "\n".join(rows) + "</contour>"))
    assert found.line == 4 + 2345


def test_a_fault_repeated_a_thousand_times_is_listed_a_few_times():
    assert len(refused(small(choir="<vocie/>\n" * 1000))) < 20


BEYOND = {
    "nest more than": lambda: "<a>" * (limits.XML_DEPTH + 1),
    "choirs within": lambda: "<choir>" * (limits.CHOIR_DEPTH + 1) + "</choir>" * (limits.CHOIR_DEPTH + 1),
    "voices": lambda: "<choir>" + '<voice name="A"/>' * (limits.VOICES + 1) + "</choir>",
    "segments": lambda: "<contour>" + "<segment/>" * (limits.SEGMENTS + 1) + "</contour>",
    "elements": lambda: "<a/>" * limits.XML_ELEMENTS,
    "instruments": lambda: "<instrument/>" * (limits.INSTRUMENTS + 1),
    "contours": lambda: "<choir>" + "".join(f'<contour name="c{n}"/>' for n in range(limits.CONTOURS + 1)) + "</choir>",
}


@pytest.mark.parametrize("what", BEYOND)
def test_a_file_beyond_a_limit_is_refused(what):
    (found,) = refused(ensemble_xml(BEYOND[what]()))
    assert (found.line, what in found.message) == (2, True)


def test_a_valid_file_is_loaded_without_xmlschema():
    code = (
        "import sys, pathlib; from ensemble import config, diagnostics; "
        "config.load_file(pathlib.Path(sys.argv[1]), diagnostics.Report()); print('xmlschema' in sys.modules)"
    )
    ran = subprocess.run([sys.executable, "-c", code, SAMPLES / "trio.xml"], capture_output=True, text=True, cwd=ROOT)
    assert ran.stdout == "False\n"


NAMES = sorted(set(re.findall(r'<xs:(?:element|attribute) name="(\w+)"', schema_text())))
VALUES = [
    "", " ", "0", "1", "2", "-1", "4", "128", "0.5", "1e-320", "1e11", "9" * 50, "NaN", "1,5", "٣", "²", "+3", "1_0",
    "end", "m0", "m3b2", "1/3", "true", "Tempo", "Velocity", "PitchBend", "Melody", "Arco", "Pitch", "CONSTANT",
    "EXPONENTIAL", "C4", "-", "a&b<", "x" * 2000,
]  # fmt: skip


def mutated(rng):
    root = etree.fromstring(TRIO.encode(), etree.XMLParser(remove_comments=True))
    for _ in range(rng.choice([1, 1, 1, 2, 4])):
        one, other = rng.choices(list(root.iter())[1:] or [etree.SubElement(root, "choir")], k=2)
        match rng.randrange(8):
            case 0:
                one.getparent().remove(one)
            case 1:
                one.set(rng.choice(one.keys() or NAMES), rng.choice(VALUES))
            case 2:
                one.attrib.pop(rng.choice(one.keys() or NAMES), None)
            case 3:
                one.text = rng.choice(VALUES)
            case 4:
                one.tag = rng.choice(NAMES)
            case 5:
                rng.choice([one.getparent(), other]).append(etree.fromstring(etree.tostring(one)))
            case 6:
                etree.SubElement(one, rng.choice(NAMES)).text = rng.choice(VALUES)
            case _:
                names = rng.sample(["startTime", "endTime", "endValue"], rng.randrange(4))
                segment = {name: rng.choice(VALUES[2:11]) for name in ["startValue", *names]}
                etree.SubElement(rng.choice(root.findall(".//{*}contour[@name]") or [one]), "segment", segment)
    xml = etree.tostring(root, encoding="unicode")
    at = rng.randrange(len(xml))
    return xml if rng.random() < 0.85 else xml[:at] + rng.choice(["", *'<>"&/:\0\r-']) + xml[at + rng.randrange(9) :]


def check_consistent(ensemble):
    assert len({voice.id for voice in ensemble.voices}) == len(ensemble.voices)
    for voice in ensemble.voices:
        assert voice.velocity in voice.contours
        assert voice.instruments
        for contour in (ensemble.tempo, *voice.contours):
            for value in (contour.default, *(end for segment in contour.segments for end in segment[2:4])):
                assert contour.minimum is None or contour.minimum <= value
                assert contour.maximum is None or value <= contour.maximum
        for link in (link for at in voice.instruments for link in ensemble.instruments[at].links):
            assert [one.id for one in link.parameters] == [one.id for one in link.instrument.parameters]
            for one in link.parameters:
                assert one.kind != "contour" or voice.contour(one.reference) or one.reference == ensemble.tempo.name


def test_a_mutated_file_is_consistent_or_refused_with_a_line_and_a_cause(runs=800):
    loaded = 0
    for seed in range(runs):
        xml = mutated(random.Random(seed))
        try:
            check_consistent(warned(xml)[0])
            loaded += 1
        except EnsembleError as error:
            assert all(0 < found.line <= len(xml.splitlines()) + 1 for found in error.diagnostics), seed
            assert "does not follow the schema" not in str(error), seed
    assert 0 < loaded < runs
