from mutants import ROOT, SAMPLE, read_mutants


def test_each_mutant_still_applies():
    for name, path, old, _ in read_mutants():
        assert (ROOT / path).read_text().count(old) == 1, name


def test_the_sample_names_mutants():
    assert SAMPLE.keys() <= {name for name, *_ in read_mutants()}
