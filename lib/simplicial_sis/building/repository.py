"""The book's repository on GitHub, which Binder and Colab read the notebooks from."""

import re
from dataclasses import dataclass
from pathlib import Path

from ..common.errors import InputError
from .sources import read_yaml

GITHUB_URL = re.compile(r"https://github\.com/[\w.-]+/[\w.-]+/?")
BRANCH_NAME = re.compile(r"\w[\w.-]*")
DEFAULT_BRANCH = "gh-pages"


@dataclass(frozen=True)
class Repository:
    url: str
    branch: str

    @property
    def pages_address(self) -> str:
        """Where GitHub Pages publishes its site."""
        owner, name = self.url.split("/")[-2:]
        host = f"{owner.lower()}.github.io"
        return f"https://{host}" if name.lower() == host else f"https://{host}/{name}"


def find_repository(source: Path, url: str | None, branch: str | None) -> Repository | None:
    """The repository that is given, or else the one in ``_config.yml``, if any."""
    configured = read_yaml(source / "_config.yml").get("repository") or {}
    url = url or configured.get("url")
    if not url:
        if branch is not None:
            raise InputError("`branch` names a branch of the repository. Give `repository` too.")
        return None
    if not GITHUB_URL.fullmatch(url):
        raise InputError(f"The repository must be https://github.com/OWNER/NAME, not {url!r}.")
    if branch is not None and not BRANCH_NAME.fullmatch(branch):
        raise InputError(f"Name the branch with letters, digits, dots and hyphens, not {branch!r}.")
    return Repository(url.rstrip("/").removesuffix(".git"), branch or DEFAULT_BRANCH)
