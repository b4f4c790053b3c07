"""The words in part names, in Italian, German, French and English, each reduced to one English word."""

import re
from functools import cache

from ensemble.text import unaccented

#: Each word, with its translations, plurals and abbreviations. All are in lower case and without accents.
_SPELLINGS = {
    # Strings
    "violin": "violins violino violini violine violinen violon violons geige geigen fiddle violinos "
    "vl vln vlns vn vns vni vno vlni vlno vnl",
    "viola": "violas viole violen violetta violette bratsche bratschen vla vle vlas va br",
    "cello": "cellos celli violoncello violoncellos violoncelli violoncell violoncelle violoncelles violoncino "
    "violincello vc vcl vcs vlc vcll vcllo vcello vlle violonc",
    "doublebass": "doublebasses contrabass contrabasses contrabasso contrabassi contrabbasso contrabbassi kontrabass "
    "kontrabasse kontrabaesse contrebasse contrebasses cb kb db ctb",
    "violone": "violoni violones vlne",
    "viol": "viols gamba gambas gambe gamben vdg lirone",
    "strings": "string archi streicher cordes orchestra orchester orchestre ripieno ripieni tutti str",
    "continuo": "continuos continue continuus generalbass thoroughbass fondamento fundamento bc cont",
    "harp": "harps arpa arpe harfe harfen harpe harpes hp hrp hpe",
    "guitar": "guitars chitarra chitarre gitarre gitarren guitare guitares guitarra vihuela gtr git",
    "lute": "lutes liuto liuti leuto lauto laute lauten luth luths",
    "theorbo": "theorbos tiorba tiorbe theorbe theorben chitarrone arcileuto arciliuto archlute archiluth erzlaute",
    "mandolin": "mandolins mandolino mandolini mandoline mandolinen mandolines mandola mand",
    "banjo": "banjos",
    # Woodwind
    "flute": "flutes flauto flauti flote floten floete floeten querflote querfloten querfloete traverso traversi "
    "traversa traversiere traversieres traversflote flauta fl flt",
    "piccolo": "piccolos piccoli ottavino ottavini pikkolo pickelflote kleine petite picc",
    "recorder": "recorders blockflote blockfloten blockfloete flautino flageolet bfl rec",
    "oboe": "oboes oboi oboen hoboe hoboen hautbois hautboy hautboys hoboy ob hb htb hautb",
    "shawm": "shawms schalmei schalmeien ciaramella chalemie pommer bombarde crumhorn krummhorn cromorne",
    "clarinet": "clarinets clarinetto clarinetti klarinette klarinetten clarinette clarinettes clarinetten "
    "chalumeau chalumeaux cl clar kl klar clt",
    "bassoon": "bassoons fagotto fagotti fagott fagotte fagot basson bassons bassono bassoni dulcian dulzian curtal "
    "fg fag bn bsn bssn",
    "contrabassoon": "contrabassoons controfagotto cfg cfag kfg kfag cbn cbsn",
    "saxophone": "saxophones saxophon saxofon sassofono sassofoni saxofono sax saxes",
    # Brass
    "horn": "horns corno corni horner hoerner waldhorn waldhorner cor cors hn hns hr hrn",
    "trumpet": "trumpets tromba trombe trombetta trompete trompeten trompette trompettes clarino clarini "
    "trump tpt tpts trp tr tbe",
    "cornet": "cornets kornett kornette cornetta piston pistons flugelhorn fluegelhorn flicorno bugle",
    "cornett": "cornetts cornetto cornetti cornettino zink zinken bouquin",
    "trombone": "trombones tromboni trombono posaune posaunen sackbut sackbuts sacqueboute tbn trb trbn tbni pos",
    "tuba": "tubas tube tuben cimbasso bombardon sousaphone tba",
    "euphonium": "euphoniums eufonio ophicleide oficleide ophikleide serpent serpentone",
    # Keyboards
    "piano": "pianos pianoforte pianoforti fortepiano klavier klaviere clavier hammerklavier flugel keyboard "
    "tastiera pf pno pfte klav",
    "harpsichord": "harpsichords cembalo cembali cimbalo clavicembalo gravicembalo clavecin clavecins clavessin "
    "virginal virginals spinet spinett spinetta epinette clavichord clavicordo klavichord cemb hpd hpsd hpschd",
    "organ": "organs organo organi orgel orgeln orgue orgues positiv positif organetto org",
    "pedal": "pedals pedale pedaliera manual manuale manuals",
    "harmonium": "armonio",
    "accordion": "akkordeon accordeon fisarmonica bandoneon",
    "celesta": "celeste cel",
    # Percussion
    "timpani": "timpano tympani tympano timpany pauke pauken timbale timbales timballi kettledrum kettledrums "
    "timp tymp timb pk",
    "glockenspiel": "campanelli carillon timbres glock glsp",
    "xylophone": "xylophon xylofon silofono xilofono xyl",
    "marimba": "marimbas marimbaphon",
    "vibraphone": "vibraphon vibrafono vibes vib",
    "bells": "chimes campane campana campanella glocke glocken rohrenglocken cloche cloches",
    "drum": "drums tamburo tamburi trommel trommeln tambour tambours snare caisse percussion percussione percussioni "
    "schlagzeug schlagwerk batterie batteria perc",
    "cassa": "grancassa tamburone",
    "cymbals": "cymbal piatti piatto cinelli becken cymbale cymbales cym",
    "triangle": "triangles triangolo triangel trgl tri",
    "tambourine": "tambourines tamburino tamburello tamburin schellentrommel basque basco tamb",
    "gong": "gongs tamtam tam",
    "castanets": "castagnette nacchere kastagnetten castagnettes",
    "cowbell": "cowbells campanaccio kuhglocke",
    "woodblock": "woodblocks holzblock",
    # Voices, which are also the sizes of instruments
    "soprano": "sopranos soprani sopran soprane canto canti cantus superius discantus discant diskant descant "
    "treble trebles dessus sop sopr",
    "mezzo": "mezzosoprano mezzosopran mez",
    "alto": "altos alti alt altus contralto contralti countertenor contratenor controtenore hautecontre",
    "tenor": "tenors tenore tenori taille tailles ten",
    "baritone": "baritones baritono baritoni bariton baryton bar",
    "bass": "basses basso bassi basse baesse bassus",
    "voice": "voices voce voci vox stimme singstimme gesang voix chant vocal vocals singer quintus sextus "
    "quinto sesto duplum triplum motetus "
    "evangelist evangelista",
    "chorus": "choir coro cori chor choeur chœur",
    # Words that only tell one kind from another
    "english": "inglese inglesi englisch englisches anglais engl ingl eng",
    "basset": "bassetto bassett",
    "caccia": "chasse",
    "amore": "amour",
    "contra": "contre kontra contro double",
    "dolce": "dolci douce douces bec becco",
    "great": "gran grande grosse",
    "electric": "elettrico elettrica electrique",
}
_MEANINGS = {spelling: word for word, others in _SPELLINGS.items() for spelling in (word, *others.split())}
#: Words that German writes as one with what follows: Bassklarinette, Englischhorn, Solovioline.
_PREFIXES = (
    "basset", "bassett", "bass", "alt", "tenor", "sopran", "diskant", "bariton", "kontra", "contra", "contre",
    "englisch", "piccolo", "pikkolo", "solo", "natur", "ventil", "konzert",
)  # fmt: skip
#: Abbreviations and phrases whose words mean nothing, or something else, one by one.
_PHRASES = {
    r"\bb\. ?c\b": "continuo",
    r"\bc\. ?b\b": "doublebass",
    r"\bstring.?bass": "doublebass",
    r"\bv\. ?c\b": "cello",
    r"\bc\. ?(?:a|i|ingl?)\.|\be\. ?h\b": "english horn",
    r"\bb\. ?(?=cl|kl|tbn|trb)": "bass ",
    r"\bviol\.": "violin ",
    r"\bv\.? ?(?=[12]\b|ii?\b)": "violin ",
    r"\bhaute.contre\b": "alto",
    r"\btreble.recorder": "alto recorder",
    r"\bkettle.drum": "kettledrum",
    r"\bwood.block": "woodblock",
    r"\b(?<=de )viole\b": "viol",
}
_JOINS = re.compile(r"[&+;]|\b(?:e|ed|o|con|col|und|oder|mit|et|ou|avec|and|or|with)\b")


def alternatives(name: str) -> list[list[str]]:
    """The words of each instrument that `name` lists. One that we do not know is left as it is."""
    text = unaccented(name[:200]).casefold()
    for phrase, meaning in _PHRASES.items():
        text = re.sub(phrase, meaning, text)
    return [
        [meaning for word in re.findall(r"[^\W\d_]+", listed) for meaning in _meanings(word)]
        for listed in _JOINS.split(text)
    ]


def _meanings(word: str) -> tuple[str, ...]:
    if word in _MEANINGS:
        return (_MEANINGS[word],)
    for prefix in _PREFIXES:
        if word.startswith(prefix) and (rest := word.removeprefix(prefix)) in _MEANINGS:
            return _MEANINGS.get(prefix, prefix), _MEANINGS[rest]
    return (word,)


@cache
def resembling(word: str) -> tuple[str, ...]:
    """The words for which an unknown one may be a slip, the likeliest first."""
    if len(word) < 5 or word in _SPELLINGS:
        return ()
    import difflib

    return tuple(_MEANINGS[close] for close in difflib.get_close_matches(word, _MEANINGS, n=4, cutoff=0.82))
