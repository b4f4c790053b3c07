"""Sound: the .csd as Csound plays it, or the MIDI file as FluidSynth plays it with a SoundFont."""

import os
import shutil

from ensemble.export.job import Job

_GET_CSOUND = "install it (apt install csound, brew install csound, or from https://csound.com/download.html)"
_GET_FLUIDSYNTH = "install FluidSynth (apt install fluidsynth, brew install fluid-synth)"


def render(job: Job) -> dict[str, bytes]:
    ensemble, report = job.ensemble, job.report
    orchestra, font = ensemble.note_list.orchestra, ensemble.midi.sound_font
    if not font and (program := _installed("csound")):
        from ensemble.export.wav import csound

        return {".wav": csound.play(job, program)}

    from ensemble.export.wav import fluidsynth, soundfont

    program = _installed("fluidsynth")
    if font and orchestra:
        fact = f"the WAV file is played with the SoundFont {font.name}, and not by the orchestra {orchestra.name}"
        report.note(ensemble.file, ensemble.note_list.line, fact, "name no SoundFont to hear the orchestra")
    elif program and not font and not orchestra and (font := soundfont.system_font(program)):
        fact = f"Csound is not installed, so FluidSynth plays the WAV file, with the SoundFont {font}"
        report.note(ensemble.file, 0, fact, "choose another with --soundfont FILE, or install Csound")
    if not font:
        purpose = f"playing the orchestra {orchestra.name}" if orchestra else "making a WAV file without a SoundFont"
        sampled = "name a SoundFont for FluidSynth with --soundfont FILE"
        if not program:
            sampled = f"{_GET_FLUIDSYNTH} and name a SoundFont with --soundfont FILE"
        report.fatal(ensemble.file, 0, f"{purpose} needs Csound", f"{_GET_CSOUND}, or {sampled}")
    soundfont.check(font, report)
    if not program:
        report.fatal(str(font), 0, "playing a SoundFont needs the program fluidsynth", _GET_FLUIDSYNTH)
    return {".wav": fluidsynth.play(job, program, font)}


def _installed(name: str) -> str | None:
    """A path that holds in any folder."""
    found = shutil.which(name)
    return found and os.path.abspath(found)
