"""Outbreaks that were seen in part: the unseen paths and the rates are drawn in turn.

Read ``records.py``, ``surroundings.py`` and ``sweep.py`` for the paths, and ``chain.py`` for the
rates. ``sampled.py`` puts them together.
"""
