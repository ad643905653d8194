"""The bit kernel, which simulates a whole grid of parameters at once. Start at ``rule.py``."""
