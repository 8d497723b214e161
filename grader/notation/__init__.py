"""Text to syntax tree, and syntax tree to text."""
