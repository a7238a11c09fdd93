"""The runtime of decompiled files, which `codegen/embed.py` copies into each.

Its files share one namespace there, with parts of `runtime/`, and have to run on Python
3.10. People who read a decompiled program read them too.
"""
