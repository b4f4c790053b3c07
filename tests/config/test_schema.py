"""The schema, the tables that go with it, the reference page and the samples agree."""

import re
from typing import get_args

import pytest
from lxml import etree

from ensemble.config import LEVELS, PitchUnit, load_file, schema_text
from ensemble.config.controls import CONTROLLERS
from ensemble.config.notation import CLEFS
from ensemble.config.schema import ROOT_TYPE, grammar
from ensemble.diagnostics import Report
from ensemble.instruments import Timbre
from tests.support import ROOT, SAMPLES, corpus, job, messages

XS = "{http://www.w3.org/2001/XMLSchema}"
XSD = etree.fromstring(schema_text().encode())
PAGE = ROOT / "docs" / "ensemble-file.md"


def documentation(declaration):
    return " ".join(declaration.findtext(f"{XS}annotation/{XS}documentation", "").split())


def test_every_element_attribute_and_value_is_documented():
    declarations = XSD.iter(XS + "element", XS + "attribute", XS + "simpleType")
    assert [one.get("name") for one in declarations if not documentation(one)] == []


@pytest.mark.parametrize(
    ("kind", "names"),
    [
        ("clefWord", CLEFS),
        ("controlWord", [*CONTROLLERS, "Velocity", "PitchBend", "ChannelPressure", "Aftertouch"]),
        ("dynamicWord", dict(LEVELS)),
        ("timbreWord", get_args(Timbre)),
        ("unitWord", get_args(PitchUnit)),
    ],
)
def test_the_loader_knows_every_keyword_of_the_schema(kind, names):
    assert set(grammar().keywords[kind].values()) == set(names)


def tables():
    """The page's reference, as rows by the name of the schema's type."""
    found = {}
    for path, body in re.findall(r"^### `(\S+)`\n(.*?)(?=^#|\Z)", PAGE.read_text("utf-8"), re.MULTILINE | re.DOTALL):
        kind = ROOT_TYPE
        for name in path.removeprefix("ensemble").strip("/").split("/"):
            kind = grammar().blocks[kind].children[name] if name else kind
        found[kind] = [
            row.replace("`", "").strip("| ").split(" | ") for row in body.splitlines() if row.startswith("| `")
        ]
    return found


def test_the_reference_says_what_the_schema_says_of_every_element_and_attribute():
    page = tables()
    for kind in XSD.iter(XS + "complexType"):
        declared = {}
        for one in kind.iter(XS + "element", XS + "attribute"):
            name = f"<{one.get('name')}>" if one.tag == XS + "element" else one.get("name")
            declared[name + " …" * bool(one.get("maxOccurs"))] = documentation(one), one.get("use") == "required"
        listed = {}
        for name, _value, meaning, *default in page.get(kind.get("name"), []):
            required = default == ["required"]
            listed[name] = meaning + (f" Default: {default[0]}." if default and not required else ""), required
        assert listed == declared


def test_the_reference_gives_every_keyword_and_bound():
    text, page = PAGE.read_text("utf-8"), tables()
    for kind, rows in page.items():
        block = grammar().blocks[kind]
        for name, value, *_ in rows:
            own = block.children[name.strip("<> …")] if name.startswith("<") else block.attributes[name]
            facets = XSD.findall(f"{XS}simpleType[@name='{own}']/{XS}restriction/*")
            wanted = [one.get("value") for one in facets if one.tag.endswith(("enumeration", "Inclusive"))]
            assert set(wanted) <= set(re.split("[, ]+", value)), name
    assert [name for name, number in CONTROLLERS.items() if not re.search(rf"`{name}`[^;.]*? {number}\b", text)] == []


@pytest.mark.parametrize("name", ["trio", "quartet"])
def test_a_sample_is_valid_as_it_stands_and_loads_without_a_warning(name):
    etree.XMLSchema(XSD).assertValid(etree.parse(SAMPLES / f"{name}.xml"))
    report = Report()
    assert load_file(SAMPLES / f"{name}.xml", report).formats == ("midi", "musicxml", "csound")
    assert messages(report) == []


def test_the_trio_gives_each_staff_a_voice():
    compiled = job(SAMPLES / "trio", SAMPLES / "trio.xml")
    origins = [own.origins[0] for own in compiled.score.parts]
    assert [origin.name for origin in origins] == ["Violin", "Piano", "Piano", "Violoncello"]
    assert [origin.staff for origin in origins[1:3]] == [1, 2]
    assert messages(compiled.report) == []


def test_the_quartet_takes_a_published_quartets_parts_in_order():
    compiled = job(corpus("beethoven-op18n1-parts"), SAMPLES / "quartet.xml")
    assert [own.origins[0].position for own in compiled.score.parts] == [0, 1, 2, 3]
