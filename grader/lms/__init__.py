"""Rosters, exports and gradebooks of learning management systems."""
