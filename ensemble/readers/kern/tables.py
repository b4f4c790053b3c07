"""What kern's signifiers and codes stand for."""

from ensemble.score.notes import MarkKind

#: Signs on a note that have one meaning. A sign that is repeated and not listed so means what it does alone.
MARKS: dict[str, tuple[MarkKind, str]] = {
    "'": ("staccato", ""), "''": ("staccatissimo", ""), "`": ("staccatissimo", ""), "s": ("spiccato", ""),
    "~": ("tenuto", ""), "^": ("accent", ""), "^^": ("strong-accent-up", ""), ",": ("breath", ""),
    "u": ("down-bow", ""), "v": ("up-bow", ""), "o": ("harmonic", ""), "j": ("harmonic", ""),
    ";": ("fermata", ""), "z": ("dynamic", "sf"), "zz": ("dynamic", "sfz"),
    ":": ("arpeggio", ""), "::": ("arpeggio", "staves"),
    "H": ("glissando-start", "1"), "h": ("glissando-stop", "1"),
}  # fmt: skip
#: Each ornament, with the semitones to its other note. That is below for a mordent, and else above.
ORNAMENTS: dict[str, tuple[MarkKind, int]] = {
    "T": ("trill", 2), "t": ("trill", 1), "M": ("mordent", 2), "m": ("mordent", 1),
    "W": ("shake", 2), "w": ("shake", 1),
}  # fmt: skip
#: Signs that the model has no place for, and what a message calls them.
LEFT_OUT = {
    "O": "an ornament of no stated kind (O)",
    "I": "an articulation of no stated kind (I)",
    **dict.fromkeys("lNUVZ@+|", "a sign of the encoder's own"),
}
#: Signs that change nothing: remarks of the encoder, and the halves of an appoggiatura that is written as it is played.
IDLE = frozenset("xXyY?PpR&.<>")

#: What a file may declare a sign to mean, in `!!!RDF**kern:`, and the sign that stands for that meaning here.
SMALL, LINKED = "\x01", "\x02"
DECLARED = (
    ("above", ">"), ("below", "<"), ("ficta", "i"), ("editorial accidental", "i"), ("cue", SMALL),
    ("linked", LINKED), ("", "Z"),
)  # fmt: skip

#: The strokes of a bar line, without its repeat dots.
BAR_STYLES = {
    "||": "light-light", "|!": "light-heavy", "!|": "heavy-light", "!!": "heavy-heavy", "|!|": "heavy-heavy",
    "!": "heavy", "-": "none", ".": "dotted", "..": "dotted", "'": "tick", "`": "short",
}  # fmt: skip

#: Each mode's name, and the sharps that it has beyond the major key on its tonic.
MODES = {
    "ion": ("ionian", 0), "dor": ("dorian", -2), "phr": ("phrygian", -4), "lyd": ("lydian", 1),
    "mix": ("mixolydian", -1), "aeo": ("aeolian", -3), "loc": ("locrian", -5),
}  # fmt: skip

#: The lines of ottavas and of the pedal: the direction, and its size.
LINES = {
    "*8va": ("shift-down", None), "*15ma": ("shift-down", 15), "*8ba": ("shift-up", None), "*15ba": ("shift-up", 15),
    **dict.fromkeys(("*X8va", "*X15ma", "*X8ba", "*X15ba"), ("shift-stop", None)),
    "*ped": ("pedal-start", None), "*Xped": ("pedal-stop", None),
}  # fmt: skip

LYRICS = frozenset(("text", "silbe", "sylb"))
FIGURES = frozenset(("fb", "fba", "Bnum"))
DYNAMICS = frozenset(("dynam", "dyn"))

#: The instruments whose spines, side by side, are the staves of one player.
KEYBOARDS = {
    "piano": "Piano", "forte": "Piano", "klav": "Piano", "cemba": "Harpsichord", "clavi": "Harpsichord",
    "organ": "Organ", "porta": "Organ", "hammd": "Organ", "reedo": "Harmonium", "physh": "Harmonium",
    "clest": "Celesta", "rhode": "Electric piano", "accor": "Accordion", "arpa": "Harp",
}  # fmt: skip
#: Humdrum's instrument codes, as in `*Ivioln`.
INSTRUMENTS = KEYBOARDS | {
    "vox": "Voice", "male": "Voice", "feme": "Voice", "nfant": "Voice", "recit": "Voice", "quinto": "Voice",
    "coro": "Chorus", "soprn": "Soprano", "canto": "Soprano", "colsp": "Soprano", "drmsp": "Soprano",
    "lyrsp": "Soprano", "castr": "Soprano", "mezzo": "Mezzo-soprano", "alto": "Alto", "calto": "Alto",
    "ctenor": "Alto", "false": "Alto", "tenor": "Tenor", "heltn": "Tenor", "lyrtn": "Tenor", "barit": "Baritone",
    "mbari": "Baritone", "bass": "Bass", "bscan": "Bass", "bspro": "Bass",
    "violn": "Violin", "violp": "Violin", "viola": "Viola", "viold": "Viola d'amore", "cello": "Cello",
    "cbass": "Double bass", "viols": "Treble viol", "violt": "Tenor viol", "violb": "Viol", "rebec": "Rebec",
    "guitr": "Guitar", "eguit": "Electric guitar", "bguit": "Bass guitar", "liuto": "Lute", "archl": "Lute",
    "tiorb": "Theorbo", "mando": "Mandolin", "banjo": "Banjo", "ukule": "Ukulele", "cetra": "Cittern",
    "dulc": "Dulcimer", "zithr": "Zither", "koto": "Koto", "sitar": "Sitar", "shami": "Shamisen",
    "flt": "Flute", "picco": "Piccolo", "flt_a": "Alto flute", "flt_b": "Bass flute", "fife": "Fife",
    "fltdn": "Recorder", "fltds": "Recorder", "fltda": "Recorder", "fltdt": "Recorder", "fltdb": "Bass recorder",
    "oboe": "Oboe", "oboeD": "Oboe d'amore", "cangl": "English horn", "chlms": "Shawm", "chlma": "Shawm",
    "chlmt": "Shawm", "clars": "Clarinet", "clarp": "Clarinet", "calam": "Clarinet", "clara": "Alto clarinet",
    "baset": "Basset horn", "clarb": "Bass clarinet", "fagot": "Bassoon", "fag_c": "Contrabassoon",
    "saxN": "Soprano saxophone", "saxS": "Soprano saxophone", "saxA": "Alto saxophone", "saxT": "Tenor saxophone",
    "saxR": "Baritone saxophone", "saxB": "Bass saxophone", "armon": "Harmonica", "shaku": "Shakuhachi",
    "cor": "Horn", "tromp": "Trumpet", "clrno": "Trumpet", "bugle": "Bugle", "flugh": "Flugelhorn",
    "cornt": "Cornet", "corno": "Cornett", "troma": "Trombone", "tromt": "Trombone", "tromb": "Bass trombone",
    "tuba": "Tuba", "tubaB": "Tuba", "tubaC": "Tuba", "tubaT": "Euphonium", "ophic": "Ophicleide",
    "timpa": "Timpani", "glock": "Glockenspiel", "vibra": "Vibraphone", "marim": "Marimba", "xylo": "Xylophone",
    "campn": "Tubular bells", "chime": "Tubular bells", "caril": "Tubular bells", "bdrum": "Bass drum",
    "gcass": "Bass drum", "sdrum": "Snare drum", "drum": "Snare drum", "tdrum": "Tenor drum", "piatt": "Cymbals",
    "crshc": "Cymbals", "gong": "Gong", "tambn": "Tambourine", "trngl": "Triangle", "casts": "Castanets",
    "wblok": "Wood block",
}  # fmt: skip
