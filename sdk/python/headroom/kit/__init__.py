"""The plugin kit: `headroom.kit.solver` and `headroom.kit.fitter` each serve one function to the host."""
