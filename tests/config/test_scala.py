import math
import random

import pytest

from ensemble.diagnostics import EnsembleError
from tests.config.loading import clean, refused, small, warned

XML = small('<temperament file="scale.scl" root="D4"/>')
SCALE = "! scale.scl\n!\nGamme à trois degrés\n 3\n!\n 386.5\n 3/2\n 2\n"
CENTS = (386.5, 701.955, 1200)


def beside(folder, scale):
    (folder / "scale.scl").write_bytes(scale if isinstance(scale, bytes) else scale.encode())
    return folder / "band.xml"


@pytest.mark.parametrize(
    "scale",
    [
        *(SCALE.encode(encoding) for encoding in ("utf-8", "utf-8-sig", "utf-16", "cp1252", "cp437")),
        SCALE.replace("\n", "\r\n") + "\x1a", SCALE.replace("\n", "\r"), SCALE.replace("\n", " \t\n\n"), SCALE.strip(),
        SCALE.replace("Gamme à trois degrés", ""), SCALE.replace("Gamme à trois degrés", "12"),
        "\n" + SCALE.replace("Gamme à trois degrés", "3 degrees"),
    ],
    ids=range(12),
)  # fmt: skip
def test_a_scale_reads_the_same_however_it_is_saved(tmp_path, scale):
    found = clean(XML, beside(tmp_path, scale)).temperament
    assert found.scale == pytest.approx(CENTS, abs=1e-3)
    assert (found.name, found.root, found.file) == ("scala", 62, tmp_path / "scale.scl")


@pytest.mark.parametrize(
    ("line", "cents"),
    [
        ("408.", 408),
        ("-5.0", -5),
        ("10/20", -1200),
        ("4", 2400),
        ("100.0 cents", 100),
        ("2/1   C#", 1200),
        ("2 ! 1.5", 1200),
    ],
)
def test_a_point_means_cents_and_what_follows_a_pitch_is_ignored(tmp_path, line, cents):
    assert clean(XML, beside(tmp_path, f"x\n2\n{line}\n2/1")).temperament.scale[0] == pytest.approx(cents)


@pytest.mark.parametrize(
    ("old", "new", "line", "problem"),
    [
        ("3/2", "-3/2", 7, "not a usable"), ("3/2", "3/0", 7, "not a usable"), ("3/2", "3/", 7, "not a usable"),
        ("3/2", "NaN", 7, "not a usable"), ("3/2", "9" * 400 + ".", 7, "not a usable"), ("386.5", "386,5", 6, "comma"),
        (" 3\n", " 4\n", 4, "4 pitches, and 3 follow"), (" 3\n", " three\n", 4, "not the number"),
        (" 3\n", " 0\n", 4, "no pitches"), (" 2\n", " 1/2\n", 8, "period"),
    ],
    ids=range(10),
)  # fmt: skip
def test_a_fault_is_reported_at_its_line_of_the_scale(tmp_path, old, new, line, problem):
    found, cause = refused(XML, beside(tmp_path, SCALE.replace(old, new)))
    assert (found.file, found.line, cause.line) == (str(tmp_path / "scale.scl"), line, 2)
    assert problem in found.message


def test_pitches_beyond_the_count_are_warned_of(tmp_path):
    _, (warning,) = warned(XML, beside(tmp_path, SCALE + "3/1\n"))
    assert warning.line == 9


def test_a_misspelt_file_name_gets_the_nearest(tmp_path):
    (found,) = refused(XML.replace("scale.scl", "scael.scl"), beside(tmp_path, SCALE))
    assert 'did you mean "scale.scl"?' in found.message


def test_a_mutated_scale_is_refused_or_finite_with_a_rising_period(tmp_path):
    rng, loaded = random.Random(5), 0
    for _ in range(400):
        text = list(SCALE)
        for _ in range(rng.randint(1, 3)):
            text[rng.randrange(len(text))] = rng.choice(["", *"0123456789./-,! \n\0e²"])
        try:
            scale = warned(XML, beside(tmp_path, "".join(text)))[0].temperament.scale
        except EnsembleError:
            continue
        assert scale[-1] > 0
        assert all(map(math.isfinite, scale))
        loaded += 1
    assert 0 < loaded < 400
