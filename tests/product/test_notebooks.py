"""Derivations in a real Jupyter kernel."""

import sys

import pytest
from jupyter_client.manager import start_new_kernel

pytestmark = [pytest.mark.long, pytest.mark.xdist_group("notebook")]

START = "import symfat\nfrom sympy import *\nfrom symfat.symbolic import *\npaper = Derivation('mine', 'Mine')"
SYMBOLS = "x, y = paper.symbol('x', 'x'), paper.symbol('y', 'y')"
FIRST = "first = paper.assume('1', Eq(y, x + 1))"
SECOND = "second = paper.derive('2', Eq(y**2, x**2 + 2 * x + 1), by=substituting(first))\nsecond"
STATUSES = "print(*(f'{verdict.label}:{verdict.status}' for verdict in symfat.verify(paper)[0].steps))"


@pytest.fixture(scope="module")
def kernel():
    manager, client = start_new_kernel(kernel_name="python3")
    yield client
    client.stop_channels()
    manager.shutdown_kernel(now=True)


@pytest.fixture
def run(kernel):
    """Runs a cell, and returns its Markdown, its printed text or its error."""

    def run_cell(code, identity=None):
        metadata = {"cellId": identity} if identity else {}
        request = kernel.session.msg("execute_request", {"code": code, "silent": False}, metadata=metadata)
        kernel.shell_channel.send(request)
        shown = []
        while (message := kernel.get_iopub_msg(timeout=300))["content"].get("execution_state") != "idle" or (
            message["parent_header"].get("msg_id") != request["header"]["msg_id"]
        ):
            content = message["content"]
            shown += [content.get("text"), content.get("evalue"), content.get("data", {}).get("text/markdown")]
        return "".join(filter(None, shown)).strip()

    run_cell(START)
    return run_cell


def test_a_step_shows_its_verdict_and_follows_a_cell_that_is_run_again(run):
    assert run(SYMBOLS) == run(FIRST) == ""
    shown = run(SECOND)
    assert shown.index("$$y^{2} =") < shown.index("**proved**")
    assert run(SYMBOLS) == run(FIRST.replace("+ 1", "+ 2")) == ""
    assert "**refuted**" in run("second") and "Counterexample" in run("second")
    assert run(FIRST) == ""
    # The variable still holds the step as it was first made.
    assert run("paper.kernel('square', second, [x])") == run("paper.kernel('square', second, [x])") == ""
    assert run(STATUSES) == "1:assumed 2:proved"


def test_a_name_used_twice_in_one_cell_is_still_an_error(run):
    run(SYMBOLS)
    assert "already a step (1)" in run(f"{FIRST}\n{FIRST}")


def test_a_failed_replacement_leaves_the_derivation_as_it_was(run):
    for cell in (SYMBOLS, FIRST, SECOND):
        run(cell)
    assert "is a float" in run(FIRST.replace("+ 1", "+ 0.5"))
    assert run(STATUSES) == "1:assumed 2:proved"


def test_steps_on_a_symbol_that_changed_wait_for_their_cells(run):
    for cell in (SYMBOLS, FIRST, SECOND, SYMBOLS.replace("'x', 'x'", "'x', 'x', domain='real'")):
        run(cell)
    assert "The step 2 is left out" in run(STATUSES)
    run(FIRST)
    assert "**proved**" in run(SECOND)
    assert run(STATUSES) == "1:assumed 2:proved"


def test_a_step_that_is_gone_from_its_cell_is_gone_from_the_derivation(run):
    run(SYMBOLS, "symbols")
    run(FIRST + "\npaper.assume('0', Eq(x, 2));", "steps")
    run(SECOND, "last")
    run(FIRST, "steps")
    assert run(STATUSES) == "1:assumed 2:proved"


@pytest.mark.skipif(sys.platform != "linux", reason="workers are forked only on Linux")
def test_work_is_parallel_in_a_notebook(run):
    code = "import os, symfat.parallel as p\np.cores = lambda: 2\n"
    assert run(code + "print(len(set(p.map_over_cores(lambda _: os.getpid(), range(4))) - {os.getpid()}))") == "2"


def test_a_cell_that_is_emptied_takes_its_steps_along(run):
    run(SYMBOLS, "symbols")
    run(FIRST, "steps")
    run("paper.assume('0', Eq(x, 2));", "extra")
    run("pass", "extra")
    assert run(STATUSES) == "1:assumed"


def test_a_step_that_is_run_again_stays_in_its_section(run):
    for cell in (SYMBOLS, FIRST, "paper.section('Later', origin='extension')", SECOND, FIRST):
        run(cell)
    assert run("print(*(step.origin for step in paper.steps))") == "paper extension"
