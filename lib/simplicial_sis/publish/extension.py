"""A Sphinx extension that refuses to build the book from notebooks that were never run."""

from typing import Any

from sphinx.errors import ConfigError


def _require_runs(_: Any, config: Any) -> None:
    if not config.notebooks_were_run:
        raise ConfigError(
            "The notebooks are stored without results, so this would be an empty book. "
            "Run 'simplicial-sis build', which runs them first."
        )


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("notebooks_were_run", False, "env")
    app.connect("config-inited", _require_runs)
    return {"parallel_read_safe": True}
