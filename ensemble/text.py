"""The one place where a user's file becomes text, and where names are compared and made safe to print."""

import codecs
import re
import stat
import unicodedata
from collections.abc import Iterable
from functools import lru_cache
from itertools import islice
from pathlib import Path

from ensemble import limits
from ensemble.diagnostics import Report

_ROMAN = dict(zip(["i", "ii", "iii", "iv", "v", "vi", "vii", "viii", "ix", "x"], map(str, range(1, 11)), strict=True))

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF8, "utf-8-sig"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
#: Each with its no-break space.
_CODE_PAGES = {"cp1252": b"\xa0", "cp437": b"\xff", "mac_roman": b"\xca"}
_COMMON_ACCENTS = frozenset("àáâäåçèéêëìíîïñòóôöøùúûüßÄÅÇÉÖÜ©œŒ")
#: Parts of words in scores, which decide where two code pages each give a letter.
_STEMS = (
    "flöt",
    "flût",
    "hörn",
    "bäss",
    "groß",
    "für",
    "più",
    "ème",
    "rée",
    "prél",
    "prälud",
    "händel",
    "härtel",
    "mäß",
)
#: These two take long to compile, and few runs need them.
_FROM_STRAY = "[\udc80-\udcff][A-Za-z\udc80-\udcff]{0,30}"
_UNPRINTABLE = "[\x00-\x1f\x7f-\x9f\u2028\u2029\u202a-\u202e\u2066-\u2069\ud800-\udfff\ufffe\uffff]"
_LAST_LETTERS = re.compile(r"[A-Za-z]*\Z")
_SAMPLE = 1_000_000
#: What pasting leaves behind: spaces that stand for a blank, and characters that take no column.
_ODD = {
    **dict.fromkeys([0xA0, 0x1680, *range(0x2000, 0x200B), 0x202F, 0x205F, 0x3000], " "),
    **dict.fromkeys([0xAD, *range(0x200B, 0x2010), *range(0x202A, 0x202F), 0x2060], ""),
}
ODD_SPACE = f"[{''.join(map(chr, _ODD))}]"
_FENCE = re.compile(r"^[ \t>]*+(?:```|~~~)[`~]*+ *+[\w-]*+ *$", re.MULTILINE)


def read_bytes(path: Path, report: Report) -> bytes:
    """The contents of an ordinary file of a size that we accept."""
    try:
        status = path.stat()
        if not stat.S_ISREG(status.st_mode):
            report.fatal(str(path), 0, "this is not an ordinary file", "give the path of a file")
        if status.st_size > limits.FILE_BYTES:
            problem = f"the file has {status.st_size:,} bytes, and the limit is {limits.FILE_BYTES:,}"
            report.fatal(str(path), 0, problem, "split it, or check that it is the file you meant")
        return path.read_bytes()
    except OSError as error:
        report.fatal(str(path), 0, f"cannot be read ({error.strerror})", "check the path and its permissions")


def decode(data: bytes, declared: str | None = None) -> str:
    """Text in normal form C, with LF line ends and no DOS end mark.

    A byte-order mark decides the encoding, then valid UTF-8, then the one that the file `declared`, and last the
    code page under which the text reads most like words.
    """
    text = _characters(data, declared)
    if "\r" in text:
        text = text.replace("\r\n", "\n")
    if "\r" in text:
        text = text.replace("\r\n", "\n").replace("\r", "\n")  # CR alone, or a CRLF that was converted twice
    if "\x1a" in text:
        text = text.replace("\x1a", "")
    # Files that were joined keep a byte-order mark each, and a combining accent would shift the columns.
    return text if text.isascii() else unicodedata.normalize("NFC", text.replace("\ufeff", ""))


def _characters(data: bytes, declared: str | None) -> str:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            try:
                return data.decode(encoding)
            except UnicodeDecodeError:
                return data.decode(encoding, "replace")
    head = data[:200]
    if head.count(0) > len(head) // 3:
        return data.decode("utf-16-be" if head[::2].count(0) > head[1::2].count(0) else "utf-16-le", "replace")
    for encoding in ("utf-8", declared or "utf-8"):
        if not encoding.lower().startswith(("utf-16", "utf-32")):
            try:
                return data.decode(encoding)
            except (ValueError, LookupError):
                continue
    for page, space in _CODE_PAGES.items():
        # No word has three of these in a row, or two with a blank between, but the columns of pasted text do.
        if space * 3 in data or b" " + space + b" " + space in data:
            return data.decode(page, "replace")
    # Files that were joined or patched can be UTF-8 but for a few bytes, and then only those are in a code page.
    mixed = data.decode("utf-8", "surrogateescape")
    sample = mixed[:_SAMPLE]
    words = [_word(sample, found) for found in islice(re.finditer(_FROM_STRAY, sample), 100)]
    page = max(_CODE_PAGES, key=lambda page: sum(_plausibility(word.decode(page, "replace")) for word in words))
    if sum(map(sample.count, _COMMON_ACCENTS)) < len(words) or not words:
        return data.decode(page, "replace")
    return mixed.translate({0xDC00 + byte: bytes([byte]).decode(page, "replace") for byte in range(128, 256)})


def _word(text: str, stray: re.Match[str]) -> bytes:
    start = _LAST_LETTERS.findall(text, max(stray.start() - 20, 0), stray.start())[0]
    return f"{start}{stray[0]}".encode("utf-8", "surrogateescape")


@lru_cache(maxsize=1024)
def _plausibility(word: str) -> int:
    """How much a run of letters and bytes above 127 looks like a word, or like a sign that stands alone."""
    letters = word.strip("‘’“”„«»–—…°©").replace("’", "")
    if not letters:
        return 2
    if not letters.isalpha() or not (letters.isupper() or letters[1:].islower() or len(letters) == 1):
        return 0
    known = any(stem in letters.lower() for stem in _STEMS)
    return (
        2 + 4 * known + all(letter.isascii() or letter in _COMMON_ACCENTS for letter in letters) - (len(letters) == 1)
    )


def plain_spaces(text: str, misplaced: str) -> str:
    """With blanks for its odd spaces, if the pattern `misplaced` finds one that no writer would have meant."""
    odd = [] if text.isascii() else [code for code in _ODD if chr(code) in text]
    if odd and re.search(misplaced, text):
        for code in odd:
            text = text.replace(chr(code), _ODD[code])
    return text


def without_fences(text: str) -> str:
    """With blank lines for those that enclose code in Markdown."""
    return _FENCE.sub("", text) if "`" in text or ("~" in text and "~~~" in text) else text


def without_margin(text: str, margin: str) -> str:
    """Each line without `margin`, or without as much of it as the line has."""
    return re.sub(
        "(?m)^" + "".join(f"(?:{re.escape(sign)}" for sign in margin[:80]) + ")?" * len(margin[:80]), "", text
    )


def printable(text: str) -> str:
    """`text` on one line, without anything that a terminal or an XML file would act on."""
    return text if text.isprintable() else re.sub(_UNPRINTABLE, " ", text)


def unaccented(text: str) -> str:
    if text.isascii():
        return text
    return "".join(found for found in unicodedata.normalize("NFKD", text) if not unicodedata.combining(found))


def plain_words(text: str) -> str:
    """The words in lower case, without accents or punctuation."""
    return " ".join(re.findall(r"[^\W_]+", unaccented(text).casefold()))


def name_key(name: str) -> str:
    """What is left of a name without case, punctuation, accents, or the difference between I and 1."""
    return "".join(_ROMAN.get(word, word) for word in plain_words(name).split())


def nearest(name: str, choices: Iterable[str], cutoff: float = 0.6) -> str | None:
    """The choice that `name` is most likely a slip for."""
    import difflib

    by_folded = {choice.casefold(): choice for choice in choices}
    close = difflib.get_close_matches(name.casefold(), by_folded, n=1, cutoff=cutoff)
    return by_folded[close[0]] if close else None


def counted(number: int, noun: str) -> str:
    return f"{number:,} {noun}{'' if number == 1 else 's'}"
