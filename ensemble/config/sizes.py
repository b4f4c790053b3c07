"""Bounds on an ensemble file and its Scala file, each far above real use."""

XML_ELEMENTS = 100_000
CONTOURS = 4_000
INSTRUMENTS = 4_000
SCALA_LINES = 100_000
