"""The degree and group models: small master equations, coupled by mean forces."""
