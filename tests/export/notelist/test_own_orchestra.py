"""A user's orchestra, in the .csd and in --to wav."""

from dataclasses import replace

import pytest
from pytest import approx

from ensemble.diagnostics import EnsembleError
from ensemble.export import render
from tests import support
from tests.export.notelist.hearing import from_wav, play
from tests.export.notelist.pieces import SCALE, USUAL, WHOLE, declared, notes, solo, texts
from tests.support import job, messages, remarks

HEADER = "sr = 8000\nksmps = 8\nnchnls = 1\n0dbfs = 32768\n"
SINE = "instr 1 ; Träumerei\n  out oscili:a(p4, p6)\nendin\n"
UNIFIED = f"""Some words before the tags.
<CsoundSynthesizer>
<CsOptions>
-d --omacro:OCTAVE=2
</CsOptions>
<CsInstruments>
{HEADER}
instr 1
  out oscili:a(p4, p6 * $OCTAVE, 5)
endin
</CsInstruments>
<CsScore>
#define SIZE #4096#
f 0 3600
f 5 0 $SIZE 10 ; a table that goes on
  1
t 0 120
i 1 0 30 9000 0 100
{{}}
e
</CsScore>
</CsoundSynthesizer>
"""


@pytest.fixture
def own(tmp_path):
    def compiled(code, name="my orchestra.orc", encoding="utf-8", music=WHOLE):
        if code is not None:
            (tmp_path / name).write_text(code, encoding=encoding)
        (tmp_path / "e.xml").write_text(solo(f"<orchestra>{name}</orchestra>{declared(USUAL)}"))
        return job(music, tmp_path / "e.xml", plain=True)

    return compiled


@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "cp1252"])
def test_the_orchestra_takes_the_starter_s_place(own, encoding):
    compiled = own((HEADER + SINE).replace("\n", "\r\n"), encoding=encoding)
    sound = play(texts(compiled)[".csd"])
    assert (sound.rate, sound.hertz(1, 2), sound.peak) == approx((8000, 440, 4109 / 32768), rel=0.001)
    assert messages(compiled.report) == []


def test_a_csd_gives_its_options_instruments_and_tables_but_not_its_notes(own):
    compiled = own(UNIFIED.format(""), "mine.csd")
    sound = play(texts(compiled)[".csd"])
    assert (sound.hertz(3, 4), len(sound.samples) / sound.rate) == approx((880, 6), rel=0.002)
    assert messages(compiled.report) == []


def test_an_effect_that_a_csd_s_score_starts_is_not_dropped_silently(own):
    compiled = own(UNIFIED.format("i99 0 60"), "mine.csd")
    texts(compiled)
    (warning,) = messages(compiled.report)
    assert "mine.csd:23: warning: this score starts instrument 99" in warning and "schedule 99, 0, -1" in warning


@pytest.mark.parametrize(
    "code, lacks",
    [
        ("instr 10, 21\nendin", True),
        ("; instr 1\n/*\ninstr 1\n*/\ninstr 2 ; not 1\nendin", True),
        ("instr Flute1\nendin", True),
        ("instr 3,1 , 2\nendin", False),
        ('gS = "/*"\n\tinstr\t01\nendin', False),
        ("#define N #1#\ninstr $N\nendin", False),
    ],
)
def test_an_instrument_that_the_orchestra_lacks_earns_a_warning(own, code, lacks):
    compiled = own(code)
    texts(compiled)
    assert ["has no instr 1, so 'Tone' is mute" in message for message in messages(compiled.report)] == [True] * lacks


def test_included_files_are_brought_in_so_that_the_csd_plays_anywhere(own, tmp_path):
    (tmp_path / "lib").mkdir()
    (tmp_path / "lib/all.inc").write_text('#include "sine.inc"')
    (tmp_path / "lib/sine.inc").write_text(SINE)
    compiled = own(f'{HEADER}; #include "gone"\n#include "lib/all.inc" ; the instruments\n')
    assert play(texts(compiled)[".csd"]).hertz(1, 2) == approx(440, abs=0.1)
    assert messages(compiled.report) == []


def test_an_include_that_is_not_at_hand_is_left_to_csound(own):
    compiled = own(f'{HEADER}#include "elsewhere.inc"\n')
    assert '#include "elsewhere.inc"' in texts(compiled)[".csd"]
    (warning,) = messages(compiled.report)
    assert "orchestra.orc:5: warning: the included file elsewhere.inc" in warning


@pytest.mark.parametrize(
    "code, complaint",
    [
        (None, "my orchestra.orc"),
        ('#include "my orchestra.orc"\n' * 2, "go round in a circle"),
        (f"<CsoundSynthesizer>\n<CsInstruments>\n{SINE}", "stands in the orchestra's code"),
    ],
)
def test_an_orchestra_that_cannot_be_used_is_an_error(own, code, complaint):
    with pytest.raises(EnsembleError, match=complaint):
        texts(own(code))


def wav(compiled):
    support.program("csound")
    return render(compiled, "wav")[".wav"]


def test_wav_is_the_sound_of_the_csd_and_the_same_bytes_each_time():
    shares = []
    data = wav(replace(job(SCALE, solo()), progress=shares.append))
    sound = from_wav(data)
    assert (sound.rate, sound.samples.shape[1]) == (44100, 2)
    assert (sound.samples == play(texts(job(SCALE, solo()))[".csd"]).samples).all()
    assert len(data) == 44 + 4 * len(sound.samples), "no chunk but the format and the samples, so no date"
    assert shares == sorted(shares) and len(set(shares)) >= 4 and shares[-1] == 1


def test_wav_finds_the_orchestra_s_samples_beside_it(own, tmp_path):
    (tmp_path / "tone.wav").write_bytes(wav(own(HEADER + SINE)))
    sampler = own(f'{HEADER}instr 1\n  aTone diskin2 "tone.wav", 2\n  out aTone\nendin\n')
    assert from_wav(wav(sampler)).hertz(0.5, 1.5) == approx(880, abs=0.1)


def test_wav_passes_on_what_csound_objects_to(own):
    with pytest.raises(EnsembleError, match=r"orchestra.orc: error: Csound could not play the piece \(.*error"):
        wav(own(f"{HEADER}instr 1\n  out nonesuch(1)\nendin\n"))


def test_wav_plays_on_past_notes_that_fail_and_says_so(own):
    picky = "instr 1\n  out oscili:a(p4, p6, p6 == 440 ? 77 : -1)\nendin\n"
    compiled = own(HEADER + picky, music=SCALE)
    sound = from_wav(wav(compiled))
    assert (sound.rms(0, 0.9), sound.hertz(1.1, 1.9)) == approx((0, 261.6), abs=0.1)
    assert "Csound left out some notes (INIT ERROR" in messages(compiled.report)[0]


def test_the_starter_s_csd_serves_as_an_orchestra(own):
    starter = texts(job(WHOLE, solo(), plain=True))[".csd"]
    compiled = own(starter, "copy.csd")
    assert (texts(compiled)[".csd"], messages(compiled.report)) == (starter, [])


def test_wav_warns_of_clipping(own):
    compiled = own(HEADER.replace("32768", "1") + SINE)
    wav(compiled)
    assert "goes over full scale" in messages(compiled.report)[0]


def test_wav_refuses_a_performance_too_long_for_the_format():
    music = support.part(*([support.note("A4", 16), "|"] for _ in range(1000)))
    with pytest.raises(EnsembleError, match=r"lasts 3\.3 hours"):
        wav(job(music, solo(), tempo=20))


def tabled(options="", score="f 5 0 4096 10 1"):
    """An orchestra that needs table 5. Its options are on line 3, and its score begins on line 15."""
    code = f"{HEADER}instr 1\n  out oscili:a(p4, p6, 5)\nendin"
    sections = {"CsOptions": options, "CsInstruments": code, "CsScore": score}
    body = "".join(f"<{tag}>\n{text}\n</{tag}>\n" for tag, text in sections.items())
    return f"<CsoundSynthesizer>\n{body}</CsoundSynthesizer>\n"


def assert_plays_the_scale(sound):
    assert [sound.hertz(at + 0.02, at + 0.98) for at in range(4)] == approx([440, 261.63, 659.26, 196], abs=0.1)
    assert (sound.rms(4.01, 6), len(sound.samples) / sound.rate) == approx((0, 6), abs=0.01)


@pytest.mark.parametrize(
    "statement, noted",
    [
        *((timing, True) for timing in ("t 0 120", " \tt0 120", "a 0 0 2", "b 2", "B 2", "v 2", "r 2 N", "q 1 0 0")),
        ("#define FAST(n) #t 0 $n#\n$FAST(120)", True),
        ("#define N #1# t 0\n120", True),
        *((other, False) for other in ("e", "s 9", "x", "#exit", "f0.0 30", "m A\ni 1 0 9 9000 0 50\ns\nn A")),
        ("{ 3 N\ni 1 $N 9 9000 0 50 }", False),
    ],
)
def test_no_statement_of_an_included_score_moves_or_ends_the_notes(own, tmp_path, statement, noted):
    (tmp_path / "outer.inc").write_text('#include "inner.inc"')
    (tmp_path / "inner.inc").write_text(f"f 5 0 4096 10 1 ; e\n{statement}")
    compiled = own(tabled(score='#include "outer.inc"'), "mine.csd", music=SCALE)
    assert_plays_the_scale(play(texts(compiled)[".csd"]))
    assert ["inner.inc:" in said for said in remarks(compiled.report)] == [True] * noted
    assert messages(compiled.report) == []


@pytest.mark.parametrize(
    "score",
    [
        "{ 3 N\nf [$N + 4] 0 4096 10 1\n}",
        "#define SINE(n) #f $n 0 4096 10 1#\nt 0 120\n$SINE(5)",
        'f 5 0 4096 10\n#include "partials.inc"',
        "#ifdef ABSENT\nf 5 0 4096 10 0 1\n#else\nf 5 0 4096 10 1\n#end",
    ],
)
def test_tables_are_kept_in_loops_macros_and_conditions_and_across_files(own, tmp_path, score):
    (tmp_path / "partials.inc").write_text("1 0 0")
    assert_plays_the_scale(play(texts(own(tabled(score=score), "mine.csd", music=SCALE))[".csd"]))


def test_a_macro_of_tables_and_more_earns_a_warning(own, tmp_path):
    (tmp_path / "more.inc").write_text("#define ALL #f 5 0 8 10 1\ne#\n$ALL")
    compiled = own(tabled(score='#include "more.inc"'), "mine.csd")
    texts(compiled)
    assert ["more.inc:3: warning: this macro holds more than" in said for said in messages(compiled.report)] == [True]


def test_an_included_score_may_start_an_effect_but_no_note_of_ours(own, tmp_path):
    (tmp_path / "more.inc").write_text("i 99 0 60\ni 1 0 77")
    compiled = own(tabled(score='#include "more.inc"'), "mine.csd")
    csd = texts(compiled)[".csd"]
    assert "\ni 99 0 60\n" in csd and "i 1 0 77" not in csd and messages(compiled.report) == []


@pytest.mark.parametrize(
    "options, dropped",
    [
        *((f"-d {one}", one) for one in ("-t 120", "-t120", "--tempo=120", "-+skip_seconds=2", "-x part", "-n", "-I")),
        *((one, one) for one in ("--syntax-check-only", "--daemon", "--realtime", "-C")),
        ("-dm0t120 -odac", "-t120"),
        ("-t 60 -o tnI.wav -+id_title=-t ; -t 120", None),
    ],
)
def test_no_option_moves_or_silences_the_notes(own, options, dropped):
    compiled = own(tabled(options), "mine.csd", music=SCALE)
    assert_plays_the_scale(from_wav(wav(compiled)))
    expected = f"mine.csd:3: note: the option {dropped} would"
    assert [expected in said for said in remarks(compiled.report)] == [True] * bool(dropped)
    assert messages(compiled.report) == []


def test_the_options_around_one_that_is_left_out_stay(own):
    csd = texts(own(tabled('-dt 120 -Wnm0 -o "a -n.wav" --0dbfs=1'), "mine.csd"))[".csd"]
    assert '<CsOptions>\n-d -Wm0 -o "a -n.wav" --0dbfs=1\n' in csd


def test_wav_needs_neither_the_loudspeakers_nor_the_keyboard_that_the_options_name(own):
    assert_plays_the_scale(from_wav(wav(own(tabled("-odac -M99"), "mine.csd", music=SCALE))))


def test_wav_warns_when_the_orchestra_s_code_ends_the_piece_early(own):
    compiled = own(f'{HEADER}{SINE}instr 2\n  event "e", 0, 0\nendin\nschedule 2, 1.5, 1\n')
    wav(compiled)
    assert "Csound stopped after 1.5 s of the piece's 4.0 s" in messages(compiled.report)[0]


@pytest.mark.parametrize(
    "code, tables, first",
    [
        ("", "f10002 0 8 10 1", 10003),
        ("giA ftgen 10001, 0, 8, 10, 1", "", 10002),
        ("giA = ftgen(10003, 0, 8, 10, 1)", "", 10004),
        ("giA ftgen 0, 0, 10001, 10, 1 ; ftgen 10001, 0", "f 10000 0 10001 10 1", 10001),
    ],
)
def test_the_note_list_s_tables_come_after_the_orchestra_s(tmp_path, code, tables, first):
    path = tmp_path / "mine.csd"
    path.write_text(f"<CsInstruments>\n{code}\n{SINE}</CsInstruments>\n<CsScore>\n{tables}\n</CsScore>\n", "utf-8")
    compiled = job(WHOLE, solo(f"<orchestra>{path}</orchestra>{declared(['Velocity Curve'])}"))
    assert notes(compiled)[0][3] == first and messages(compiled.report) == []
