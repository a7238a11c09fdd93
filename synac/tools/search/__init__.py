"""Trying each value of some registers or words, on all cores."""
