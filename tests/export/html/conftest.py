import pytest

from ensemble.export import render
from tests import support


@pytest.fixture
def show(tab, tmp_path):
    """Write the page of some music, and open it from its file."""

    def opened(music, xml=None, **options):
        file = tmp_path / "page.html"
        file.write_bytes(render(support.job(music, xml, **options), "html")[".html"])
        tab.goto(file.as_uri())
        return tab

    return opened
