"""Count the direction words that have no effect on a performance: python -m scripts.idle_words PARTS..."""

import sys
from collections import Counter
from pathlib import Path

from ensemble.diagnostics import EnsembleError, Report
from ensemble.interpret.words import read_words
from ensemble.readers import find_movements, read_movement
from ensemble.score import Meaning
from ensemble.text import plain_words


def count_words(paths: list[Path]) -> tuple[Counter[str], int]:
    """How often each phrase without a meaning occurs, and the number of all phrases."""
    idle: Counter[str] = Counter()
    total = 0
    for movement in find_movements(paths, Report()):
        try:
            score = read_movement(movement, Report())
        except EnsembleError as error:
            print(error, file=sys.stderr)
            continue
        texts = [
            found.text
            for part in score.parts
            for found in part.directions
            if found.kind in ("heading", "words", "dynamic") and found.text
        ]
        total += len(texts)
        idle.update(plain_words(text) for text in texts if read_words(text)._replace(concerns="") == Meaning())
    return idle, total


if __name__ == "__main__":
    phrases, everything = count_words([Path(argument) for argument in sys.argv[1:]])
    for phrase, count in phrases.most_common():
        print(f"{count:6}  {phrase}")
    print(f"{phrases.total():6}  of {everything} directions have no effect")
