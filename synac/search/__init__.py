"""Trying each value of a register or a word, on all cores."""
