"""Runs ensemble beside Verovio and music21, and says which of its targets are met."""

import argparse
import compileall
import os
import platform
import subprocess
import sys
import tempfile
from collections.abc import Mapping
from importlib.metadata import version
from math import inf
from pathlib import Path

from benchmarks import enlarge
from benchmarks.measure import ROOT, Cost, Failed, Run, measure
from benchmarks.preview import renewal

OUR_FORMATS = ("midi", "csound", "musicv", "musicxml", "guido", "musedata", "native")
QUARTET_QUARTERS = 939
#: The last release.
RELEASE = "485a00ca7258a2aefa6fc1885bf7b14289da7728"
#: Each converts the file in its first argument to MIDI in its second.
RIVALS = {
    "Verovio": (
        "import sys, verovio; toolkit = verovio.toolkit(); toolkit.setInputFrom('musedata-hum');"
        "assert toolkit.loadFile(sys.argv[1]) and toolkit.renderToMIDIFile(sys.argv[2])"
    ),
    "music21": (
        "import sys, music21;"
        "music21.converter.parse(sys.argv[1], format='musedata', forceSource=True).write('midi', sys.argv[2])"
    ),
}
#: What an arrangement must reach, by words in the names of the judge's figures.
FAULTS = {"invented": 0, "out of range": 0, "wind chords": 0, "unplayable hands": 0}
KEPT = {"idlest player": 10, "notes struck": 99, "notes outermost": 95, "pairs struck": 97}


class Benchmark:
    """Its public methods are the sections. A measurement that two of them need is made once."""

    def __init__(self, corpus: Path, scratch: Path, runs: int, formats: list[str]) -> None:
        self.corpus, self.scratch, self.runs, self.chosen = corpus, scratch, runs, formats
        self.quartet = corpus / "beethoven-quartets/beethoven-op018n1-01.msd"
        self.symphony = corpus / "assorted/beethoven-sym5-4.md2"
        self.targets: list[tuple[str, bool]] = []
        self._costs: dict[tuple[object, ...], Cost] = {}

    def rivals(self) -> None:
        ours = self._convert(self.quartet, "midi")
        for name, factor in (("Verovio", 6), ("music21", 25)):
            self._at_least(f"quartet: {name}'s time over ours", self._rival(name).seconds / ours.seconds, factor)

    def musicxml(self) -> None:
        piece = self.corpus / "openscore-quartets/haydn-sq10307350.mxl"
        rival = ("-c", RIVALS["Verovio"].replace("musedata-hum", "musicxml"), piece, self.scratch / "Verovio.mid")
        ours, theirs = measure(Run(self._words("convert", piece, "midi")), Run(rival), runs=self.runs, enough=inf)
        print(f"{f'{piece.name} to midi':58}{ours}\n{f'{piece.name} to midi by Verovio':58}{theirs}", flush=True)
        self._at_least("MusicXML quartet: Verovio's time over ours", theirs.seconds / ours.seconds, 5)
        self._at_most("MusicXML quartet: MB", ours.megabytes, 200)

    def formats(self) -> None:
        together = "midi,csound,musicxml"
        for piece in (self.quartet, self.symphony):
            for formats in (*self.chosen, together):
                self._convert(piece, formats)
        alone = self._convert(self.quartet, "midi").seconds
        self._at_most("midi: symphony's time over quartet's", self._convert(self.symphony, "midi").seconds / alone, 3)
        self._at_most(f"quartet: {together} over midi", self._convert(self.quartet, together).seconds / alone, 2)
        self._at_most(f"symphony: MB for {together}", self._convert(self.symphony, together).megabytes, 300)

    def stages(self) -> None:
        columns = []
        for piece in (self.quartet, self.symphony):
            command = [sys.executable, "-m", "benchmarks.stages", str(piece), *self.chosen]
            lines = subprocess.check_output(command, cwd=ROOT, text=True).splitlines()
            columns.append(dict(line.split("\t") for line in lines))
        print(f"{'ms of CPU time':30} {'quartet':>9} {'symphony':>9}")
        for stage, milliseconds in columns[0].items():
            print(f"{stage:30} {milliseconds:>9} {columns[1][stage]:>9}")

    def batch(self) -> None:
        self._convert(self.corpus, "midi", "-j1")
        share = self._convert(self.corpus, "midi").seconds / self._rival("music21").seconds
        self._at_most("midi: our time for the corpus over music21's for the quartet", share, 0.5)

    def release(self) -> None:
        folder = self.scratch / "release"
        folder.mkdir()
        archive = subprocess.run(["git", "archive", RELEASE], cwd=ROOT, capture_output=True, check=False, timeout=60)
        if archive.returncode:
            raise Failed("it needs a git clone that has the last release")
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True, timeout=60)
        compileall.compile_dir(folder / "ensemble", quiet=1)
        for name, piece in (("quartet", self.quartet), ("symphony", self.symphony), ("corpus", self.corpus)):
            words = self._words("convert", piece, "midi")
            ours, released = measure(Run(words), Run(words, folder), runs=3 * self.runs, enough=inf)
            print(f"{f'{name} to midi':58}{ours}\n{f'{name} to midi by the last release':58}{released}", flush=True)
            self._at_most(f"{name}: our time over the last release's", ours.seconds / released.seconds, 1.15)

    def length(self) -> None:
        longer = enlarge.longer(self.symphony, self.scratch / "symphony-10-times-as-long.md2", 10)
        self._scaling("length", self.symphony, longer, "convert")

    def parts(self) -> None:
        wider = enlarge.wider(self.symphony, self.scratch / "symphony-10-times-the-parts.md2", 10)
        self._scaling("parts", self.symphony, wider, "convert")

    def segments(self) -> None:
        few, many = (
            enlarge.segmented(self.scratch / f"{number}-segments.xml", number, QUARTET_QUARTERS)
            for number in (10_000, 100_000)
        )
        self._scaling("segments", few, many, "compile", self.quartet)

    def arranging(self) -> None:
        quartets = sorted(self.corpus.glob("beethoven-quartets/*.msd"))
        sonatas = sorted(self.corpus.glob("kern-mozart-sonatas/*.krn"))
        winds = "Flute, Oboe, Clarinet, Horn, Bassoon"
        self._judge(
            "quintet", ["arranging", winds, *quartets], KEPT | {"steps kept": 93}, FAULTS | {"over an octave": 3}
        )
        self._judge("quartet", ["arranging", "Violin, Violin, Viola, Cello", *sonatas], KEPT, FAULTS)
        self._judge("piano", ["arranging", "Piano", self.symphony], {"notes struck": 97}, FAULTS)
        longer = enlarge.longer(self.quartet, self.scratch / "quartet-10-times-as-long.msd", 10)
        runs = [Run(self._words("convert", file, "midi", "--for", "wind quintet")) for file in (self.quartet, longer)]
        plain, short, long = measure(Run(self._words("convert", self.quartet, "midi")), *runs, runs=self.runs)
        print(f"{f'{self.quartet.name} to midi':58}{plain}")
        for file, cost in ((self.quartet, short), (longer, long)):
            print(f"{f'{file.name} to midi for wind quintet':58}{cost}", flush=True)
        self._at_most("quartet: arranging's time over converting's", short.seconds / plain.seconds, 3)
        self._at_most("10 times the length, arranged: time", long.seconds / short.seconds, 12)
        self._at_most("10 times the length, arranged: memory", long.megabytes / short.megabytes, 12)

    def continuo(self) -> None:
        corelli = self.corpus / "corelli"
        least, most = {"figures that sound": 98, "belong": 95}, {"too wide": 0, "parallel": 0.49, "top voice": 2.5}
        self._judge("continuo", ["continuo", *sorted(corelli.glob("*.msd"))], least, most)
        for piece in (corelli / "corelli-op1n01-01.msd", corelli / "corelli-op5n12-01.msd", corelli):
            runs = (Run(self._words("convert", piece, "midi", *more)) for more in ((), ("--continuo",)))
            plain, realised = measure(*runs, runs=self.runs, enough=inf)
            print(
                f"{f'{piece.name} to midi':58}{plain}\n{f'{piece.name} to midi with continuo':58}{realised}", flush=True
            )
            if piece.is_file():
                self._at_most(f"{piece.stem}: time with continuo over without", realised.seconds / plain.seconds, 2)

    def preview(self) -> None:
        def drafted(piece: Path, *more: str) -> str:
            command = [sys.executable, "-m", "ensemble", "init", str(piece), *more]
            return subprocess.check_output(command, cwd=ROOT, text=True, stderr=subprocess.DEVNULL, timeout=120)

        trio = (ROOT / "samples/trio.xml").read_text(encoding="utf-8")
        cases = (
            ("trio", trio, ROOT / "samples/trio", 1),
            ("quartet", drafted(self.quartet), self.quartet, 2),
            ("quartet for winds", drafted(self.quartet, "--for", "wind quintet"), self.quartet, 2),
            ("symphony", drafted(self.symphony), self.symphony, 6),
        )
        for name, text, piece, bound in cases:
            file = self.scratch / "preview" / "band.xml"
            file.parent.mkdir(exist_ok=True)
            file.write_text(text, encoding="utf-8")
            found = renewal(file, piece, self.runs)
            print(f"{f'{name} in preview':30}{found}", flush=True)
            self._at_most(f"{name}: seconds from a save to the bars in view", found.in_view, bound)
            self._at_least(f"{name}: frames a second in playing", found.frames, 20)

    def _judge(self, what: str, judge: list[object], least: Mapping[str, float], most: Mapping[str, float]) -> None:
        """`judge` is one of this package's modules, and its arguments."""
        command = [sys.executable, "-m", f"benchmarks.{judge[0]}", *map(str, judge[1:])]
        judged = subprocess.run(command, cwd=ROOT, text=True, capture_output=True, check=False)
        if judged.returncode:
            raise Failed(judged.stderr.strip().rpartition("\n")[2])
        print(judged.stdout, flush=True)
        for name, value, *_ in (line.split("\t") for line in judged.stdout.splitlines()[1:]):
            for bounds, target in ((least, self._at_least), (most, self._at_most)):
                for words in filter(name.__contains__, bounds):
                    target(f"{what}: {name.strip()}", float(value), bounds[words])

    def _scaling(self, what: str, small: Path, large: Path, command: str, *more: object) -> None:
        for format in self.chosen:
            try:
                pair = (Run(self._words(command, file, format, *more)) for file in (small, large))
                before, after = measure(*pair, runs=self.runs)
            except Failed as refusal:
                # MUSIC V holds only 40 notes at once. Any other refusal is a fault.
                if format != "musicv" or "MUSIC V" not in str(refusal):
                    raise
                print(f"{large.name} to {format} is refused: {refusal}")
                continue
            print(f"{f'{small.name} to {format}':58}{before}\n{f'{large.name} to {format}':58}{after}", flush=True)
            self._at_most(f"10 times the {what}, {format}: time", after.seconds / before.seconds, 12)
            self._at_most(f"10 times the {what}, {format}: memory", after.megabytes / before.megabytes, 12)

    def _convert(self, piece: Path, formats: str, *more: object) -> Cost:
        label = " ".join([piece.name, "to", formats, *map(str, more)])
        return self._cost(label, *self._words("convert", piece, formats, *more))

    def _words(self, command: str, file: Path, formats: str, *more: object) -> tuple[object, ...]:
        return "-m", "ensemble", command, file, *more, "--to", formats, "-o", self.scratch / "out"

    def _rival(self, name: str) -> Cost:
        label = f"{self.quartet.name} to midi by {name} {version(name)}"
        return self._cost(label, "-c", RIVALS[name], self.quartet, self.scratch / f"{name}.mid")

    def _cost(self, label: str, *words: object) -> Cost:
        if words not in self._costs:
            (self._costs[words],) = measure(Run(words), runs=self.runs)
            print(f"{label:58}{self._costs[words]}", flush=True)
        return self._costs[words]

    def _at_least(self, what: str, value: float, bound: float) -> None:
        self.targets.append((f"{what:62}{value:8.2f}   at least {bound:<4}", value >= bound))

    def _at_most(self, what: str, value: float, bound: float) -> None:
        self.targets.append((f"{what:62}{value:8.2f}   at most  {bound:<4}", value <= bound))


SECTIONS = [name for name in vars(Benchmark) if not name.startswith("_")]


def main() -> int:
    parser = argparse.ArgumentParser(prog="scripts/benchmark", description=__doc__)
    parser.add_argument("sections", nargs="*", help=f"any of {', '.join(SECTIONS)} (default: all)")
    parser.add_argument("--runs", type=int, default=5, help="take the median of this many runs (default: 5)")
    parser.add_argument("--to", default=",".join(OUR_FORMATS), help="formats (default: all that we write ourselves)")
    parser.add_argument("--corpus", type=Path, default=ROOT.parent / "shared/corpus", help="default: ../shared/corpus")
    options = parser.parse_args()
    if not set(options.sections) <= set(SECTIONS) or options.runs < 1:
        parser.error(f"give at least one run, and sections among {', '.join(SECTIONS)}")
    if not options.corpus.is_dir():
        parser.error(f"there is no corpus in {options.corpus}")
    # pip compiled the rivals' bytecode when it installed them.
    compileall.compile_dir(ROOT / "ensemble", quiet=1)
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, load {os.getloadavg()[0]:.1f}"
    print(f"{machine}; Python {platform.python_version()}, numpy {version('numpy')}")
    with tempfile.TemporaryDirectory() as scratch:
        benchmark = Benchmark(options.corpus.resolve(), Path(scratch), options.runs, options.to.split(","))
        for section in options.sections or SECTIONS:
            print(f"\n== {section}", flush=True)
            try:
                getattr(benchmark, section)()
            except Failed as failure:
                benchmark.targets.append((f"{section} failed: {failure}", False))
    print("\n== targets")
    for target, met in benchmark.targets:
        print(target, "met" if met else "NOT MET")
    return 0 if all(met for _, met in benchmark.targets) else 1


if __name__ == "__main__":
    sys.exit(main())
