"""From observed events to rates, by maximum likelihood. Start at ``likelihood.py``."""
