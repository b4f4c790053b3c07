"""Finding a SoundFont, and telling it from other files."""

import os
import re
from contextlib import suppress
from pathlib import Path
from subprocess import DEVNULL, PIPE, TimeoutExpired

from ensemble.diagnostics import Report
from ensemble.export.scratch import scratch

#: The RIFF forms that FluidSynth loads: SoundFont 2 and 3, and Downloadable Sounds.
_FORMS = (b"sfbk", b"DLS ")
_DEFAULT = re.compile(rb"^synth\.default-soundfont\s.*?def='(.+)'", re.MULTILINE)
_PATIENCE = 30


def system_font(program: str) -> Path | None:
    """The one that FluidSynth was built to play when it is given none, if that is installed."""
    command = [program, "-o", "help"]
    with (
        suppress(OSError, TimeoutExpired),
        scratch() as place,
        place.start(command, stdin=DEVNULL, stdout=PIPE, stderr=DEVNULL) as process,
    ):
        if (found := _DEFAULT.search(process.communicate(timeout=_PATIENCE)[0])) and os.path.isfile(found[1]):
            return Path(os.fsdecode(found[1]))
    return None


def check(font: Path, report: Report) -> None:
    """FluidSynth takes any file in a SoundFont's place without failing, and even plays it if it is a MIDI file."""
    remedy = "name an .sf2 or .sf3 file, unpacked if it came in an archive"
    if not os.path.isfile(font):
        report.fatal(str(font), 0, "this is not a file" if os.path.exists(font) else "there is no such file", remedy)
    try:
        with open(font, "rb") as file:
            head, size = file.read(12), file.seek(0, os.SEEK_END)
    except OSError as error:
        report.fatal(str(font), 0, f"cannot be read ({error.strerror})", "check its permissions")
    if head[:4] != b"RIFF" or head[8:] not in _FORMS:
        report.fatal(str(font), 0, "this is not a SoundFont", remedy)
    if size < (whole := 8 + int.from_bytes(head[4:8], "little")):
        problem = f"the SoundFont is cut short, at {size:,} of its {whole:,} bytes"
        report.fatal(str(font), 0, problem, "download or copy it again")
