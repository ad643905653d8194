# The public names. "X as X" marks one as public for editors that do not read __all__.
from .building.book import build as build
from .building.report import compare as compare
from .common.errors import BuildError as BuildError
from .common.errors import ConvergenceError as ConvergenceError
from .common.errors import InputError as InputError
from .common.errors import ModelWarning as ModelWarning
from .common.errors import SweepError as SweepError
from .derivation import analysis as analysis
from .derivation import symbols as symbols
from .derivation.closure import individual_closure as individual_closure
from .derivation.closure import motif_rule as motif_rule
from .derivation.closure import pair_closure as pair_closure
from .derivation.equations import derive as derive
from .derivation.generations import next_generation as next_generation
from .derivation.generations import outbreak_sizes as outbreak_sizes
from .derivation.generations import threshold_polynomial as threshold_polynomial
from .derivation.generations import weak_response as weak_response
from .derivation.ledger import ledger as ledger
from .derivation.motifs import Motif as Motif
from .derivation.symbols import density as density
from .inference.fitting import fit as fit
from .process.built_in import SEIR as SEIR
from .process.built_in import SIR as SIR
from .process.built_in import SIRS as SIRS
from .process.built_in import SIS as SIS
from .process.files import read_process as read_process
from .process.reaction import Reaction as Reaction
from .process.reactions import Process as Process
from .publish import page as page
from .publish import plot as plot
from .reading.hif import write_hif as write_hif
from .reading.public import fetch as fetch
from .reading.read import read as read
from .simulation.ensemble import simulate as simulate
from .simulation.growth import estimate_threshold as estimate_threshold
from .simulation.log import transmission_graph as transmission_graph
from .simulation.snapshots import snapshots as snapshots
from .solve.catalogue import models as models
from .solve.census import census as census
from .solve.closed.integrate import integrate as integrate
from .solve.closed.mean_field import IndividualModel as IndividualModel
from .solve.closed.mean_field import PairModel as PairModel
from .solve.coupled.degree import DegreeModel as DegreeModel
from .solve.coupled.group import GroupModel as GroupModel
from .solve.model import Model as Model
from .structure.block import Block as Block
from .structure.blocks import Blocks as Blocks
from .structure.complex import Complex as Complex
from .structure.memberships import Memberships as Memberships
from .structure.random import RSC as RSC
from .structure.random_groups import RandomGroups as RandomGroups

__version__: str

__all__ = [
    "RSC",
    "SEIR",
    "SIR",
    "SIRS",
    "SIS",
    "Block",
    "Blocks",
    "BuildError",
    "Complex",
    "ConvergenceError",
    "DegreeModel",
    "GroupModel",
    "IndividualModel",
    "InputError",
    "Memberships",
    "Model",
    "ModelWarning",
    "Motif",
    "PairModel",
    "Process",
    "RandomGroups",
    "Reaction",
    "SweepError",
    "analysis",
    "build",
    "census",
    "compare",
    "density",
    "derive",
    "estimate_threshold",
    "fetch",
    "fit",
    "individual_closure",
    "integrate",
    "ledger",
    "models",
    "motif_rule",
    "next_generation",
    "outbreak_sizes",
    "page",
    "pair_closure",
    "plot",
    "read",
    "read_process",
    "simulate",
    "snapshots",
    "symbols",
    "threshold_polynomial",
    "transmission_graph",
    "weak_response",
    "write_hif",
]
