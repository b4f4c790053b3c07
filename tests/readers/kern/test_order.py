import random

import pytest
from lxml import etree

from ensemble.diagnostics import Report
from ensemble.export import render
from ensemble.score import Ending, Form, Jump, Repeat
from tests.readers.kern.support import bars_played, kern, read
from tests.readers.musicxml import writing
from tests.support import job, messages

#: The ticks of a section.
BAR = 4


def sections(order, labels="", **lines):
    """One bar for each label. `lines` has the bar line that ends it."""
    names = labels or sorted(set(order))
    bars = (token for name in names for token in (f"*>{name}", "4c", f"={lines.get(name, '')}"))
    return kern("*M1/4", f"*>[{','.join(order)}]", f"*>norep[{','.join(names)}]", *bars)


def order_of(score):
    return "".join(chr(ord("A") + bar) for bar in bars_played(score))


@pytest.mark.parametrize(
    "order", ["AABB", "ABA", "AAAB", "ABABAC", "ABACAD", "AABBCCAB", "AABBCABD", "ABCDBCE", "AABBCAABB", "AABABC"]
)
@pytest.mark.parametrize("dots", ["", ":|!"])
def test_usual_signs_give_the_order_of_a_list(order, dots):
    score = read(sections(order, **dict.fromkeys(order, dots)))
    assert (order_of(score), score.slips) == (order, ())


@pytest.mark.parametrize(
    ("order", "lines", "form"),
    [
        ("AAAB", {}, Form((Repeat(0, BAR, 3),))),
        ("ABA", {}, Form((), (Jump(2 * BAR, 0, BAR, 2 * BAR),))),
        ("ABCBD", {}, Form((), (Jump(3 * BAR, BAR, 2 * BAR, 3 * BAR),))),
        ("AABA", {}, Form((Repeat(0, BAR),), (Jump(2 * BAR, 0, BAR, 2 * BAR),))),
        (
            "ABABAC",
            {"B": ":|!"},
            Form((Repeat(0, 3 * BAR, 3, (Ending(BAR, 2 * BAR, (1, 2)), Ending(2 * BAR, 3 * BAR, (3,)))),)),
        ),
    ],
)
def test_the_form_is_the_one_that_a_musician_would_write(order, lines, form):
    assert read(sections(order, **lines)).form == form


def test_any_list_is_played_exactly():
    rng = random.Random(1)
    for _ in range(100):
        order = "".join(rng.choices("ABCDE", k=rng.randint(1, 12)))
        score = read(sections(order, "ABCDE", **{name: rng.choice(["", ":|!", "!|:"]) for name in "ABCDE"}), Report())
        assert "".join("ABCDE"[int(bar)] for bar in job(score).performance.notes["written"]) == order


def test_an_order_without_usual_signs_is_played_with_a_warning():
    compiled = job(read(sections("BA")))
    assert compiled.performance.notes["written"].tolist() == [1, 0]
    assert "no usual repeat or jump gives the stated order" in messages(compiled.report)[0]


def test_an_excerpt_may_begin_where_the_list_skips():
    score = read(sections("AC", "ABC"), Report())
    assert len(job(score, bars=(2, 2)).performance.notes["key"]) == 1


def test_the_page_has_no_repeat_that_the_list_does_not_take():
    (page,) = render(job(read(sections("ABB", A=":|!|:", B=":|!"))), "musicxml").values()
    assert etree.fromstring(page).xpath("//repeat/@direction") == ["forward", "backward"]


def test_without_repeats_every_bar_is_played_once():
    assert job(read(sections("AABA")), repeats=False).performance.notes["written"].tolist() == [0, 1]


@pytest.mark.parametrize("labels", [("A", "A1", "A2"), ("A", "1", "2")])
def test_numbered_labels_are_endings_even_without_a_list(labels):
    body, first, second = (f"*>{name}" for name in labels)
    assert order_of(read(kern("*M1/4", body, "4c", "=", first, "4d", "=:|!", second, "4e", "=="))) == "ABAC"


def test_music_before_the_first_label_is_played_first():
    assert order_of(read(kern("*M1/4", "*>[A,A]", "4c", "=", "*>A", "4d", "=="))) == "ABB"


def test_a_list_with_an_unknown_label_gives_way_to_the_signs():
    report = Report()
    assert order_of(read(sections("AXB", "AB", A=":|!"), report)) == "AAB"
    assert 'test.krn:3: warning: no section is labelled "X"' in messages(report)[0]


def test_a_section_that_the_list_lacks_is_named():
    report = Report()
    read(sections("AC", "ABC"), report)
    assert 'test.krn:3: warning: the section "B" is not in this list' in messages(report)[0]


def test_an_ending_that_begins_inside_a_bar_is_printed():
    text = "**kern\n*M4/4\n*>[A,A1,A,A2]\n*>A\n=1\n2c\n*>A1\n2d\n=:|!\n*>A2\n2e\n==\n*-\n"
    page = render(job(read(text)), "musicxml")[".musicxml"].decode()
    assert writing.played(page, "key") == [60, 62, 60, 64]
