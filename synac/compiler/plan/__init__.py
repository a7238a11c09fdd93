"""Which blocks each function holds, and which routines become functions."""
