import re

from ensemble import limits
from tests.support import ROOT


def test_the_docs_list_every_limit():
    table = (ROOT / "docs/input.md").read_text(encoding="utf-8").split("## Limits")[1]
    listed = [int(number.replace(",", "")) for number in re.findall(r"\| ([\d,]+) \|$", table, re.MULTILINE)]
    assert sorted(listed) == sorted(value for name, value in vars(limits).items() if name.isupper())
