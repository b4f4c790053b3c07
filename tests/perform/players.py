"""A one-voice ensemble, and short ways to ask what it plays."""

from tests.support import ensemble_xml, job, note, part

PPP, PP, P, MP, MF, F, FF = 23, 36, 49, 62, 76, 90, 104


def solo(choir="", top="", instruments='<instrument id="1" name="Violin"/>'):
    return ensemble_xml(f'{top}<choir name="All"><voice id="1" name="Solo"/>{choir}</choir>{instruments}')


def played(*records, xml=None, attributes="K:0 Q:4 T:4/4 C:4", **options):
    return job(part(*records, attributes=attributes), xml or solo(), **options).performance


def column(name, *records, **options):
    return played(*records, **options).notes[name].tolist()


def warnings(*records, **options):
    done = job(part(*records), solo(), **options)
    assert len(done.performance.notes)
    return [f"{found.line}: {found.message}" for found in done.report.diagnostics]


def quarters(*marks):
    """A quarter note C4 for each of the marks."""
    return [note("C4", 4, codes) for codes in marks]


BAR = quarters("", "", "", "")
