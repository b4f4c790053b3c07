"""The examples in the README and the docs work.

A page's examples run in order, in a scratch folder with a copy of samples/:

- `console`: each line that starts with `$ ` must succeed, unless the output shown for it has an error.
  A line of output that is shown must be printed, with `...` standing for any text.
- `python`: is run, sharing its names with the page's other examples.
- `xml`: a whole ensemble file must load without a warning, and a fragment must use only the schema's elements.
"""

import os
import re
import shutil
import subprocess
import sys
import textwrap
from pathlib import Path

import pytest
from lxml import etree

import ensemble
from tests.support import ROOT, SAMPLES, module, program, sound_font

PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
#: What a command that matches needs, beyond the package itself.
NEEDS = (
    (r"--to \S*wav(?!.*--soundfont)|^csound ", program, "csound"),
    (r"--soundfont ", sound_font, "sf2/TimGM6mb.sf2"),
    (r"^fluidsynth ", program, "fluidsynth"),
    (r"--to \S*(svg|pdf|html)", module, "verovio"),
    (r"^ensemble plot ", module, "matplotlib"),
)


def examples(page, *languages):
    blocks = re.findall(r"^( *)```(\w*)\n(.*?)^\1```$", page.read_text(encoding="utf-8"), re.MULTILINE | re.DOTALL)
    return [(language, textwrap.dedent(text)) for _, language, text in blocks if language in languages]


def pages_with(*languages):
    return pytest.mark.parametrize("page", [page for page in PAGES if examples(page, *languages)], ids=lambda p: p.name)


def commands(block):
    """Each command with the output shown for it. A backslash or a here-document carries it over further lines."""
    for entry in re.split(r"^\$ ", block, flags=re.MULTILINE)[1:]:
        command = re.match(r".*<<-? *['\"]?(\w+)['\"]?.*\n(?s:.*?)^\1\n|(?:.*\\\n)*.*\n", entry, re.MULTILINE)[0]
        yield command, entry[len(command) :].splitlines()


def run_command(command, shown):
    for pattern, need, name in NEEDS:
        if re.search(pattern, command):
            need(name)
    done = subprocess.run(
        ["bash", "-o", "pipefail", "-c", command],
        stdin=subprocess.DEVNULL,
        stdout=subprocess.PIPE,
        stderr=subprocess.STDOUT,
        encoding="utf-8",
        timeout=300,
    )
    assert bool(done.returncode) == any(": error: " in line for line in shown), f"$ {command}{done.stdout}"
    printed = " ".join(done.stdout.split())
    for line in shown:
        pattern = ".*".join(re.escape(" ".join(piece.split())) for piece in line.split("..."))
        assert re.search(pattern, printed), f"$ {command}does not print\n{line}\nbut\n{done.stdout}"


@pytest.fixture
def scratch(tmp_path, monkeypatch):
    """The working folder, where `ensemble` and `python` run this checkout."""
    programs = tmp_path / "bin"
    programs.mkdir()
    for name, words in (("ensemble", "-m ensemble"), ("python", "")):
        (programs / name).write_text(f'#!/bin/sh\nexec "{sys.executable}" {words} "$@"\n')
        (programs / name).chmod(0o755)
    monkeypatch.setenv("PATH", str(programs), prepend=os.pathsep)
    monkeypatch.setenv("PYTHONPATH", str(ROOT), prepend=os.pathsep)
    shutil.copytree(SAMPLES, tmp_path / "work/samples")
    monkeypatch.chdir(tmp_path / "work")


@pages_with("console", "python")
def test_commands_and_programs_run_as_shown(page, scratch):
    names = {"__name__": "__main__"}
    for language, text in examples(page, "console", "python"):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        else:
            assert text.startswith("$ "), f"a console block starts with a command:\n{text}"
            for command, shown in commands(text):
                run_command(command, shown)


@pages_with("xml")
def test_ensemble_files_load_and_fragments_use_real_names(page, scratch):
    schema = etree.parse(ROOT / "schemas/ensemble.xsd")
    elements, attributes = (set(schema.xpath(f"//*[local-name()='{kind}']/@name")) for kind in ("element", "attribute"))
    for _, text in examples(page, "xml"):
        body = re.sub(r"\A<\?xml .*?\?>\s*", "", text)
        if body.startswith("<ensemble"):
            Path("example.xml").write_text(text, encoding="utf-8")
            assert ensemble.load("example.xml").warnings == (), text
            continue
        for element in etree.fromstring(f"<ensemble>{body}</ensemble>").iter(etree.Element):
            assert etree.QName(element).localname in elements, text
            assert {name for name in element.attrib if "}" not in name} <= attributes, text


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_to_files_and_headings_that_exist(page):
    prose = re.sub(r"```.*?```|`.*?`", "", page.read_text(encoding="utf-8"), flags=re.DOTALL)
    for file, heading in re.findall(r"\]\((?!\w+:)([^)#]*)#?([^)]*)\)", prose):
        target = page.parent / file if file else page
        assert target.exists(), file
        if heading:
            titles = re.findall(r"^#+ (.*)", target.read_text(encoding="utf-8"), re.MULTILINE)
            assert heading in [re.sub(r"[^-\w ]", "", title).lower().replace(" ", "-") for title in titles]
