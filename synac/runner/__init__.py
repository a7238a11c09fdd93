"""Loading programs, modules and saves, and the cache of compiled code."""
