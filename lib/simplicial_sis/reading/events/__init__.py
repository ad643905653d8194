"""Reading observed changes of state. ``observations.py`` has the way in."""
