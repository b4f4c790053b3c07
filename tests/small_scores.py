"""A short way to write a few bars of MusicXML or kern, and to pack them."""

import io
import zipfile

FINAL = '<barline location="right"><bar-style>light-heavy</bar-style></barline>'
DOUBLE = '<barline location="right"><bar-style>light-light</bar-style></barline>'
REPEAT = '<barline location="right"><bar-style>light-heavy</bar-style><repeat direction="backward"/></barline>'


def metre(beats=4):
    return f"<attributes><time><beats>{beats}</beats><beat-type>4</beat-type></time></attributes>"


def tone(step="C", quarters=4, more=""):
    pitch = f"<pitch><step>{step}</step><octave>4</octave></pitch>"
    return f"<note>{pitch}<duration>{quarters}</duration>{more}</note>"


def sign(xml):
    return f"<direction><direction-type>{xml}</direction-type></direction>"


def words(*texts):
    return "".join(sign(f"<words>{text}</words>") for text in texts)


def level(letters):
    return sign(f"<dynamics><{letters}/></dynamics>")


def musicxml(*bars, numbers=(), title="", parts=("Violin",), software=""):
    """Each bar is the XML inside its measure, and every part has the same."""
    first, *rest = bars or [tone()]
    bars = [f"<attributes><divisions>1</divisions></attributes>{metre()}{first}", *rest]
    numbered = zip(numbers or range(1, len(bars) + 1), bars, strict=True)
    music = "".join(f'<measure number="{number}">{bar}</measure>\n' for number, bar in numbered)
    made = f"<identification><encoding><software>{software}</software></encoding></identification>" * bool(software)
    listed = (f'<score-part id="P{at}"><part-name>{name}</part-name></score-part>' for at, name in enumerate(parts))
    return (
        f"<score-partwise><work><work-title>{title}</work-title></work>{made}<part-list>{''.join(listed)}</part-list>\n"
        + "".join(f'<part id="P{at}">{music}</part>' for at in range(len(parts)))
        + "</score-partwise>\n"
    )


def kern(*notes, title="", parts=("Violin",)):
    rows = [["**kern"] * len(parts), [f'*I"{name}' for name in parts], ["*M4/4"] * len(parts)]
    for number, note in enumerate(notes or ["1c"], 1):
        rows += [[f"={number}"] * len(parts), [note] * len(parts)]
    rows += [["=="] * len(parts), ["*-"] * len(parts)]
    return "!!!COM: Anon\n" + "".join("\t".join(row) + "\n" for row in rows) + f"!!!OTL: {title}\n"


def zipped(files):
    with zipfile.ZipFile(data := io.BytesIO(), "w", zipfile.ZIP_DEFLATED) as archive:
        for name, content in files.items():
            archive.writestr(name, content)
    return data.getvalue()


def mxl(xml, name="score.xml"):
    container = f'<container><rootfiles><rootfile full-path="{name}"/></rootfiles></container>'
    return zipped({name: xml, "META-INF/container.xml": container})


def saved(folder, files):
    for name, content in files.items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content.encode() if isinstance(content, str) else content)
    return folder
