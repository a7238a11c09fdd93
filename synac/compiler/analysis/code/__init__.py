"""Which words are code, and its blocks, routines and loops."""
