"""One run in which the state of every node is kept, where an ensemble keeps only their sums."""

from collections.abc import Mapping

import numpy as np
from numpy.typing import ArrayLike

from ..common.checks import check_number, check_share, check_times
from ..common.machine import require_memory
from ..process import SIS, ProcessLike
from ..process.start import Shares, Start
from ..structure.complex import Complex
from ..structure.protocol import check_complex
from ..structure.sites import setup_on
from .arguments import make_plan
from .limits import check_events
from .run import Runner


def snapshots(
    structure: Complex,
    lam: float,
    lam_delta: float,
    rho0: float,
    times: ArrayLike,
    *,
    process: ProcessLike = SIS,
    parameters: Mapping[str, float] | None = None,
    start: Start | None = None,
    shares: Shares | None = None,
    weights: bool = False,
    seed: int = 0,
) -> np.ndarray:
    """Simulate once, exactly and in continuous time, and keep the state of every node.

    Parameters
    ----------
    structure
        The complex.
    lam, lam_delta
        The infectivities λ of links and λΔ of triangles.
    rho0
        The share of nodes that start infected.
    times
        Ascending, in units of 1/μ.
    process, parameters, start, shares, weights
        As for :func:`simulate`, with one value for each parameter.
    seed
        Decides the run.

    Returns
    -------
    array
        A row for each time, with each node's state. :func:`census` takes a row.

    Examples
    --------
    >>> triangle = sis.read([["a", "b", "c"]])
    >>> sis.snapshots(triangle, lam=0, lam_delta=0, rho0=1, times=[0, 50]).tolist()
    [['I', 'I', 'I'], ['S', 'S', 'S']]
    """
    check_complex(structure, "snapshots")
    times = check_times(times)
    for name, value in (parameters or {}).items():
        check_number(f"The parameter {name}", value)
    setup = setup_on(
        structure, process, parameters=parameters, start=start, shares=shares, weights=weights
    )
    lams = {"lam": check_number("lam", lam), "lam_delta": check_number("lam_delta", lam_delta)}
    plan = make_plan(structure, setup, lams, check_share("rho0", rho0), t_max=times[-1], seed=seed)
    check_events(plan)
    names = np.array(plan.process.states)
    size = names.itemsize * structure.n * len(times)
    require_memory(size, "These snapshots", "Ask for fewer times.")
    _, population = next(Runner(plan).populations(np.random.default_rng(plan.seed)))
    rows = np.empty((len(times), structure.n), names.dtype)
    for row, gap in zip(rows, np.diff(times, prepend=0)):
        population.advance(gap)
        row[:] = names[population.nodes()[:, 0]]
    return rows
