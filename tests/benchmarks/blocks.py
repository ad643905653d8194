"""Times the model and the formulas on blocks, and shows how drawing a structure scales."""

import csv
from functools import partial
from pathlib import Path

from timing import hardware, in_new_process, seconds

import simplicial_sis as sis

#: Of all blocks of four nodes, one of the hardest: it has no symmetry, and many routes.
LOPSIDED = sis.Block([(0, 1), (0, 2), (0, 3), (1, 2), (2, 3)], [(0, 1, 2), (1, 2, 3)], "lopsided")


def long_run(recipe, row):
    model = sis.DegreeModel(recipe, row["process"])
    return model.final(float(row["lam"]), 3, rho0=0.8 if row["process"] == "sis" else 0.05)


def steady_states():
    print("A steady state, and its ratio to the pair model's on the same structure:")
    with (Path(__file__).parents[1] / "reference" / "blocks.csv").open() as file:
        rows = list(csv.DictReader(file))
    long_run(sis.RSC(), rows[0])  # loads the compiled loops
    for row in rows:
        counts = {name: int(x) for name, x in (word.split(":") for word in row["blocks"].split())}
        blocks = sis.Blocks(counts, memberships="fixed")
        ours = seconds(partial(long_run, blocks, row))  # once, so that its ledgers count too
        pair = sis.PairModel(blocks.k, blocks.phi, process=row["process"])
        point = float(row["lam"]), 3, 0.8 if row["process"] == "sis" else 0.05
        peer = seconds(partial(pair.final, *point), repeats=3)
        name = f"{row['blocks']}, {row['process']} at λ = {row['lam']}"
        print(f"  {name}: {ours:.3f} s, ratio {ours / peer:.1f}")


def formulas():
    print("The next-generation matrix and the threshold's polynomial, with all rates as symbols:")
    for process in "sis", "sir", "seir":
        for block in sis.Block.named("tetrahedron"), sis.Block.named("diamond"), LOPSIDED:
            blocks = sis.Blocks({"link": 2, block: 4}, memberships="fixed")
            matrix = seconds(partial(sis.next_generation, process, blocks))
            polynomial = seconds(partial(sis.threshold_polynomial, process, blocks))
            print(f"  {process}, {block.name}: {matrix:.2f} s and {polynomial:.2f} s")


def drawing():
    setup = "blocks = sis.Blocks({{'link': 2, 'diamond': 2, 'five': 1}}, {})"
    small, large = (in_new_process("blocks.sample(0)", setup.format(n)) for n in (10**5, 10**6))
    print(f"Drawing 100,000 nodes and a million: {small[0]:.2f} → {large[0]:.2f} s,", end=" ")
    print(f"{small[1]:.0f} → {large[1]:.0f} MB added")


if __name__ == "__main__":
    print(hardware())
    steady_states()
    formulas()
    drawing()
