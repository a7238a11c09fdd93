"""Comparing two programs while seeing through what has only moved."""
