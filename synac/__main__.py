import sys

from synac.cli import main

sys.exit(main())
