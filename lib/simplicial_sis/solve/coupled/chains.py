"""Many small Markov chains side by side, with all their states in one array."""

import numpy as np

from ...common.compiling import Compiled


class Chains:
    """Chains with so many ``states`` each. A move leads from a state ``before`` to one ``after``.

    The moves are listed chain by chain.
    """

    def __init__(self, states: np.ndarray, before: np.ndarray, after: np.ndarray) -> None:
        self.before, self.after = before, after
        self._first_state = np.append(0, np.cumsum(states))
        chain_of = self._first_state.searchsorted(before, side="right") - 1
        self._first_move = chain_of.searchsorted(np.arange(len(states) + 1))
        longest_move = np.abs(after - before).max(initial=0)
        self._band = np.empty((np.max(states, initial=0), 2 * longest_move + 1))

    def derivative(self, shares: np.ndarray, rates: np.ndarray) -> np.ndarray:
        """The master equation's right-hand side, under these ``rates`` of the moves."""
        change = np.zeros(len(shares))
        _add_flows(self.before, self.after, rates, shares, change)
        return change

    def relaxed(self, rates: np.ndarray, start: np.ndarray, time: float) -> np.ndarray:
        """Where the chains get from ``start``, in an exponential wait of mean ``time``."""
        shares = start / time
        _eliminate(
            self._first_state,
            self._first_move,
            self.before,
            self.after,
            rates,
            1 / time,
            self._band,
            shares,
        )
        return shares


@Compiled
def _add_flows(
    before: np.ndarray, after: np.ndarray, rates: np.ndarray, shares: np.ndarray, change: np.ndarray
) -> None:
    """Add to ``change`` what each move takes from one state and brings to another."""
    for move in range(len(rates)):
        flow = rates[move] * shares[before[move]]
        change[before[move]] -= flow
        change[after[move]] += flow


@Compiled
def _eliminate(
    first_state: np.ndarray,
    first_move: np.ndarray,
    before: np.ndarray,
    after: np.ndarray,
    rates: np.ndarray,
    leak: float,
    band: np.ndarray,
    shares: np.ndarray,
) -> None:
    """Turn ``shares`` from each state's inflow into its equilibrium, if every state has a ``leak``.

    This is the elimination of Grassmann, Taksar and Heyman. It never subtracts, so the chance of a
    rare state keeps all its digits. The rate from a to b is held in ``band[a, reach + b − a]``.
    """
    leaks = np.empty(len(band))
    for chain in range(len(first_state) - 1):
        first, size = first_state[chain], first_state[chain + 1] - first_state[chain]
        moves = range(first_move[chain], first_move[chain + 1])
        reach = 0
        for move in moves:
            reach = max(reach, abs(after[move] - before[move]))
        for state in range(size):
            leaks[state] = leak
            for column in range(2 * reach + 1):
                band[state, column] = 0
        for move in moves:
            band[before[move] - first, reach + after[move] - before[move]] += rates[move]

        # Take out the last state, and send what entered it on to where it would have gone.
        for last in range(size - 1, -1, -1):
            lower, outflow = range(max(last - reach, 0), last), leaks[last]
            for b in lower:
                outflow += band[last, reach + b - last]
            shares[first + last] /= outflow
            for a in lower:
                shares[first + a] += shares[first + last] * band[last, reach + a - last]
                through = band[a, reach + last - a] / outflow
                band[a, reach + last - a] = through
                if through == 0:  # as for most pairs of states of a large block
                    continue
                leaks[a] += through * leaks[last]
                for b in lower:
                    band[a, reach + b - a] += through * band[last, reach + b - last]

        # Put the states back in turn, each with what flows into it from those before.
        for state in range(size):
            for a in range(max(state - reach, 0), state):
                shares[first + state] += shares[first + a] * band[a, reach + state - a]
