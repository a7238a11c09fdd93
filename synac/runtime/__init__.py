"""The machine itself, as `synac.Interpreter` and as part of every generated module.

These files are copied into generated modules as source. So they run on Python 3.9,
import only cheap parts of the standard library, and share one namespace.
"""
