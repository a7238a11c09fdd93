import sys

# `python -m` puts the current folder first, where a struct.py would hide Python's own.
if not sys.flags.safe_path:
    del sys.path[0]

from synac.cli import main

sys.exit(main())
