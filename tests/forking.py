"""A renderer that is a fork of one process, which has loaded Sphinx for all the tests."""

import gc
import multiprocessing
import os
from contextlib import nullcontext

from simplicial_sis.building.renderer import LIBRARIES, STRICT_BUILD
from simplicial_sis.tuning import tune_process

FORKS = multiprocessing.get_context("forkserver")
#: These load most of what the page on the API needs.
OURS = [f"simplicial_sis.{x}" for x in ("publish.plot", "simulation.ensemble", "solve.group")]
FORKS.set_forkserver_preload(["jupyter_book.cli.main", "pytest", *LIBRARIES, *OURS])


def render(folder):
    from jupyter_book.cli.main import main

    tune_process()
    gc.freeze()
    os.chdir(folder)
    main(STRICT_BUILD)


class ForkedRenderer(nullcontext):
    def __init__(self, source):
        super().__init__(enter_result=self)

    def build(self, folder):
        process = FORKS.Process(target=render, args=[folder])
        process.start()
        process.join()
        assert process.exitcode == 0
        return folder / "_build" / "html"
