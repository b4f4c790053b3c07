"""What Max Mathews's MUSIC V can hold: the sizes of the arrays in its three passes."""

RATE = 44100
#: The steps in one period of a function table.
TABLE = 511
#: Function tables at once, and the largest value in one.
TABLES, TABLE_VALUE = 12, 276
FULL_SCALE = 2047
#: Fields and samples are 32-bit integers of millionths, and wrap around above this.
LARGEST = 2147
#: Notes at once, and the fields of each, with those that its oscillators keep their phases in.
NOTES, FIELDS = 40, 35
#: In one section, with the statement that closes it. A statement takes a word more than it has fields.
STATEMENTS, WORDS = 999, 9999
#: Of one statement, with one blank between fields.
CHARACTERS = 298
#: The highest instrument number, and the words for all definitions. A unit takes two more than it has operands.
INSTRUMENT, DEFINITIONS = 99, 500
#: The fields of one instrument that pass 2 can convert from hertz or seconds.
CONVERSIONS = 9
