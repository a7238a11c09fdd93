from mutants import ROOT, read_mutants


def test_each_mutant_still_applies():
    for name, _, path, old, _ in read_mutants():
        assert (ROOT / path).read_text().count(old) == 1, name


def test_each_mutant_names_a_test_that_exists():
    for name, [test], *_ in read_mutants():
        path, function = test.split("::")
        assert f"def {function}(" in (ROOT / path).read_text(), name
