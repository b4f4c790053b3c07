import pytest

from tests.mutations.trials import trial


@pytest.mark.parametrize("first", range(0, 200, 25))
def test_mutated_files_are_compiled_to_valid_output_or_refused_with_a_remedy(first, tmp_path):
    compiled = [bool(trial(seed, tmp_path)) for seed in range(first, first + 25)]
    assert any(compiled) and not all(compiled)


@pytest.mark.parametrize("source", ["musicxml", "kern"])
@pytest.mark.parametrize("first", [0, 50])
def test_so_are_mutated_musicxml_and_kern_files(source, first, tmp_path):
    compiled = [bool(trial(seed, tmp_path, source)) for seed in range(first, first + 50)]
    assert any(compiled) and not all(compiled)
