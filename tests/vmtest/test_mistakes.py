"""Each mistake of a VM is caught and named, and no habit is taken for one."""

import io

import pytest
from support.faulty_vm import HABITS, MISTAKES, vm

from synac.runner.process import Ending, ProcessResult
from synac.tools.vmtest.suite import all_tests, judge

TESTS = all_tests()


class InProcess:
    """Stands in for the command, since 86 processes for each mistake take minutes."""

    def __init__(self, *switches):
        self.vm = vm(*switches)

    def run(self, binary, data, _):
        printed, ending = [], Ending.EXITED
        lines = io.StringIO(data.decode())
        try:
            self.vm(binary, lines.readline, printed.append, range(300_000))
        except TimeoutError:
            ending = Ending.HUNG
        except (Exception, SystemExit):
            pass
        output = "".join(printed).encode().replace(b"\r\n", b"\n")
        return ProcessResult(output, b"", ending, 0, 0)


def failures(*switches):
    return [v.test for v in judge(InProcess(*switches), TESTS, 1) if v.failure]


@pytest.mark.parametrize("mistake", MISTAKES)
def test_a_mistake_fails_just_one_test_which_names_it(mistake):
    subjects = [test.title.partition(":")[0] for test in failures(mistake)]
    assert subjects == [MISTAKES[mistake][0]]


@pytest.mark.parametrize("habit", HABITS)
def test_a_habit_fails_none(habit):
    assert failures(habit) == []


def test_mistakes_that_have_nothing_in_common_are_both_named():
    assert [t.name for t in failures("mod-swapped", "queue")] == ["mod", "pop"]


def test_each_program_is_short_and_is_right_on_our_machine():
    for test in TESTS:
        assert len(test.code) <= 22, test.name
        assert b"wrong" not in test.output and b"after" not in test.output, test.name
        assert test.output or test.name == "pop-empty"
