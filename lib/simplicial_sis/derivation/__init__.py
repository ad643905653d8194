"""From reactions to closed equations, with SymPy alone."""
