"""Other simulators of the same process, on one of our complexes."""

import subprocess
import time
from importlib.resources import files

import EoN
import hypercontagion
import networkx as nx
import numpy as np
import xgi
from hyperSIS.io_utils import prepare_network_file, process_results

SETTINGS = [("HB_OGA", "btree"), ("HB_OGA", "rejection_maxheap"), ("NB_OGA", "btree")]


class HyperSIS:
    def __init__(self, structure, folder, groups=None):
        self.structure, self.folder, self.setting = structure, folder, SETTINGS[0]
        groups = [group + 1 for group in groups or (*structure.links, *structure.triangles)]
        (folder / "groups.txt").write_text("".join(" ".join(map(str, g)) + "\n" for g in groups))
        self.network = prepare_network_file(("edgelist", str(folder / "groups.txt")))[0]

    def _rule(self, lam, lam_delta):
        # Its rate for triangles is a multiple of that for links, which therefore cannot be 0.
        beta, beta_delta = self.structure.rates(max(lam, 1e-6), lam_delta)
        return {"beta1": beta, "par-b": beta_delta / beta - 1, "par-theta": 1}

    def _call(self, lam, lam_delta, rho0, t_max, runs, seed):
        options = {
            "output": f"{self.folder}/out/", "remove-files": False, "edges-file": self.network,
            "algorithm": self.setting[0], "sampler": self.setting[1], "tmax": t_max,
            "use-qs": False, "n-samples": runs, "time-scale": "uniform", "initial-fraction": rho0,
            **self._rule(lam, lam_delta), "export-states": False,
            "seed": seed + 1, "verbose": False, "verbose-level": "warning",
        }  # fmt: skip
        (self.folder / "out").mkdir(exist_ok=True)
        for old in (self.folder / "out").iterdir():
            old.unlink()
        words = [str(word) for name, value in options.items() for word in (f"--{name}", value)]
        start = time.perf_counter()
        binary = files("hyperSIS") / "bin" / "hyperSIS_sampling"
        subprocess.run([str(binary), *words], check=True, stdout=subprocess.DEVNULL)
        return time.perf_counter() - start

    def seconds(self, lam, lam_delta, rho0, runs=1, seed=0):
        """For one run to μt = 300, less the time to start and to read the complex."""
        start_up = self._call(0, 0, 0.001, 300, 1, seed)
        return (self._call(lam, lam_delta, rho0, 300, runs, seed) - start_up) / runs

    def prevalence(self, lam, lam_delta):
        self._call(lam, lam_delta, 0.8, 100, 2, 0)
        times, rho, *_ = process_results(f"{self.folder}/out", False)
        return float(np.mean(np.asarray(rho)[np.asarray(times) > 20]))


class HyperSISInGroups(HyperSIS):
    """Its rule of the critical mass, with the same rate in groups of every size."""

    def __init__(self, structure, folder, theta):
        super().__init__(structure, folder, structure.groups)
        self.theta = theta

    def _rule(self, lam, lam_delta):
        return {"beta1": lam / self.structure.k, "par-b": 0, "par-theta": self.theta}


def as_hypergraph(structure):
    return xgi.Hypergraph(structure.links.tolist() + structure.triangles.tolist())


def sir_by_hypercontagion(structure, lam, lam_delta, rho0):
    """A function from a seed to the final size of one run."""
    hypergraph, rates = as_hypergraph(structure), dict(zip((2, 3), structure.rates(lam, lam_delta)))
    rule = hypercontagion.collective_contagion

    def run(seed):
        *_, recovered = hypercontagion.Gillespie_SIR(
            hypergraph, rates, 1, rule, rho=rho0, seed=seed
        )
        return recovered[-1] / structure.n

    return run


def sir_by_eon(structure, lam, rho0):
    """The same, on the links alone."""
    graph = nx.empty_graph(structure.n)
    graph.add_edges_from(structure.links.tolist())

    def run(seed):
        rng = np.random.default_rng(seed)
        *_, recovered = EoN.fast_SIR(graph, lam / structure.k, 1, rho=rho0, rng=rng)
        return recovered[-1] / structure.n

    return run


def run_hypercontagion(structure, lam, lam_delta, t_max):
    """Its prevalence over the last half of one run, and the seconds that the run took."""
    hypergraph = as_hypergraph(structure)
    rates, start = dict(zip((2, 3), structure.rates(lam, lam_delta))), time.perf_counter()
    times, _, infected = hypercontagion.Gillespie_SIS(
        hypergraph, rates, 1, hypercontagion.collective_contagion, rho=0.8, tmax=t_max, seed=0
    )
    return infected[times > t_max / 2].mean() / structure.n, time.perf_counter() - start
