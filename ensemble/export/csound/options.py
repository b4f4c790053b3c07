"""The options of a user's .csd, without those under which our notes would not be heard as they are."""

import re

from ensemble.diagnostics import Report
from ensemble.export.csound.includes import Passage

_WORD = r'(?:"[^"\n]*"|\S)+'
#: Letters may be run together, as in -dm0t120. Some take a number, and some the rest of the word or the next word.
_LETTER = re.compile(rf"[bBjkmrt][ \t]*\+?[\d.][\d.e]*|[FiLMoOQUx][ \t]*{_WORD}|\w")
_OPTION = re.compile(rf"(?:[;#]|//).*|(?=(?P<name>-[-+][\w-]+)){_WORD}|-(?P<letters>(?:{_LETTER.pattern})+)|{_WORD}")
#: Beats are seconds at a tempo of 60, which the opcode `tempo` needs to start from, and -t 0 sets no tempo.
_HARMLESS = re.compile(r"-t\s*6?0|--tempo=60")
_EFFECTS = {
    "change the tempo": ("-t", "--tempo"),
    "skip some of the notes": ("-x", "--extract-score", "-+skip_seconds", "-T", "--terminate-on-midi"),
    "take the notes out of time": ("--realtime",),
    "keep Csound from ending": ("-C", "--cscore", "--daemon", "--port"),
    "keep Csound from making any sound": (
        *("-n", "--nosound", "-I", "--i-only", "--syntax-check-only"),
        *("-U", "--utility", "--version"),
    ),
}


def kept_options(options: Passage, report: Report) -> str:
    def kept(option: str, name: str, start: int) -> bool:
        effect = next((effect for effect, names in _EFFECTS.items() if name in names), None)
        if not effect or _HARMLESS.fullmatch(option):
            return True
        fact = f"the option {option} would {effect}, so it is left out"
        report.note(*options.place(start), fact, "if you want it, give it to csound when you play the .csd")
        return False

    def rest(found: re.Match[str]) -> str:
        if found["letters"]:
            letters = [one for one in _LETTER.findall(found["letters"]) if kept(f"-{one}", f"-{one[0]}", found.start())]
            return "-" * bool(letters) + "".join(letters)
        return found[0] if kept(found[0], found["name"], found.start()) else ""

    return _OPTION.sub(rest, options.text)
