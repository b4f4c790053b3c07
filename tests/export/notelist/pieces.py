"""Small ensembles for one voice, and the note lists that they give."""

from ensemble.export import render
from tests import support
from tests.support import note, part

VELOCITY = """<contour id="1" index="1" name="Velocity" mode="LINEAR"><default>90</default>
  <minValue>0</minValue><maxValue>128</maxValue><minExpValue>500</minExpValue><maxExpValue>10000</maxExpValue>
  {}</contour>"""
BEND = """<contour id="2" index="2" name="PitchBend" mode="LINEAR"><default>0</default>
  <minValue>-200</minValue><maxValue>200</maxValue><minExpValue>0.890898</minExpValue><maxExpValue>1.122462</maxExpValue>
  {}</contour>"""
LOUDNESS = VELOCITY.format("")
USUAL = ("Onset Amplitude", "Release Amplitude", "Onset Frequency", "Release Frequency")
#: Four quarters at 60 a minute.
SCALE = part(note("A4", 4), note("C4", 4), note("E5", 4), note("G3", 4))
WHOLE = part(note("A4", 16))


def segment(start, end, first, last=None):
    ending = "" if last is None else f' endValue="{last}"'
    return f'<segment startTime="{start}" endTime="{end}" startValue="{first}"{ending}/>'


def contour(name, moment="ONSET"):
    return f"<type>CONTOUR</type><reference>{name}</reference><moment>{moment}</moment>"


def attribute(name, unit=None):
    return f"<type>ATTRIBUTE</type><reference>{name}</reference>" + (f"<unit>{unit}</unit>" if unit else "")


def constant(value):
    return f"<type>CONSTANT</type><value>{value}</value>"


def declared(names, id=1, name="Tone", timbre=None, first=4):
    parameters = "".join(f'<parameter id="{at}" name="{one}"/>' for at, one in enumerate(names, first))
    sound = f' timbre="{timbre}"' if timbre else ""
    return f'<instrument id="{id}" name="{name}"{sound}>{parameters}</instrument>'


def link(*sources, to=1, id=1, timing=""):
    links = "".join(f'<parameterLink id="{at}">{source}</parameterLink>' for at, source in enumerate(sources, 4))
    return f'<instrumentLink id="{id}"><noteListInstrument>{to}</noteListInstrument>{timing}{links}</instrumentLink>'


def solo(orchestra=None, links=None, *, contours=LOUDNESS, midi="<program>41</program>", sources="", name="Violin"):
    return support.ensemble_xml(
        f"""<noteList>{orchestra or declared(USUAL)}</noteList>
        <choir name="All"><voice id="7" name="Solo">{sources}</voice>{contours}</choir>
        <instrument id="1" name="{name}"><voice default="true">Solo</voice><midi>{midi}</midi>
          <noteList>{link() if links is None else links}</noteList></instrument>"""
    )


def linked(*sources, timbre=None, settings="", **more):
    """An ensemble whose parameters have names that tell nothing, so that only their links can."""
    return solo(declared([f"F{at}" for at in range(len(sources))], timbre=timbre) + settings, link(*sources), **more)


def texts(job, format="csound"):
    return {ending: data.decode() for ending, data in render(job, format).items()}


def notes(job):
    """The fields of each i statement of the .sco."""
    lines = texts(job)[".sco"].splitlines()
    return [[float(field) for field in line[1:].split()] for line in lines if line.startswith("i")]
