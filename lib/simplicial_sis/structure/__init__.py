"""Who meets whom: complexes, random ones, and the files that hold them."""
