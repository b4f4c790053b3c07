"""SVG pages bound into a PDF by Typst, whose wheel needs no system library."""

import base64
import io
import re
from collections.abc import Sequence
from functools import cache
from importlib.resources import files

from ensemble.export.scratch import scratch

# The title arrives as an input and not as source, so it stays text.
_DOCUMENT = """
#set document(title: sys.inputs.title, date: none)
#set page(width: float(sys.inputs.width) * 1mm, height: float(sys.inputs.height) * 1mm, margin: 0mm)
#for number in range(int(sys.inputs.pages)) {
  page(image(str(number) + ".svg", width: 100%, height: 100%))
}
"""


def bind_pages(pages: Sequence[str], title: str, paper: tuple[float, float]) -> bytes:
    """Only Verovio's and Typst's own fonts are used, so the result does not depend on the machine."""
    import typst

    with scratch() as place:
        folder = place.folder
        for number, font in enumerate(_fonts()):
            (folder / f"{number}.ttf").write_bytes(font)
        for number, page in enumerate(pages):
            page = page.replace("font-family:Times,serif", "font-family:'Liberation Serif'", 1)
            (folder / f"{number}.svg").write_bytes(page.encode())
        (folder / "pages.typ").write_bytes(_DOCUMENT.encode())
        inputs = {"title": title, "pages": str(len(pages)), "width": str(paper[0]), "height": str(paper[1])}
        return typst.compile(folder / "pages.typ", font_paths=[folder], ignore_system_fonts=True, sys_inputs=inputs)


@cache
def _fonts() -> list[bytes]:
    """The music font and the text fonts, which Verovio ships only as web fonts inside style sheets."""
    from fontTools.ttLib import woff2

    fonts = []
    for name in ("Leipzig", "Liberation"):
        sheet = (files("verovio") / "data" / f"{name}.css").read_text("utf-8")
        for encoded in re.findall(r"base64,([^)]+)\)", sheet):
            font = io.BytesIO()
            woff2.decompress(io.BytesIO(base64.b64decode(encoded)), font)
            fonts.append(font.getvalue())
    return fonts
