"""What a student did to reach a wrong answer."""
