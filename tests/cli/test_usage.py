import re
import shlex

import pytest

import ensemble
from ensemble.cli.arguments import COMMANDS, parse
from tests.cli.files import contents, put
from tests.support import ROOT


def test_version_is_the_packages(cli):
    assert cli("--version") == (0, f"ensemble {ensemble.__version__}\n", "")


def test_help_names_every_command(cli):
    status, out, _ = cli("--help")
    assert status == 0
    named = re.findall(r"^  (\w+)   ", out, re.MULTILINE)
    assert named == ["compile", "convert", "preview", "init", "check", "plot", "schema"]


@pytest.mark.parametrize("name", COMMANDS)
def test_the_examples_in_a_commands_help_are_good_usage(cli, name):
    examples = re.findall(r"^  ensemble ([^>\n]*)", cli(f"{name} --help").out, re.MULTILINE)
    assert examples
    for example in examples:
        assert parse(shlex.split(example)).action == COMMANDS[name].action


def test_the_manual_has_every_option():
    manual = (ROOT / "docs/command-line.md").read_text(encoding="utf-8")
    flags = {flag for command in COMMANDS.values() for names, _ in command.arguments for flag in names.split()}
    assert {flag for flag in flags if flag[0] == "-"} <= set(re.findall(r"`(-[-\w]+)", manual))


@pytest.mark.parametrize(
    ("words", "said"),
    [
        ("", "a command must come first"),
        ("--to midi convert a", "a command must come first"),
        ("compil a b", "did you mean compile?"),
        ("compile a.xml", "required: PARTS"),
        ("plot a.xml b", "required: -o"),
        ("plot a.xml b -o c.jpg", ".png or .svg"),
        ("schema a", "one argument too many"),
        ("convert a --to mid", "did you mean midi?"),
        ("convert a --to ,", "the list is empty"),
        ("convert a --no-repeat", "did you mean --no-repeats?"),
        ("convert a --bars 9-3", "as in 17-32"),
        ("convert a --bars m9", "as in 17-32"),
        ("convert a --tempo 0", "is not a tempo"),
        ("convert a --tempo nan", "is not a tempo"),
        ("convert a --tempo 72,5", "72.5"),
        ("convert a -j 0", "give 1 or more"),
        ("convert a --parts", "add --to pdf"),
        ("convert a --output=", "is not a path"),
        ("convert a --guido-beams many", "invalid choice"),
    ],
)
def test_bad_usage_has_status_2_and_says_what_would_do(cli, words, said):
    status, out, err = cli(words)
    assert (status, out) == (2, "")
    assert said in err


def test_options_may_stand_among_the_paths_and_lists_may_be_repeated(cli):
    put("a.msd"), put("b.msd")
    assert cli("convert a.msd --to MIDI b.msd --to native,midi -j1").status == 0
    assert list(contents()) == ["a.json", "a.mid", "b.json", "b.mid"]


def test_two_dashes_end_the_options(cli):
    put("-a.msd")
    assert cli("convert --to midi -- -a.msd").status == 0
    assert list(contents()) == ["-a.mid"]
