"""The public data sets that the book uses. This is the only code that downloads anything."""

import os
import warnings
from pathlib import Path
from typing import NamedTuple

from ..common.checks import check_choice
from ..common.errors import InputError

GITHUB = "https://raw.githubusercontent.com"
SOCIOPATTERNS = (
    f"{GITHUB}/SocioPatterns/sociopatterns.github.io/2056f9797d6f48b74c8c57d2738f5712125c135a"
    "/assets/data"
)
GENOIS_BARRAT = "SocioPatterns; Génois and Barrat, EPJ Data Science 7, 11 (2018)"
#: In seconds.
PATIENCE = 30


class DataSet(NamedTuple):
    about: str
    credit: str
    licence: str
    #: Its place in the folder of data, the address of the folder that it comes from, its SHA-256.
    path: str
    home: str
    checksum: str


DATA_SETS = {
    "conference": DataSet(
        "Timed contacts at the SFHH conference, 2009",
        GENOIS_BARRAT,
        "CC0",
        "contacts/SFHH_tij.dat.gz",
        SOCIOPATTERNS,
        "77de2e3d490e0d2426f55c19bbd8d4255f1d3b39a20820474a88dd15d1aa1556",
    ),
    "workplace-2013": DataSet(
        "Timed contacts in an office building, 2013",
        "SocioPatterns; Génois et al., Network Science 3, 326 (2015)",
        "CC0",
        "contacts/workplace_InVS_tij.dat.zip",
        SOCIOPATTERNS,
        "bf818f7e819864e134c90ed82f2cda6ca9d9548d43fe4d05002ac068c91258c0",
    ),
    "workplace-2015": DataSet(
        "Timed contacts in the same building, 2015",
        GENOIS_BARRAT,
        "CC0",
        "contacts/workplace_InVS15_tij.dat.gz",
        SOCIOPATTERNS,
        "339eb090d506d750f38a2c1ac6aca76c00c55b462f9dea325933d8b7bc260871",
    ),
    "households": DataSet(
        "Contacts in Kenyan households, where a person is two columns that you must join",
        "SocioPatterns; Kiti et al., EPJ Data Science 5 (2016)",
        "CC0",
        "contacts/scc2034_household_contact_dataset.zip",
        SOCIOPATTERNS,
        "1d6211ac1ddfeda4feb2285b1882cac5a7bde4ce96fdd04488d5abd2de1abadb",
    ),
    "hagelloch": DataSet(
        "Measles among the children of Hagelloch, 1861, in R's format",
        "Pfeilsticker (1863) and Oesterle (1992), from the R package outbreaks, © its authors; "
        "Neal and Roberts, Biostatistics 5, 249 (2004)",
        "MIT",
        "outbreaks/measles_hagelloch_1861.RData",
        f"{GITHUB}/reconverse/outbreaks/3e0ad8fd1317a44760dfdc2d7370e178f3438f36/data",
        "96bee14f621ce18c490e0c4c9f8b6c00c6f3e55c31105e3bcb868adddebaee04",
    ),
    "family-planning": DataSet(
        "The adoption of family planning in 25 Korean villages, in R's format",
        "Park, Chung, Han and Lee (1974), from the R package netdiffuseR, © Thomas W. Valente; "
        "Rogers and Kincaid (1981); Valente (1995)",
        "MIT",
        "outbreaks/kfamily.rdata",
        f"{GITHUB}/USCCANA/netdiffuseR/f16350e503126db0f8f3384ce8afcbefde28f83d/data",
        "b1b07eec22b5f2dd58cc8230553ba0669a615bdf7db5619281954b55de52a24b",
    ),
}


def fetch(name: str, *, download: bool = True) -> Path | None:
    """The path of a public data set, once its checksum has proved right.

    The files lie in the folder that ``SIMPLICIAL_SIS_DATA`` names, or else in your cache.

    Parameters
    ----------
    name
        One of those that ``simplicial-sis fetch`` lists, such as ``"conference"``.
    download
        If false, a data set that is not there yet gives None.

    Examples
    --------
    >>> if path := sis.fetch("conference", download=False):
    ...     conference = sis.read(path)
    """
    with warnings.catch_warnings(action="ignore"):  # in Jupyter it asks for widgets
        import pooch  # here, because `--help` should not wait for it

    data = DATA_SETS[check_choice("The data set", name, DATA_SETS)]
    path = Path(
        os.environ.get("SIMPLICIAL_SIS_DATA") or pooch.os_cache("simplicial-sis"), data.path
    )
    if path.exists():
        if pooch.file_hash(path) != data.checksum:
            raise InputError(f"{path} has the wrong checksum. Move it away, and fetch it again.")
        return path
    if not download:
        return None
    address, downloader = f"{data.home}/{path.name}", pooch.HTTPDownloader(timeout=PATIENCE)
    try:
        pooch.retrieve(address, data.checksum, path.name, path.parent, downloader=downloader)
    except (OSError, ValueError) as error:  # the second is Pooch's for a wrong checksum
        cause = "It came with the wrong checksum" if type(error) is ValueError else str(error)[:300]
        raise InputError(
            f"{name} could not be fetched from {address}, and nothing was kept. {cause}. Try "
            f"again, or save that file as {path}."
        ) from None
    return path
