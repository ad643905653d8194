"""Exact stochastic simulation: two simulators, and the sweeps that drive both."""
