"""What running a program shows: up to its first input, or as a user played it."""
