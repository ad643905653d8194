"""The models' errors on three real populations. It needs their data to have been fetched."""

import warnings

import numpy as np

import simplicial_sis as sis

RECORDS = "conference", "workplace-2015", "workplace-2013"
#: The setting of `simplicial-sis compare`.
LAMS, LAM_DELTA, RHO0, T_MAX = np.linspace(0, 2, 17)[1:], 2, 0.8, 60
RUNS = 2000


def six_models(structure):
    models = sis.models(structure)
    # Overlapping triangles can outnumber the links that they would need.
    alike = sis.Memberships.fixed(structure.n, structure.k, min(structure.k_delta, structure.k / 2))
    return models | {
        "conserving": sis.PairModel(structure.k, structure.phi, "conserving"),
        "triadic": sis.DegreeModel(alike),
    }


def report(structure):
    runs = sis.simulate(structure, LAMS, LAM_DELTA, RHO0, runs=RUNS, t_max=T_MAX)
    rho, alive = runs.rho.ravel(), runs.survival.ravel()
    models = six_models(structure)
    print(f"  {models['degree'].overlap:.0%} of the triangles overlap")
    lasts = alive >= 0.5
    for name, model in models.items():
        errors = np.abs([model.stationary(lam, LAM_DELTA, RHO0) for lam in LAMS] - rho * lasts)
        print(f"  {name}: {errors.mean():.3f}, and {errors[lasts].mean():.3f} where most runs last")

    doubtful = (alive > 0.01) & (alive < 0.999)
    chains = [models["group"].survival(lam, LAM_DELTA, RHO0, [T_MAX]) for lam in LAMS[doubtful]]
    chance = np.abs([x.survival.item() for x in chains] - alive[doubtful]).mean()
    level = np.abs([x.rho_survivors.item() for x in chains] - rho[doubtful]).mean()
    print(f"  The chain, at {len(chains)} points: {chance:.3f} in the chance, {level:.3f} in ρ*")


if __name__ == "__main__":
    warnings.simplefilter("ignore", sis.ModelWarning)  # that a model does not suit is the point
    for name in RECORDS:
        if path := sis.fetch(name, download=False):
            print(name, structure := sis.read(path))
            report(structure)
        else:
            print(f"{name} is left out. Get it with `simplicial-sis fetch {name}`.")
