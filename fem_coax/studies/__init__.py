"""Sweeps, refinement studies, grid convergence and regression."""
