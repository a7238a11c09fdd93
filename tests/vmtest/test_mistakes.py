"""Each mistake of a VM is caught and named, and no habit is taken for one."""

import io

import pytest
from support.faulty_vm import HABITS, MISTAKES, NOTED, vm

from synac.runner.process import Ending, ProcessResult
from synac.tools.vmtest.suite import all_tests, judge

TESTS = all_tests()


class InProcess:
    """Stands in for the command, since a process for each test would take minutes."""

    def __init__(self, *switches):
        self.vm = vm(*switches)

    def copy_large_parts(self):
        return False

    def run(self, binary, data, *_):
        printed, ending, errors, status = [], Ending.EXITED, "", 0
        lines = io.StringIO(data.decode(), newline="\n")
        try:
            self.vm(binary, lines.readline, printed.append, range(300_000))
        except TimeoutError:
            ending = Ending.HUNG
        except SystemExit as exit:
            status = exit.code
        except Exception as error:
            errors, status = repr(error), 1
        output = "".join(printed).encode().replace(b"\r\n", b"\n")
        return ProcessResult(output, errors.encode(), ending, 0, status)


def problems(*switches):
    return [v.test for v in judge(InProcess(*switches), TESTS, 1) if v.problem]


def failures(*switches):
    return [test for test in problems(*switches) if not test.is_note]


@pytest.mark.parametrize("mistake", MISTAKES)
@pytest.mark.sampled(3)
def test_a_mistake_fails_just_one_test_which_names_it(mistake):
    assert [test.subject for test in failures(mistake)] == [MISTAKES[mistake][0]]


@pytest.mark.parametrize("habit", sorted(HABITS.keys() - {"saves"}))
def test_a_habit_fails_no_test_but_may_get_a_note(habit):
    found = [(test.is_note, test.name) for test in problems(habit)]
    assert found == ([(True, NOTED[habit])] if habit in NOTED else [])


def test_an_opcode_whose_test_was_skipped_is_not_trusted():
    assert [test.name for test in failures("no-rmem", "no-wmem")] == ["rmem"]


def test_mistakes_that_have_nothing_in_common_are_both_named():
    assert [t.name for t in failures("mod-swapped", "queue")] == ["mod", "pop"]


def test_each_program_is_short_and_is_right_on_our_machine():
    for test in TESTS:
        assert len(test.code) <= 22, test.name
        assert b"wrong" not in test.output and b"after" not in test.output, test.name
        assert test.output or test.name == "pop-empty"
