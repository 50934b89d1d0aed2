"""Plugins that bring in whole libraries: every solver of qpsolvers, and every continuous law of SciPy."""
