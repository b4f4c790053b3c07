"""Plots, read back from their SVG."""

import re
import sys

import pytest
from lxml import etree

from ensemble.diagnostics import EnsembleError
from ensemble.export.plot import draw
from tests.support import SAMPLES, corpus, ensemble_xml, job, messages, module, movement, note, part


@pytest.fixture(autouse=True)
def matplotlib():
    return module("matplotlib")


def picture(plotted):
    return etree.fromstring(draw(plotted, "svg"))


def texts(svg):
    return [found.text for found in svg.iter("{*}text")]


def shapes(svg, voice, kind="voice-"):
    """The four corners of each of a voice's notes. A lone shape is defined once, and then placed."""
    (group,) = svg.xpath(f"//*[@id='{kind}{voice}']")
    numbers = [list(map(float, re.findall(r"-?[\d.]+", path.get("d")))) for path in group.iter("{*}path")]
    return [list(zip(path[::2], path[1::2], strict=True))[:4] for path in numbers]


def bar_numbers(svg):
    return [text for tick in svg.xpath("//*[starts-with(@id, 'xtick')]") for text in texts(tick)]


def test_a_note_lies_at_its_time_and_pitch():
    first, second, third = shapes(picture(job(part(note("C4", 4), note("E4", 8), note("C5", 4)), plain=True)), 1)
    quarter, semitone = first[1][0] - first[0][0], first[0][1] - first[3][1]
    assert [(shape[0][0] - first[0][0]) / quarter for shape in (second, third)] == pytest.approx([1, 3])
    assert [(first[0][1] - shape[0][1]) / semitone for shape in (second, third)] == pytest.approx([4, 12])


def test_each_voice_has_all_its_notes_and_a_colour_of_its_own():
    symphony = job(corpus("assorted/beethoven-sym5-4.md2"), bars=(1, 4), plain=True)
    svg = picture(symphony)
    assert sum(len(shapes(svg, voice)) for voice in range(1, 18)) == len(symphony.performance.notes)
    fills = {re.search(r"fill: (#\w+)", path.get("style"))[1] for path in svg.xpath("//*[contains(@id, 'voice-')]/*")}
    assert len(fills) == 17
    draw(symphony, "png")
    assert messages(symphony.report) == []


def handing_over(**options):
    """One voice has the upper part in bar 1 and the lower one after it."""
    upper = part(note("C5", 8), note("D5", 8), "|", note("E5", 16), "|", note("F5", 16), name="Upper")
    lower = part(note("rest", 16), "|", note("C4", 8), note("rest", 8), "|", note("F4", 16), name="Lower")
    voice = '<voice name="A"><source part="1" endTime="m2"/><source part="2" startTime="m2"/></voice>'
    return picture(job(movement(upper, lower), ensemble_xml(f"<choir>{voice}</choir><instrument/>"), **options))


def quarters_across(svg, name):
    ticks = [float(tick.get("x")) for tick in svg.xpath("//*[starts-with(@id, 'xtick')]//*[local-name()='text']")]
    quarter = (ticks[1] - ticks[0]) / 4
    return [tuple(round((x - ticks[0]) / quarter, 2) for x, _ in shape[:2]) for shape in shapes(svg, name, "")]


def test_a_lane_has_the_colour_of_the_part_that_is_played_and_a_gap_for_a_rest():
    svg = handing_over()
    assert quarters_across(svg, "lane-1") == [(0, 4), (4, 6), (8, 12)]
    upper, lower, again = (path.get("style") for path in svg.xpath("//*[@id='lane-1']/*"))
    assert upper != lower == again
    assert {"Upper", "Lower"} <= set(texts(svg))


def test_notes_that_nobody_plays_are_shown_where_they_would_be():
    assert quarters_across(handing_over(), "unplayed") == [(4, 8), (8, 12)]
    assert quarters_across(handing_over(bars=(2, 3)), "unplayed") == [(0, 4), (4, 8)]
    assert "nobody plays it" in texts(handing_over())


def test_a_keyboard_s_staves_are_told_apart_and_a_piece_that_is_all_played_has_nothing_faint():
    shown = set(texts(picture(job(SAMPLES / "trio"))))
    assert {"Piano, staff 1", "Piano, staff 2"} <= shown and "nobody plays it" not in shown


def test_bars_are_numbered_as_they_are_played():
    svg = picture(job(SAMPLES / "trio", SAMPLES / "trio.xml"))
    assert bar_numbers(svg) == [str(bar) for bar in (*range(1, 9), *range(1, 17))]
    assert {"Melody", "Bass", "pizzicato", "Velocity", "Tempo"} <= set(texts(svg))


def test_an_excerpt_shows_only_its_bars_and_voices():
    svg = picture(job(SAMPLES / "trio", SAMPLES / "winds.xml", bars=(13, 16), voices=["Flute"]))
    assert bar_numbers(svg) == ["13", "14", "15", "16"]
    assert "Flute" in texts(svg) and "Oboe" not in texts(svg)


def test_a_bend_has_a_panel_and_slants_its_note():
    svg = picture(job(SAMPLES / "microtonal", SAMPLES / "microtonal.xml"))
    assert "PitchBend" in texts(svg)
    assert sum(shape[1][1] > shape[0][1] + 1 for shape in shapes(svg, 1)) == 1


def test_names_are_drawn_as_they_are_written():
    names = ["$x^$ <b>", "_Viola & co"]
    assert set(names) <= set(texts(picture(job(movement(*(part(note("C4", 16), name=name) for name in names))))))


def test_characters_that_the_font_lacks_are_reported():
    plotted = job(part(note("C4", 16), name="琴"))
    draw(plotted, "png")
    assert ["write an .svg file" in message for message in messages(plotted.report)] == [True]


@pytest.mark.parametrize(("format", "opening"), [("png", b"\x89PNG"), ("svg", b"<?xml")])
def test_the_same_music_gives_the_same_bytes_whatever_the_user_s_settings(format, opening, matplotlib):
    first = draw(job(part(note("C4", 16))), format)
    with matplotlib.rc_context({"axes.facecolor": "black", "font.size": 30}):
        assert draw(job(part(note("C4", 16))), format) == first
    assert first.startswith(opening)


def test_silence_can_be_plotted():
    assert bar_numbers(picture(job(part(note("rest", 16), "|", note("rest", 16))))) == ["1", "2"]


def test_contours_beyond_the_room_are_reported():
    contours = "".join(f'<contour name="C{n}"><segment startValue="{n}"/></contour>' for n in range(9))
    plotted = job(part(note("C4", 16)), ensemble_xml(f'<choir><voice name="A"/>{contours}</choir><instrument/>'))
    assert {"C6", "C7"} & set(texts(picture(plotted))) == {"C6"}
    assert "the first 8 of 10 contours" in messages(plotted.report)[0]


def test_without_matplotlib_the_message_says_how_to_get_it(monkeypatch):
    monkeypatch.setitem(sys.modules, "matplotlib", None)
    with pytest.raises(EnsembleError, match=r'pip install "\.\[plot\]"'):
        draw(job(part(note("C4", 16))), "png")
