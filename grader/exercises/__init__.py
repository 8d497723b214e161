"""Templates, assignments, and the variants drawn from them."""
