"""Part names against General MIDI's programs. The expected values are model-labelled."""

import random

import pytest

from ensemble.config.model import Instrument
from ensemble.config.sounds import compass
from ensemble.instruments import KINDS, by_program, recognise
from ensemble.instruments.words import _SPELLINGS

PROGRAMS = {
    1: "Pianoforte|Klavier|Piano II|Pf.|Fortepiano",
    7: "Clavicembalo|Clavecin|Cemb.|Virginals|Cembalo obbligato|Continuo (Cembalo)",
    9: "Célesta",
    10: "Glockenspiel|Jeu de timbres|Campanelli",
    14: "Xylophon",
    15: "Tubular Bells|Campane|Cloches",
    20: "Orgel|Grand Orgue|Organo e Violone|Organ (Pedal)|Org.",
    25: "Chitarra|Laute|Théorbe|Tiorba o Violone|Liuto",
    26: "Mandolino",
    41: "1. Violine|Violinen II|1ers Violons|Vln. 2|Viol. I|V. II|Violino piccolo|Dessus de violon|Solovioline|"
    "Violini unisoni|Erste Geige|VIOLINO I.|Violino I e Oboe I|Dessus de viole|Treble Viol",
    42: "Bratschen|Viole|Vla.|Viola d'amore|Violetta|Haute-contre de violon|Alto Viola|Taille de violon|Tenor Viol",
    43: "Violoncelli|Violoncelle|Violoncell|Vc.|V.C.|'Cello|Violoncello piccolo|Viola da gamba|Basse de viole|"
    "Basse de violon|Basso continuo|Basse continue|B.c.|Generalbaß|Violoncello e Basso|Bass Viol",
    44: "Kontrabaß|Kontrabässe|Contrebasses|Double Bass|Double-basses|Contrabbassi|Cb.|C.B.|String Bass|Contra-Basso",
    47: "Arpa|Harfe 1|Harpes",
    48: "Pauken in D, A|Timbales|Timp.|Kettle Drums|Tympani",
    49: "Archi|Streicher|Strings",
    53: "Sopran|Soprano ripieno|Canto II|Mezzo-soprano|Contralto|Altus|Ténor|Baritono|Bassus|Coro|Singstimme|"
    "Haute-contre",
    57: "Trompeten in B|Trompettes en Ut|Clarino I|Tromba da tirarsi|Tpt. 3|Cornet à pistons|Cornetto|Piccolo Trumpet",
    58: "Posaunen|Baßposaune|Altposaune|Tromboni I, II|Alto e Tenore Trombone|Bass Trombone|Sackbut|B. Tbn.",
    59: "Baßtuba|Ophicléide|Euphonium|Serpent",
    61: "Hörner in Es|Cors en Fa|French Horn|Corno da caccia|Corni in B basso|Cor. III|Waldhorn|Cor de chasse",
    65: "Soprano Sax",
    66: "Altsaxophon|Saxophone alto",
    67: "Sassofono tenore",
    68: "Baritone Saxophone",
    69: "Hautbois|Hoboen|Oboe d'amore II|Hautbois d'amour|Ob. 1|2 Oboes|Oboe e Violino",
    70: "Corno inglese|Cor anglais|Englischhorn|Englisch Horn|English Horn|Oboe da caccia|Taille de hautbois|C. ingl.",
    71: "Fagotte|Bassons|Bassoon 2|Kontrafagott|Contrebasson|Double Bassoon|Controfagotto|Fag.|Dulcian",
    72: "Klarinetten in A|Clarinettes en Si♭|Clarinet in E flat|Baßklarinette|Clarinetto basso|Corno di bassetto|"
    "Bassetthorn|Cor de basset|Clarinetto piccolo|Cl. in B|Chalumeau",
    73: "Ottavino|Kleine Flöte|Petite flûte|Piccolo|Piccoloflöte|Picc.",
    74: "Flöten|Große Flöte|Grandes Flûtes|Traverso|Flûte traversière|Altflöte|Fl. I|Flute 2 and Piccolo",
    75: "Blockflöte|Flauto dolce|Flûte à bec|Treble Recorder|Altblockflöte|Flauti dolci",
}
#: General MIDI's percussion keys.
DRUMS = {
    36: "Gran Cassa|Große Trommel|Grosse caisse|Bass Drum",
    38: "Kleine Trommel|Caisse claire|Snare Drum|Tamburo militare|Side Drum",
    49: "Piatti|Becken|Cymbales",
    54: "Tambour de basque|Tamburino|Tambourine",
    81: "Triangolo|Triangel",
}


def cases(table):
    return [(name, number) for number, names in table.items() for name in names.split("|")]


@pytest.mark.parametrize(("name", "program"), cases(PROGRAMS))
def test_a_name_in_any_of_four_languages_gives_its_program(name, program):
    assert (recognise(name).program, recognise(name).unpitched) == (program, None)


@pytest.mark.parametrize(("name", "key"), cases(DRUMS))
def test_unpitched_percussion_strikes_its_general_midi_key(name, key):
    assert recognise(name).unpitched == key


@pytest.mark.parametrize("name", ["", "Track 1", "Part II", "Solo", "in C", "12", "Cleopatra", "Melody", "琴"])
def test_a_name_that_states_no_instrument_is_not_recognised(name):
    assert recognise(name) is None


def test_every_kind_is_recognised_by_its_own_name():
    assert [name for name, kind in KINDS.items() if recognise(f"{name} 2") != kind] == []


def test_no_spelling_stands_for_two_words():
    spellings = [spelling for word, others in _SPELLINGS.items() for spelling in (word, *others.split())]
    assert sorted(spellings) == sorted(set(spellings))


def test_every_program_has_a_kind_that_plays_it():
    assert [by_program(program).program for program in range(1, 129)] == list(range(1, 129))


def test_case_and_numbering_never_change_the_instrument():
    chance = random.Random(7)
    for name, program in cases(PROGRAMS):
        cased = "".join(chance.choice((letter.lower(), letter.upper())) for letter in name)
        assert recognise(chance.choice(("[{}]", "{} 3", "2 {}", " {} (solo)")).format(cased)).program == program, name


@pytest.mark.parametrize(
    ("instrument", "lowest"),
    [
        (Instrument(1, "Violin", program=41, compass=(50, 90)), 50),
        (Instrument(1, "Violin Pizz", program=46), 55),
        (Instrument(1, "Bass clarinet", program=72), 34),
        (Instrument(1, "Melody", program=41), 50),
        (Instrument(1, "Bass", program=71), 22),
    ],
)
def test_a_compass_comes_from_the_file_then_the_name_then_the_program(instrument, lowest):
    assert compass(instrument)[0] == lowest


def test_synthesizers_and_drums_have_no_compass():
    assert compass(Instrument(1, "Pad", program=90)) is None
    assert compass(Instrument(1, "Timpani", unpitched=38)) is None
