"""Building the book: run what has changed, render it, and replace the site only on success."""

import shutil
import sys
import time
from collections.abc import Iterator, Mapping, Sequence
from contextlib import closing, contextmanager
from difflib import get_close_matches
from pathlib import Path
from typing import Any

from filelock import FileLock, Timeout

from ..errors import InputError
from .cache import Cache
from .execute import Job, execute
from .notebook import Notebook
from .site import RECORD, render, repository_of
from .sources import find_sources, listed_notebooks


def build(
    out: str | Path = "_build",
    *,
    quick: bool = False,
    only: Sequence[str] = (),
    parameters: Mapping[str, Any] | None = None,
    source: str | Path | None = None,
    repository: str | None = None,
) -> Path:
    """Run the notebooks, build the book, and return the path of ``out/html/index.html``.

    Each of ``parameters`` goes to every notebook that has it. With ``only``, just the named
    notebooks get ``quick`` and ``parameters``; the others keep their last results if those are
    still current, and are otherwise shown as not run. A failure leaves the previous site whole.
    """
    sources, out = find_sources(source), Path(out).resolve()
    repository = repository_of(sources, repository)
    notebooks = [Notebook(path) for path in listed_notebooks(sources)]
    wanted = _choose(notebooks, [only] if isinstance(only, str) else only, parameters or {}, quick)
    site, work = out / "html", out / ".work"
    if site.exists() and any(site.iterdir()) and not (site / RECORD).exists():
        raise InputError(f"{site} holds files that no build made. Move them, or change --out.")
    if any(out.is_relative_to(sources / part) for part in ("book", "notebooks")):
        raise InputError(f"{out} lies among the book's sources. Change --out.")
    for path in sorted(set(sources.glob("notebooks/*.ipynb")) - {n.path for n in notebooks}):
        _say(f"{path.name} is not in _toc.yml, and is left out.")
    with _alone_in(work):
        cache = Cache(work / "runs")
        _run_changed(cache, wanted, quick)
        _say("Building the pages")
        runs = {notebook: cache.record(notebook) for notebook in notebooks}
        if changed := [notebook.name for notebook in wanted if runs[notebook] is None]:
            raise InputError(f"The input of {changed[0]} changed while it ran. Build again.")
        _replace(site, render(sources, work, runs, repository), work / "previous")
    return site / "index.html"


def _say(message: str) -> None:
    print(message, file=sys.stderr, flush=True)


def _choose(
    notebooks: list[Notebook], only: Sequence[str], parameters: Mapping[str, Any], quick: bool
) -> dict[Notebook, dict[str, Any]]:
    names = [notebook.name for notebook in notebooks]
    chosen = set() if only else set(names)
    for asked in (Path(name).stem for name in only):
        if not (
            found := {n for n in names if n == asked} or {n for n in names if n.startswith(asked)}
        ):
            raise InputError(f"There is no notebook {asked!r}. There are: {', '.join(names)}.")
        chosen |= found
    notebooks = [notebook for notebook in notebooks if notebook.name in chosen]
    known = sorted({name for notebook in notebooks for name in notebook.defaults})
    for name in parameters:
        if name not in known:
            who = f"Notebook {', '.join(sorted(chosen))} has no" if only else "No notebook has a"
            options = ", ".join(get_close_matches(name, known) or known)
            raise InputError(f"{who} parameter {name!r}. Try: {options}.")
    return {notebook: notebook.values(parameters, quick) for notebook in notebooks}


@contextmanager
def _alone_in(work: Path) -> Iterator[None]:
    work.mkdir(parents=True, exist_ok=True)
    lock = FileLock(work / "lock")
    try:
        lock.acquire(timeout=0)
    except Timeout:
        _say(f"Waiting for another build into {work.parent}")
        lock.acquire()
    try:
        yield
    finally:
        lock.release()


def _run_changed(cache: Cache, wanted: dict[Notebook, dict[str, Any]], quick: bool) -> None:
    jobs, records, start = [], {}, time.monotonic()
    # Notebooks with quick values are the slow ones, and should not be left for last.
    for notebook, values in sorted(wanted.items(), key=lambda item: not item[0].quick):
        records[notebook] = {"key": cache.key(notebook, values), "values": values, "quick": quick}
        if (cache.record(notebook) or {}).get("key") == records[notebook]["key"]:
            cache.keep(notebook, records[notebook])
        else:
            shutil.rmtree(cache.folder / notebook.name, ignore_errors=True)
            jobs.append(Job(notebook, values, cache.folder / notebook.name))
    _say(f"Running {len(jobs)} notebook(s); {len(wanted) - len(jobs)} unchanged")
    with closing(execute(jobs)) as finished:
        for count, job in enumerate(finished, 1):
            cache.keep(job.notebook, records[job.notebook])
            _say(f"[{count:>2}/{len(jobs)}] {time.monotonic() - start:4.0f} s  {job.notebook.name}")


def _replace(site: Path, new: Path, previous: Path) -> None:
    shutil.rmtree(previous, ignore_errors=True)
    try:
        if site.exists():
            site.rename(previous)
        new.rename(site)
    finally:
        if previous.exists() and not site.exists():
            previous.rename(site)
    shutil.rmtree(previous, ignore_errors=True)
