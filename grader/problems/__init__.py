"""The problem kinds: from what is given to answers and a worked solution."""
