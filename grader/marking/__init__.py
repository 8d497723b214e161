"""A submission against a variant: points, carried errors, statistics."""
