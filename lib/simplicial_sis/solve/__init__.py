"""Numbers from the derived equations, and the group model."""
