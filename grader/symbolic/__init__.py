"""The course's methods on SymPy expressions."""
