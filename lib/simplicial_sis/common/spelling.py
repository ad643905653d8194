"""Noticing that one name may have been spelt in two ways, such as North and north."""

import unicodedata
from collections.abc import Hashable, Iterable


def look_alikes(labels: Iterable[Hashable]) -> list[str]:
    """A note on the first two labels that differ only in their spelling, if any do."""
    first_spelling: dict[str, Hashable] = {}
    for label in labels:
        plain = unicodedata.normalize("NFKC", str(label)).casefold().strip(" .")
        if (other := first_spelling.setdefault(plain, label)) != label:
            return [f"Labels that look alike are kept apart: {other!r}, {label!r}."]
    return []
