"""The page in Chromium, as a listener uses it."""

import shutil
import wave
from itertools import pairwise

import pytest

import ensemble
from benchmarks.browser import wait_for
from tests import support
from tests.support import SAMPLES, barred, direction, movement, note, part

PLACE = "ensemble.page.player.position"
PLAYING = "ensemble.page.player.playing"
#: For each frame until the time `last`, the time and the lit heads, each as its bar, its staff and its place there.
WATCH = """async (last) => {
  const frames = [];
  while (ensemble.page.player.playing && ensemble.page.player.position < last) {
    await new Promise(requestAnimationFrame);
    const lit = [...document.querySelectorAll(".lit")].map((head) => {
      const [bar, staff] = [".measure", ".staff"].map((kind) => head.closest(kind));
      const among = (parent, kind, child) => [...parent.querySelectorAll(kind)].indexOf(child) + 1;
      return [among(document, ".measure", bar), among(bar, ".staff", staff), among(staff, ".note", head)];
    });
    frames.push([ensemble.page.timeline.time, lit.sort()]);
  }
  return frames;
}"""


def duet():
    """Bars 1 and 2 are repeated. The bass is tied from bar 1 to bar 2."""
    tune = [note("C5", 8), note("D5", 8), "|", note("E5", 8), note("F5", 8), "mheavy2 3       :|", note("G5", 16)]
    bass = [note("C4", 16, tie=True), "|", note("C4", 16), "mheavy2 3       :|", note("G4", 16)]
    return movement(part(tune), part(bass, name="Viola"))


def long_tune(count=120):
    return part(*barred(*[[note("C5", 2)] * 8] * count))


def bar(tab, number):
    return tab.locator(".measure").nth(number - 1).locator(".staff").first


def click(tab, number, *held):
    box = bar(tab, number).bounding_box()
    for key in held:
        tab.keyboard.down(key)
    tab.mouse.click(box["x"] + box["width"] - 12, box["y"] + box["height"] / 2)
    for key in held:
        tab.keyboard.up(key)


def test_it_opens_from_a_file_with_no_other_request_and_shows_every_panel(show):
    tab = show(SAMPLES / "trio", SAMPLES / "trio.xml")
    tab.keyboard.press("Space")
    wait_for(tab, f"{PLACE} > 0.3")
    assert [address for address in tab.asked if not address.startswith("data:")] == [tab.url]
    assert tab.locator("h1").inner_text() == "Little Minuet"
    assert tab.locator(".players tr").nth(1).inner_text().split()[0] == "Melody"
    colours = "[...new Set(new Uint32Array(c.getContext('2d').getImageData(0, 0, c.width, c.height).data.buffer))]"
    drawn = {
        f"#{value & 255:02x}{value >> 8 & 255:02x}{value >> 16 & 255:02x}"
        for value in tab.eval_on_selector("canvas", f"c => {colours}")
    }
    assert drawn >= {"#0072b2", "#d55e00", "#009e73", "#cc79a7"}


def test_the_right_notes_light_up_on_both_passes_of_a_repeat(show):
    tab = show(duet(), tempo=240)
    tab.keyboard.press("Space")
    # At this tempo a bar is a second, and the bars come as 1, 2, 1, 2, 3.
    halves = [[[number, 1, half], [number, 2, 1]] for number in (1, 2, 1, 2) for half in (1, 2)]
    expected = [*halves, *[[[3, 1, 1], [3, 2, 1]]] * 2]
    frames = [(time, lit) for time, lit in tab.evaluate(WATCH, 4.9) if 0.01 < time % 0.5 < 0.49 and time < 5]
    assert [lit for _, lit in frames] == [expected[int(2 * time)] for time, _ in frames]
    assert {int(time) for time, _ in frames} == set(range(5))
    wait_for(tab, f"!{PLAYING}")
    assert (tab.locator(".lit").count(), tab.evaluate(PLACE)) == (0, 0)


def test_notes_light_up_as_they_sound_after_a_caesura(show, tmp_path):
    cut = "<notations><articulations><caesura/></articulations></notations>"
    notes = "".join(
        f"<note><pitch><step>{step}</step><octave>5</octave></pitch><duration>1</duration>{cut * (step == 'C')}</note>"
        for step in "CDEF"
    )
    (tmp_path / "a.xml").write_text(
        '<score-partwise><part-list><score-part id="a"><part-name>Flute</part-name></score-part></part-list>'
        f'<part id="a"><measure number="1"><attributes><divisions>1</divisions></attributes>{notes}</measure></part>'
        "</score-partwise>"
    )
    data = show(tmp_path / "a.xml", tempo=60).evaluate("ensemble.page.data")
    assert data["lights"]["start"] == data["notes"]["start"] == [0, 2, 3, 4]
    assert data["lights"]["end"] == [1, 3, 4, 5]


def test_a_click_plays_from_that_bar_and_space_stops(show):
    tab = show(duet(), tempo=30)
    click(tab, 3)
    assert tab.evaluate(PLAYING) and 32 <= tab.evaluate(PLACE) < 40
    assert "Bar 3" in tab.inner_text("#place")
    tab.keyboard.press("Space")
    stopped = tab.evaluate(PLACE)
    tab.wait_for_timeout(150)
    assert (tab.evaluate(PLAYING), tab.evaluate(PLACE)) == (False, stopped)


def test_keys_move_by_bars_and_reach_every_button(show):
    tab = show(duet(), tempo=60)
    places = []
    for key in ("ArrowRight", "ArrowRight", "ArrowLeft", "Home"):
        tab.keyboard.press(key)
        places.append(tab.evaluate(PLACE))
    assert places == [4, 8, 4, 0]
    for _ in range(20):
        if tab.evaluate("document.activeElement.ariaLabel") != "Mute Viola":
            tab.keyboard.press("Tab")
    tab.keyboard.press("Space")
    assert (tab.evaluate("ensemble.page.player.heard"), tab.evaluate(PLAYING)) == ([True, False], False)


@pytest.mark.parametrize(("button", "staff"), [("Mute Viola", 1), ("Solo Viola", 2)])
def test_a_voice_that_is_not_heard_falls_silent_at_once_and_is_not_lit(show, button, staff):
    tab = show(duet(), tempo=20)
    tab.keyboard.press("Space")
    tab.get_by_label(button).click()
    gains = "ensemble.page.player.synth.voices.map((voice) => Math.round(100 * voice.gain.value))"
    wait_for(tab, f"{gains}.join() === '{'100,0' if staff == 1 else '0,100'}'")
    frames = tab.evaluate(WATCH, tab.evaluate(PLACE) + 0.3)
    assert {head[1] for _, lit in frames for head in lit} == {staff}


def test_a_loop_goes_round_its_bars_until_it_is_cleared(show):
    tab = show(long_tune(8), tempo=600)
    tab.evaluate("ensemble.page.go(1)")
    click(tab, 3, "Shift")
    assert tab.inner_text("#loop-off") == "End loop 2–3"
    times = []
    while sum(after < before for before, after in pairwise(times)) < 2:
        times.append(tab.evaluate(PLACE))
        assert 0.4 <= times[-1] <= 1.21 and len(times) < 50_000
    tab.keyboard.press("Escape")
    wait_for(tab, f"{PLACE} > 1.5 || !{PLAYING}")


def test_the_page_follows_into_systems_that_were_not_drawn_at_first(show):
    tab = show(long_tune(200), tempo=120)
    assert tab.locator(".note").count() < 8 * 200
    tab.keyboard.press("Space")
    tab.evaluate("ensemble.page.player.seek(2 * 190)")
    top = wait_for(tab, "document.querySelector('.lit')?.getBoundingClientRect().top")
    assert 40 < top < 800 and tab.evaluate("scrollY") > 2000
    tab.reload(), tab.pdf()
    assert tab.locator(".note").count() == 8 * 200


def test_a_phone_needs_no_sideways_scrolling_until_the_score_is_enlarged(show, tab):
    tab.set_viewport_size({"width": 360, "height": 700})
    show(SAMPLES / "trio", SAMPLES / "trio.xml")
    for panel in tab.locator("summary").all():
        panel.click()
    tab.get_by_label("Larger score").click()
    assert tab.evaluate("document.documentElement.scrollWidth") == 360
    assert tab.eval_on_selector(".score", "score => score.scrollWidth") == 450
    boxes = [button.bounding_box() for button in tab.locator("button:visible").all()]
    assert all(box["x"] >= 0 and box["x"] + box["width"] <= 360 and box["height"] >= 30 for box in boxes)


def test_titles_names_and_lyrics_stay_text(show):
    text = '</script><img src=x onerror="a()">&amp;$title'
    records = [direction("D", text), note("C5", 16, text="<b>la</b>")]
    tab = show(part(records, title=text, name=text))
    assert (tab.title(), tab.inner_text("h1"), tab.inner_text(".voices span")) == (text, text, text)
    assert tab.locator("img, b").count() == 0
    words = tab.locator(".score").text_content()
    assert words.count(text) == 2 and "<b>la</b>" in words


def test_warnings_are_shown_without_the_folders_of_this_machine(show, tmp_path):
    (tmp_path / "low.msd").write_text(part(note("C3", 16)))
    tab = show(tmp_path / "low.msd")
    assert "low.msd:14 warning:" in tab.inner_text(".warnings")
    assert str(tmp_path) not in tab.content()


def test_a_recording_beside_the_page_can_be_played_instead(tab, tmp_path):
    support.program("csound")
    shutil.copy(SAMPLES / "minuet.krn", tmp_path / "a #1.krn")
    ensemble.compile(ensemble.read(tmp_path / "a #1.krn"), bars=(1, 4)).export(tmp_path, formats=["html", "wav"])
    tab.goto((tmp_path / "a #1.html").as_uri())
    tab.get_by_label("WAV").click()
    tab.keyboard.press("Space")
    wait_for(tab, f"{PLACE} > 0.2 && document.querySelector('.lit')")
    with wave.open(str(tmp_path / "a #1.wav")) as sound:
        seconds = sound.getnframes() / sound.getframerate()
    assert tab.evaluate("ensemble.page.player.recording.duration") == pytest.approx(seconds, abs=0.01)
    (tmp_path / "a #1.wav").unlink()
    tab.reload()
    tab.get_by_label("WAV").click()
    wait_for(tab, "document.getElementById('status').textContent.includes('is not beside this page')")
    assert tab.evaluate("ensemble.page.player.recording") is None
    tab.errors[:] = [error for error in tab.errors if "ERR_FILE_NOT_FOUND" not in error]


def test_a_joined_page_has_a_list_of_its_movements(tab, tmp_path):
    movements = [ensemble.compile(ensemble.read(SAMPLES / name)) for name in ("minuet.krn", "sarabande.krn")]
    (file,) = ensemble.join(movements, tmp_path, "Suite", formats=["html"])
    tab.goto(file.as_uri())
    assert [text.split(".")[0] for text in tab.locator("option").all_inner_texts()] == ["I", "II"]
    tab.select_option("select", index=1)
    tab.click("#play")
    wait_for(tab, "document.querySelector('article:last-child .lit')")
    assert [one.is_visible() for one in tab.locator(".score").all()] == [False, True]
