"""The wheel in a new environment with an awkward path."""

import pytest

from simplicial_sis.structure.synthetic import synthetic_contacts

pytestmark = pytest.mark.install


def test_the_wheel_holds_its_types_and_no_results(installed):
    assert {installed.package / name for name in ("py.typed", "__init__.pyi")} <= {*installed.files}
    assert not any("downloads" in path.parts for path in installed.files)


def test_it_works_outside_the_checkout_and_leaves_no_files_in_the_package(installed, site):
    (installed.home / "réunion 1.txt").write_text(synthetic_contacts(0, 60, 500))
    installed.call("env/bin/simplicial-sis", "compare", "réunion 1.txt", "--quick")
    assert "holds" in (site / "notebooks" / "claims.html").read_text("utf-8")
    assert "réunion 1.txt" in (installed.home / "_compare/index.html").read_text("utf-8")
    assert installed.list_files() == installed.files
