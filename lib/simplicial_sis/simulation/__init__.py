"""Exact stochastic simulation of a whole grid of parameters at once."""
