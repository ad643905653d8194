"""The paper's models: the derived equations with a closure. Start at ``mean_field.py``."""
