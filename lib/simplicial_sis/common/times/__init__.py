"""Reading times: numbers, durations and dates. ``read.py`` has the one way in."""
