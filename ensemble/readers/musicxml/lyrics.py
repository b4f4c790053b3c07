"""The syllables under a note."""

import re

from ensemble import limits
from ensemble.readers.musicxml.source import Element, Source
from ensemble.readers.musicxml.words import plain_text
from ensemble.score import Syllable


def read_lyrics(note: Element, source: Source) -> tuple[Syllable, ...]:
    verses: dict[int, Syllable] = {}
    for lyric in note.iterchildren("lyric"):
        # Sibelius numbers its verses "part1verse2".
        number = re.search(r"([0-9]{1,3})\s*$", lyric.get("number") or lyric.get("name") or "")
        verse = max(int(number[1]), 1) if number else 1
        while verse in verses:
            verse += 1
        if verse > limits.VERSES:
            source.warn(lyric, f"this syllable is beyond verse {limits.VERSES}, and is left out", "correct its number")
            continue
        text, hyphen, extend = "", False, None
        for child in lyric:
            if child.tag == "text":
                text += plain_text(child, source)
            elif child.tag == "elision":
                text += "‿"
            elif child.tag == "syllabic":
                hyphen = (child.text or "").strip() in ("begin", "middle")
            elif child.tag == "extend":
                extend = child.get("type") != "stop"
            elif child.tag not in ("end-line", "end-paragraph"):
                source.leave_out(child)
        if lyric.get("print-object") == "no":
            source.leave_out(lyric, "hidden lyrics")
        elif text.strip() or extend is not None:
            verses[verse] = Syllable(verse, text.strip(), hyphen, bool(extend))
    return tuple(verses[verse] for verse in sorted(verses))
