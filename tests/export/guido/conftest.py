import json
import subprocess
from pathlib import Path

import pytest

from tests.support import missing, program

HERE = Path(__file__).parent


@pytest.fixture(scope="session")
def engine():
    """What the real GUIDO engine makes of some texts: a dict for each, as engine.js describes."""
    node = program("node")
    if not any((folder / "node_modules/@grame/guidolib").exists() for folder in (HERE, *HERE.parents)):
        missing("the GUIDO engine: npm install --no-package-lock --prefix tests/export/guido")

    def run(texts, *flags):
        done = subprocess.run(
            [node, HERE / "engine.js", *flags], input=json.dumps(texts), capture_output=True, text=True, check=True
        )
        return json.loads(done.stdout)

    return run
