"""--to wav with a SoundFont, in the real FluidSynth."""

from dataclasses import replace

import numpy as np
import pytest
from pytest import approx

from ensemble.diagnostics import EnsembleError
from ensemble.export import render
from tests import support
from tests.export.notelist.hearing import from_wav
from tests.export.notelist.pieces import SCALE, WHOLE
from tests.export.wav.fonts import sines
from tests.support import ensemble_xml, job, messages, movement, note, part, remarks

SINES = sines()
VIOLIN = "<program>41</program>"


@pytest.fixture
def sampled(tmp_path):
    """A job with a voice and an instrument for each of the `sounds`. Instrument n is on line 3 + n."""
    support.program("fluidsynth")

    def compiled(music=SCALE, *sounds, font=SINES, midi="", more="", **options):
        (tmp_path / "font.sf2").write_bytes(font)
        numbered = list(enumerate(sounds or [VIOLIN], 1))
        voices = "".join(f'<voice id="{n}" name="V{n}"/>' for n, _ in numbered)
        instruments = "\n".join(
            f'<instrument id="{n}" name="I{n}"><voice default="true">V{n}</voice><midi>{sound}</midi></instrument>'
            for n, sound in numbered
        )
        body = f'<midi><soundFont>font.sf2</soundFont>{midi}</midi>{more}\n<choir name="All">{voices}</choir>\n'
        (tmp_path / "e.xml").write_text(ensemble_xml(body + instruments))
        return job(music, tmp_path / "e.xml", plain=True, **options)

    return compiled


def heard(compiled):
    return from_wav(render(compiled, "wav")[".wav"])


def seconds(sound):
    return len(sound.samples) / sound.rate


def hertz(key):
    return 440 * 2 ** ((key - 69) / 12)


def in_turn(count):
    """Parts that each play A4 for a second, one after the other."""
    bars = [[note("A4" if at == own else "rest", 4) for at in range(count)] for own in range(count)]
    return movement(*(part(bar, name=f"V{n}", attributes=f"K:0 Q:4 T:{count}/4 C:4") for n, bar in enumerate(bars, 1)))


def test_the_notes_sound_at_their_times_and_peak_a_decibel_under_full_scale(sampled):
    shares = []
    compiled = replace(sampled(), progress=shares.append)
    sound = heard(compiled)
    assert [sound.hertz(at + 0.05, at + 0.95) for at in range(4)] == approx([440, 261.63, 659.26, 196], rel=0.001)
    assert (sound.rate, sound.samples.shape[1], seconds(sound)) == (44100, 2, 6)
    assert 20 * np.log10(sound.peak) == approx(-1, abs=0.01)
    assert shares == sorted(shares) and len(set(shares)) > 4 and shares[-1] == 1
    assert (messages(compiled.report), remarks(compiled.report)) == ([], [])


@pytest.mark.parametrize("semitones", [0.5, 2.5])
def test_a_bend_range_of_part_of_a_semitone_is_in_tune(sampled, semitones):
    tuning = "<noteList><tuningFrequency>450</tuningFrequency></noteList>"
    sound = heard(sampled(WHOLE, midi=f"<pitchBendRange>{semitones}</pitchBendRange>", more=tuning))
    assert sound.hertz(1, 3) == approx(450, rel=0.001)


def test_a_loud_unison_is_not_clipped(sampled):
    sound = heard(sampled(movement(*[WHOLE] * 15), *[f"{VIOLIN}<volume>100</volume>"] * 15))
    assert np.abs(sound.mono(1, 3)).max() / sound.rms(1, 3) == approx(2**0.5, rel=0.01), "a sine's crest factor"


def test_a_very_soft_piece_is_not_raised_all_the_way(sampled):
    assert 0.001 < heard(sampled(WHOLE, f"{VIOLIN}<volume>10</volume>")).peak < 0.1


@pytest.mark.parametrize("settings", ["", "<fileType>0</fileType>", "<general>false</general>"])
def test_each_voice_has_its_own_sound_on_any_port_and_channel(sampled, settings):
    programs = range(1, 19)
    font = sines({(0, program): program for program in programs})
    compiled = sampled(in_turn(18), *(f"<program>{n}</program>" for n in programs), font=font, midi=settings)
    sound = heard(compiled)
    assert [sound.hertz(n - 0.9, n - 0.1) for n in programs] == approx([hertz(69 + n) for n in programs], rel=0.002)
    assert messages(compiled.report) == []


def test_mpe_sounds_as_dynamic_mode_does(sampled):
    font, sounds = sines({(0, 1): 0, (0, 2): 7}), ("<program>1</program>", "<program>2</program>")
    mpe, dynamic = (
        heard(sampled(in_turn(2), *sounds, font=font, midi=f"<channelMode>{mode}</channelMode>"))
        for mode in ("MPE", "Dynamic")
    )
    assert (mpe.samples == dynamic.samples).all()
    assert (mpe.hertz(0.1, 0.9), mpe.hertz(1.1, 1.9)) == approx((440, hertz(76)), rel=0.001)


def test_a_note_after_many_changes_of_tempo_is_on_time(sampled):
    ramps = "".join(
        f'<segment startTime="{at}" endTime="{at + 4}" startValue="{first}" endValue="{last}"/>'
        for at, (first, last) in zip(range(0, 40, 4), [(1, 4), (4, 1)] * 5, strict=True)
    )
    music = part(*([note("rest", 16), "|"] for _ in range(10)), note("A4", 16))
    compiled = sampled(music, more=f'<contour name="Tempo" mode="LINEAR">{ramps}</contour>', tempo=100)
    # Four quarters between 100 and 400 a minute take 4 * 60 * ln(4) / 300 seconds.
    assert heard(compiled).onset(0, 13) == approx(10 * 0.8 * np.log(4), abs=0.008)


def test_a_long_release_rings_out(sampled):
    sound = heard(sampled(WHOLE, font=sines(release=6)))
    assert sound.rms(6.5, 7) > 0.001 and sound.rms(seconds(sound) - 1, seconds(sound)) < 0.0001


def test_a_release_without_end_is_faded_out_after_ten_seconds(sampled):
    sound = heard(sampled(WHOLE, font=sines(release=100)))
    assert seconds(sound) == 14 and sound.rms(13.99, 14) < sound.rms(12.9, 13) / 50


def test_no_note_is_dropped_when_hundreds_ring(sampled):
    rush = [note("C7", 1, q=80)] * 320
    music = part(note("A4", 320, q=80), "|", rush, attributes="K:0 Q:80 T:4/4 C:4")
    frequencies, amplitudes = heard(sampled(music, font=sines(release=10), tempo=240)).spectrum(2, 2.5)
    assert amplitudes[np.abs(frequencies - 440) < 2].max() > 0.0005


def test_a_piece_of_rests_is_silence_of_its_length(sampled):
    compiled = sampled(part(note("rest", 16)))
    sound = heard(compiled)
    assert (seconds(sound), sound.peak, messages(compiled.report)) == (6, 0, [])


def test_a_bank_is_chosen(sampled):
    font = sines({(0, 41): 0, (8, 41): 12})
    assert heard(sampled(WHOLE, f"<bank>8</bank>{VIOLIN}", font=font)).hertz(1, 2) == approx(880, rel=0.001)


@pytest.mark.parametrize(
    "sound, lack",
    [
        (f"<bank>8</bank>{VIOLIN}", "program 41 in bank 8, so 'I2' is played by program 41 in bank 0"),
        ("<program>74</program>", "program 74 in bank 0, so 'I2' is silent"),
        ("<program>1</program>", "program 1 in bank 0, so 'I2' is silent"),
        ("<unpitched>38</unpitched>", "drum kit 1, so 'I2' is silent"),
    ],
)
def test_a_sound_that_the_font_lacks_earns_a_warning_at_its_instrument(sampled, sound, lack):
    compiled = sampled(in_turn(2), VIOLIN, sound)
    heard(compiled)
    (warning,) = messages(compiled.report)
    assert f"e.xml:5: warning: the SoundFont font.sf2 has no {lack};" in warning


def test_notes_that_make_no_sound_earn_a_warning(sampled):
    compiled = sampled(WHOLE, f"{VIOLIN}<volume>0</volume>")
    assert heard(compiled).peak < 0.001
    assert "every note is silent" in messages(compiled.report)[0]


@pytest.mark.parametrize(
    "font, problem",
    [
        (b"", "this is not a SoundFont"),
        (b"MThd\0\0\0\6\0\0\0\1\1\xe0", "this is not a SoundFont"),
        (SINES.replace(b"sfbk", b"WAVE"), "this is not a SoundFont"),
        (SINES[:3000], "the SoundFont is cut short, at 3,000 of"),
        (SINES.replace(b"phdr", b"junk"), "FluidSynth cannot load this SoundFont"),
    ],
    ids=["empty", "midi", "wave", "cut", "damaged"],
)
def test_a_file_that_is_no_whole_sound_font_is_an_error(sampled, font, problem):
    with pytest.raises(EnsembleError, match=f"font.sf2: error: {problem}"):
        heard(sampled(font=font))


def test_the_user_s_settings_for_fluidsynth_change_no_byte(sampled, tmp_path, monkeypatch):
    usual = render(sampled(), "wav")
    (tmp_path / ".fluidsynth").write_text("set synth.sample-rate 22050\nset synth.polyphony 1\ngain 0\n")
    monkeypatch.setenv("HOME", str(tmp_path))
    assert render(sampled(), "wav") == usual


def test_a_sound_font_goes_before_an_orchestra_and_says_so(sampled, tmp_path):
    (tmp_path / "mute.orc").write_text("instr 1\nendin\n")
    compiled = sampled(WHOLE, more="<noteList><orchestra>mute.orc</orchestra></noteList>")
    assert heard(compiled).hertz(1, 2) == approx(440, rel=0.001)
    assert "not by the orchestra mute.orc" in remarks(compiled.report)[0]


def test_a_performance_too_long_for_the_format_is_refused(sampled):
    with pytest.raises(EnsembleError, match=r"lasts 3\.3 hours"):
        heard(sampled(part(*([note("A4", 16), "|"] for _ in range(50))), tempo=1))
