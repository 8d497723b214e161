"""How often a diagnosis is right. The wrong answers here are made without any of the diagnosing code."""
