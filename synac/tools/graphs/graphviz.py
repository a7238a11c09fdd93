"""Having Graphviz lay graphs out."""

import shutil
import subprocess

from synac.errors import SynacError
from synac.runtime.endings import say
from synac.text.quoting import visible


def has_graphviz() -> bool:
    return shutil.which("dot") is not None


def picture(graphs: bytes, kind: str) -> bytes:
    """Have Graphviz draw graphs, and pass on its warnings."""
    dot = shutil.which("dot")
    if dot is None:
        raise SynacError(
            f".{kind} needs Graphviz, but `dot` is not on the PATH. "
            "Install Graphviz, or write a .dot file"
        )
    done = subprocess.run([dot, f"-T{kind}"], input=graphs, capture_output=True)
    remarks = done.stderr.decode(errors="replace").strip()
    if done.returncode:
        raise SynacError(f"Graphviz failed: {remarks}")
    for line in dict.fromkeys(filter(str.strip, remarks.splitlines())):
        say(f"synac: Graphviz says: {visible(line)}")
    return done.stdout
