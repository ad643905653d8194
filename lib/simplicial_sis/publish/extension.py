"""A Sphinx extension: it refuses notebooks that were never run, and drops unused scripts."""

from typing import Any

from sphinx.errors import ConfigError


def _require_runs(_: Any, config: Any) -> None:
    if not config.notebooks_were_run:
        raise ConfigError(
            "The notebooks are stored without results, so this would be an empty book. "
            "Run 'simplicial-sis build', which runs them first."
        )


def _drop_thebe(_: Any, page: str, template: str, context: dict, tree: Any) -> None:
    """Thebe would run code from a CDN. Jupyter Book adds it twice, which is a script error."""
    scripts = context["script_files"]
    scripts[:] = [s for s in scripts if "thebe" not in f"{s.filename}{s.attributes}"]


def setup(app: Any) -> dict[str, bool]:
    app.add_config_value("notebooks_were_run", False, "env")
    app.connect("config-inited", _require_runs)
    app.connect("html-page-context", _drop_thebe)
    return {"parallel_read_safe": True}
