import csv

from simplicial_sis.common.files import write_csv


def test_labels_are_no_formulas_in_csv(tmp_path):
    write_csv(tmp_path / "a.csv", [{"node": x} for x in ("=1+1", 'a"; b', "-3", "@x")])
    with (tmp_path / "a.csv").open() as file:
        assert [row["node"] for row in csv.DictReader(file)] == ["'=1+1", 'a"; b', "-3", "'@x"]
