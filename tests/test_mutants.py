from mutants import ROOT, read_mutants


def test_each_mutant_still_applies():
    for name, path, old, _ in read_mutants():
        assert (ROOT / path).read_text().count(old) == 1, name
