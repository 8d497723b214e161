"""Exact values and the normal forms of sequences and rational functions."""
