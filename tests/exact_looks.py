"""The exact posterior of two rates, from records of many copies of a few people.

Each copy's likelihood comes from the master equation of ``exact_people.py``, and the posterior from
a grid. None of it uses the library.
"""

import numpy as np
from scipy import linalg
from scipy.integrate import cumulative_trapezoid
from scipy.interpolate import CubicSpline

GRID = 21


def expm(matrices):
    """SciPy's shortcut for a triangular matrix loses digits if two rates are equal up to rounding.

    So the states are shuffled first, which leaves the matrix triangular no longer.
    """
    order = np.random.default_rng(0).permutation(matrices.shape[-1])
    back = order.argsort()
    return linalg.expm(matrices[..., order, :][..., order])[..., back, :][..., back]


def after_looks(chain, generator, first, times, weights):
    """Each copy's chances of all joint states at the last look, times those of what was seen.

    ``weights`` has the axes (copy, look, node, state).
    """
    states = np.searchsorted(chain.states, chain.seen, sorter=np.argsort(chain.states))
    states = np.argsort(chain.states)[states]
    chances, steps = np.tile(chain.certain(first), (len(weights), 1)), {}
    for look, gap in enumerate(np.diff(times, prepend=0).round(9)):
        if gap not in steps:
            steps[gap] = expm(gap * generator)
        chances = chances @ steps[gap]
        for node, of_joint in enumerate(states.T):
            chances *= weights[:, look, node, of_joint]
    return chances


def entering(chain, state):
    """For each node, whether going from one joint state to another takes it into this ``state``."""
    is_in = (chain.seen == state).T
    return ~is_in[:, :, None] & is_in[:, None, :]


def density_of_onsets(chain, generator, first, onsets, tick, end):
    """Each copy's density, if just the times of entering I are seen. They are whole ``tick``s.

    ``onsets`` has a list of (ticks, node) for each copy.
    """
    enters = entering(chain, "I")
    powers = [expm(tick * generator * ~enters.any(axis=0))]
    while 2 ** len(powers) <= end:
        powers.append(powers[-1] @ powers[-1])
    chances, now = np.tile(chain.certain(first), (len(onsets), 1)), np.zeros(len(onsets), int)
    for turn in range(max(map(len, onsets)) + 1):
        ticks, nodes = np.array([[*own, (end, -1)][min(turn, len(own))] for own in onsets]).T
        for bit, power in enumerate(powers):
            has_bit = (ticks - now) >> bit & 1 == 1
            chances[has_bit] = chances[has_bit] @ power
        for node, its_jumps in enumerate(generator * enters):
            chances[nodes == node] = chances[nodes == node] @ its_jumps
        now = ticks
    return chances.sum(axis=1)


def chance_of_counts(chain, generator, first, counts, step, most=8):
    """Each pair's chance, if just the number of times that each enters I in each step is seen.

    ``counts`` has the axes (copy, step, node). Their generating function marks each such entry.
    """
    one, other = entering(chain, "I")
    roots = np.exp(2j * np.pi * np.arange(most) / most)
    marks = np.where(one, roots[:, None, None, None], 1) * np.where(other, roots[:, None, None], 1)
    by_counts = np.fft.fft2(expm(step * generator * marks), axes=(0, 1)).real / most**2
    chances = np.tile(chain.certain(first), (len(counts), 1))
    for in_step in np.moveaxis(counts, 1, 0):
        chances = np.einsum("ci,cij->cj", chances, by_counts[*in_step.T])
    return chances.sum(axis=1)


class Posterior:
    """Of two names, with the priors 1/(1 + |θ|/scale)², on a grid that holds nearly all of it.

    ``likelihood`` gives each copy's. ``ranges`` and ``scales`` have an entry for each name. A range
    that reaches below 0 is that of a coefficient.
    """

    def __init__(self, likelihood, ranges, scales):
        self.names = list(ranges)
        self._signed = {name: low < 0 for name, (low, _) in ranges.items()}
        # A rate's grid is even in its square root, which suits both a peak and a heap at 0.
        self._axes = [np.linspace(*self._along(x, np.array(ranges[x])), GRID) for x in ranges]
        values = [axis if self._signed[x] else axis**2 for x, axis in zip(ranges, self._axes)]
        self.points = [dict(zip(ranges, (x, y))) for x in values[0] for y in values[1]]
        self._logs = np.reshape([np.log(likelihood(**x)).sum() for x in self.points], (GRID, GRID))
        self._scales = scales
        self._fine = [np.linspace(axis[0], axis[-1], 400) for axis in self._axes]
        self._density = self._finer(self._logs - self._logs.max(), np.exp)
        for place, (name, axis) in enumerate(zip(ranges, self._fine)):
            size, slope = (abs(axis), 1) if self._signed[name] else (axis**2, axis)
            self._density *= np.expand_dims(slope / (1 + size / scales[name]) ** 2, 1 - place)
        edges = self._density[[0, -1]].max(), self._density[:, [0, -1]].max()
        assert max(edges) < 0.05 * self._density.max(), "The grid cuts the posterior off."

    def _along(self, name, values):
        return values if self._signed[name] else np.sqrt(values)

    def _finer(self, table, then=np.asarray):
        for place in 0, 1:
            table = CubicSpline(self._axes[place], table, axis=place)(self._fine[place])
        return then(table)

    def share_below(self, name, values):
        """The posterior's mass below each of these ``values`` of one name."""
        place = self.names.index(name)
        mass = cumulative_trapezoid(self._density.sum(axis=1 - place), initial=0)
        return np.interp(self._along(name, np.array(values)), self._fine[place], mass / mass[-1])

    def mean(self, function):
        """The posterior mean of a ``function`` of the two names."""
        table = np.reshape([function(**point) for point in self.points], (GRID, GRID))
        return np.average(self._finer(table), weights=self._density)
