"""From observed events to rates. Start at ``likelihood.py``, and for gaps go on to ``sampling``."""
