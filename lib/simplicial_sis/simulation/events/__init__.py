"""The simulator that goes event by event, at one point: it runs anything. Start at ``loop.py``."""
