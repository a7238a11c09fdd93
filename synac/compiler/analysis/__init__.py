"""What is known about a program. `result.py` gathers it, for every command to read."""
