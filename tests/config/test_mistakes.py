"""Each mistake is one edit of the sample trio. It earns one message, on its line, with the value and a remedy."""

import pytest

from tests.config.loading import TRIO, clean, line_of, refused, small, warned

VELOCITY = '<contour mode="LINEAR" id="1" index="1" name="Velocity">'
TEMPO = '<contour mode="EXPONENTIAL" id="0" index="0" name="Tempo">'
MELODY = '<voice id="1" name="Melody">'
KEY = "<keySig>K0M</keySig>"
ACCENT = "<type>ATTRIBUTE</type><reference>Accent</reference>"
PIANO = '<instrument id="5" name="Piano">'


def added(anchor, text):
    return anchor, anchor + text


def segment(attributes, contour=VELOCITY):
    return added(contour, f"<segment {attributes}/>")


ERRORS = {
    # Not XML
    "article's comment": (*added(KEY, "<!-- settings --/>"), "--/>", "end it with -->"),
    "comment left open": (*added(KEY, "<!-- settings"), "comment that starts here", "close it with -->"),
    "wrong closing tag": ("1</fileType>", "1</filetype>", "</filetype> does not close <fileType>", "</fileType>"),
    "ampersand": ('name="Harmony"', 'name="Keys & Harp"', "Keys & Harp", "&amp;"),
    "curly quotes": ('name="Harmony"', "name=“Harmony”", "curly", "straight"),
    "no quotes": ('<voice id="1"', "<voice id=1", "id=1", 'id="1"'),
    "attribute twice": (MELODY, '<voice id="1" id="7" name="Melody">', "twice", "keep one"),
    "namespace": ("charlesames.net/ensemble", "charlesames.com/ensemble", "charlesames.com", "charlesames.net"),
    # Against the schema
    "misspelt element": ("<channel>1</channel>", "<chanel>1</chanel>", "<chanel>", "did you mean <channel>?"),
    "element's case": ("<fileType>1</fileType>", "<filetype>1</filetype>", "<filetype>", "<fileType>"),
    "misspelt attribute": (MELODY, '<voice id="1" nmae="Melody">', '"nmae"', "did you mean name?"),
    "short attribute": (*segment('start="m2" startValue="40"'), '"start"', "did you mean startTime?"),
    "misspelt keyword": (">Static<", ">Statik<", '"Statik"', "did you mean Static?"),
    "unknown keyword": (">CSOUND<", ">ChucK<", '"ChucK"', "CSOUND or MUSICV"),
    "unknown clef": (">Treble<", ">Trebble<", '"Trebble"', "did you mean Treble?"),
    "unknown control": ('type="Expression"', 'type="Expresion"', '"Expresion"', "did you mean Expression?"),
    "yes for true": ("<general>true", "<general>yes", '"yes"', "did you mean true?"),
    "channel 0": ("<channel>1<", "<channel>0<", '"0"', "from 1 to 16"),
    "program by name": ("<program>41<", "<program>Violin<", '"Violin"', "from 1 to 128"),
    "volume as MIDI's": ("<volume>90<", "<volume>127<", '"127"', "percentage from 0 to 100"),
    "empty value": ("<program>41<", "<program><", "<program> is empty", "from 1 to 128"),
    "thousands mark": (">10000<", ">10,000<", '"10,000", with a comma', "no mark for thousands"),
    "NaN": ("<default>90<", "<default>NaN<", '"NaN"', "finite"),
    "infinity": (*segment('startValue="INF"'), '"INF"', "finite"),
    "overflow": ("<default>90<", "<default>1e999<", '"1e999"', "finite"),
    "unit after number": (">440<", ">440 Hz<", '"440 Hz"', "number of hertz"),
    "time": (*segment('startTime="bar 5" startValue="40"'), '"bar 5"', "m5b2.5"),
    "time over zero": (*segment('startTime="1/0" startValue="40"'), '"1/0"', "25/2"),
    "metre": (">Q$4<", ">common<", '"common"', "Q$4"),
    "key": (">K0M<", ">G major<", '"G major"', "K2M"),
    "reserved field": ('<parameter id="4"', '<parameter id="3"', '"3"', "from 4"),
    "no value": (*segment('startTime="m2"'), "no startValue", 'add startValue="'),
    "no part": (*added(MELODY, '<source transpose="12"/>'), "no part", 'add part="'),
    "element as attribute": (VELOCITY, VELOCITY[:-1] + ' default="80">', '"default"', "<default>80</default>"),
    "attribute as element": (*added(MELODY, "<source><part>1</part></source>"), "<part>", '<source part="1">'),
    "block left out": (*added(PIANO, "<program>7</program>"), "<program>", "<instrument><midi>"),
    "voice outside choirs": (*added(KEY, '<voice name="Oboe"/>'), "<voice>", "<choir>"),
    "tempo element": (*added(KEY, "<tempo>96</tempo>"), "<tempo>", "--tempo"),
    "setting twice": (*added("<program>41</program>", "<program>42</program>"), "second <program>", "one"),
    "loose text": (*added(PIANO, "the keyboard"), '"the keyboard"', "comment"),
    # Against the rules
    "voice id twice": ('<voice id="2"', '<voice id="1"', "id 1", "5 is free"),
    "instrument id twice": (PIANO, PIANO.replace("5", "2"), "id 2", "5 is free"),
    "contour index twice": ('index="3"', 'index="1"', "index 1", "5 is free"),
    "contour id twice": ('id="2" index="2"', 'id="1" index="2"', "id 1", "independent choirs"),
    "contour id 0": ('id="2" index="2"', 'id="0" index="2"', "id 0", "from 1"),
    "parameter id twice": (*added('timbre="plucked">', '<parameter id="8" name="Pan"/>' * 2), "id 8", "9 is free"),
    "tempo in a choir": (*added('<choir name="Bass">', '<contour name="Tempo"/>'), "Tempo", "under <ensemble>"),
    "contour outside choirs": (TEMPO, '<contour name="Vibrato">', '"Vibrato"', "into a <choir>"),
    "unknown voice": (">HarmonyBass</voice>", ">HarmonyBas</voice>", '"HarmonyBas"', 'mean "HarmonyBass"?'),
    "voice left out": (*added('<choir name="Bass">', '<voice name="Obo"/>'), '"Obo"', "<voice>Obo</voice>"),
    "voice misspelt": (*added('<choir name="Bass">', '<voice name="Flut 2"/>'), '"Flut 2"', 'call the voice "Flute"'),
    "unknown line": (*added(MELODY, '<source notes="middle"/>'), '"middle"', "top or bottom, or a whole number"),
    "line 0": (*added(MELODY, '<source notes="0"/>'), '"0"', "from 1 to 99"),
    "line by another word": (*added(MELODY, '<source notes="lowest"/>'), '"lowest"', "did you mean bottom?"),
    "choir's instrument": (*added('<choir name="Bass">', '<source instrument="Paino"/>'), '"Paino"', 'mean "Piano"?'),
    "nobody to share": (*added(KEY, '<choir name="Winds"><source/></choir>'), "no voice to play it", "add a <voice"),
    "two defaults": ('default="false">Melody', 'default="true" >Melody', '"Violin Pizz"', "keep either"),
    "default lacks voice": (MELODY, MELODY[:-1] + ' defaultInstrument="Piano">', '"Piano"', "<voice>Melody</voice>"),
    "unknown instrument": (*added(MELODY, '<source part="1" instrument="Paino"/>'), '"Paino"', 'mean "Piano"?'),
    "unknown contour": ("<contour>PitchBend<", "<contour>PitchBand<", '"PitchBand"', 'mean "PitchBend"?'),
    "unknown part": ('<staff part="3"', '<staff part="4"', '"4"', "1, 2 or 3"),
    "unknown staff": ('part="3" index="1"', 'part="3" index="2"', '"2" in part "Violoncello"', "use id 1"),
    "voice beyond part": ("<voice>2</voice>", "<voice>3</voice>", "voice 3", "raise <voices>"),
    "unknown orchestra instrument": (">Keyboard</note", ">Keybord</note", '"Keybord"', 'mean "Keyboard"?'),
    "unknown attribute": (">Accent</ref", ">Acent</ref", '"Acent"', 'mean "Accent"?'),
    "contour as attribute": (">Accent</ref", ">Velocity</ref", '"Velocity"', "<type>CONTOUR</type>"),
    "attribute as contour": (ACCENT, ACCENT.replace("ATTRIBUTE", "CONTOUR"), '"Accent"', "<type>ATTRIBUTE</type>"),
    "constant without value": (ACCENT, "<type>CONSTANT</type>", "no value", "<value>"),
    "default out of bounds": ("<default>90<", "<default>130<", "130", "below 128"),
    "excluded bound": (*segment('startValue="60" endValue="128"'), "endValue 128", "below 128"),
    "bounds reversed": ("<maxValue>200<", "<maxValue>-300<", "-300", "above minValue"),
    "export from 0": ("<minExpValue>500<", "<minExpValue>0<", "minExpValue 0", "above 0"),
    "tempo to 0": (*segment('startValue="1" endValue="0"', TEMPO), "endValue 0", "above 0"),
    "span reversed": (*segment('startTime="m9" endTime="m5" startValue="4"'), "m9", "endTime after startTime"),
    "source of no length": (*added(MELODY, '<source part="1" startTime="m3" endTime="m3b1"/>'), "m3b1", "after"),
    "beat 0": (*segment('startTime="m2b0" startValue="4"'), '"m2b0"', "m2b1"),
    "range reversed": (*added(PIANO, '<range low="C8" high="A0"/>'), "C8", "low below high"),
    "data entry": ('type="Expression"', 'type="6"', "controller 6", "another"),
    "no Scala file": (*added(KEY, '<temperament file="nowhere.scl"/>'), '"nowhere.scl"', "folder"),
    "no orchestra": (*added("</format>", "<orchestra>nowhere.orc</orchestra>"), '"nowhere.orc"', "folder"),
}  # fmt: skip
WARNINGS = {
    "metronome mark as factor": ("<default>1<", "<default>96<", "96 times", "--tempo"),
    "decimal comma": (">0.890898<", ">0,890898<", "read as 0.890898", "point"),
    "half an export range": ("<maxExpValue>10000</maxExpValue>", "<!-- none -->", "minExpValue", "<maxExpValue>"),
    "levels disordered": (*added(KEY, '<dynamics><level name="f" velocity="110"/></dynamics>'), "ff at 104", "rising"),
    "idle setting": (*added(ACCENT, "<unit>pch</unit>"), "<unit>pch</unit>", "delete it"),
}  # fmt: skip


def check(found, severity, old, value, remedy):
    (only,) = found
    assert (only.severity, only.line) == (severity, line_of(TRIO, old))
    assert value in only.message
    assert remedy in only.message.partition("; ")[2]


@pytest.mark.parametrize("name", ERRORS)
def test_a_mistake_gets_one_error_with_its_line_value_and_remedy(name):
    old, new, value, remedy = ERRORS[name]
    check(refused(TRIO.replace(old, new, 1)), "error", old, value, remedy)


@pytest.mark.parametrize("name", WARNINGS)
def test_a_doubtful_setting_gets_one_warning(name):
    old, new, value, remedy = WARNINGS[name]
    check(warned(TRIO.replace(old, new, 1))[1], "warning", old, value, remedy)


def test_comment_schema_and_rule_errors_come_in_one_run_in_line_order():
    names = ["article's comment", "misspelt element", "volume as MIDI's", "voice id twice", "unknown voice", "beat 0"]
    xml = TRIO
    for name in names:
        xml = xml.replace(*ERRORS[name][:2], 1)
    assert [found.line for found in refused(xml)] == sorted(line_of(TRIO, ERRORS[name][0]) for name in names)


def test_an_element_left_open_is_named_with_the_line_where_it_opens():
    (found,) = refused(small(voice='\n<source part="1">\n'))
    assert found.line == 7
    assert "<source>, which opens on line 6" in found.message


def test_a_file_cut_short_says_where():
    (found,) = refused(TRIO[: TRIO.index(PIANO) + len(PIANO)])
    assert found.line == line_of(TRIO, PIANO)
    assert "ends inside <instrument>" in found.message


@pytest.mark.parametrize(
    ("text", "problem"),
    [("", "empty"), ("C4     4      1 q\n", "does not start with"), ("<score-partwise/>", "<score-partwise>")],
)
def test_another_kind_of_file_is_refused(text, problem):
    (found,) = refused(text)
    assert found.line == 1
    assert problem in found.message


def test_a_reference_to_something_already_refused_is_not_a_second_error():
    (found,) = refused(small(top='<voice name="Oboe"/>', instrument="<voice>Flute</voice><voice>Oboe</voice>"))
    assert found.line == 2


def test_a_shared_name_is_an_error_only_when_something_refers_to_it():
    clean(small(choir='<voice name="Flute"/>'))
    (found,) = refused(small(choir='<voice name="Flute"/>', instrument="<voice>Flute</voice>"))
    assert "more than one voice" in found.message
