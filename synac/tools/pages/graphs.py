"""The routines' flow graphs, as SVG that can stand inside a page."""

from collections.abc import Iterable
from xml.etree import ElementTree

from markupsafe import Markup

from synac.errors import SynacError
from synac.tools.graphs.drawing import Drawing
from synac.tools.graphs.graphviz import has_graphviz, picture

MAX_BLOCKS = 150  # more take Graphviz long, and are too much to read
MAX_TOTAL = 1500  # blocks in all graphs, for the same reason


def flow_graphs(drawing: Drawing, entries: Iterable[int]) -> dict[int, Markup | str]:
    """Return each routine's picture, or a sentence on why it has none."""
    if not has_graphviz():
        reason = "Graphviz was not installed when this page was made"
        return dict.fromkeys(entries, f"{reason}, so there is no graph.")
    program, total = drawing.program, 0
    graphs: dict[int, Markup | str] = {}
    drawn = []
    for entry in entries:
        size = len(program.routines[program.owner[entry]].blocks)
        if size <= MAX_BLOCKS and total + size <= MAX_TOTAL:
            drawn.append(entry)
            total += size
        else:
            command = f"synac cfg --routine {entry}"
            graphs[entry] = f"This is left out for size: run `{command}`."
    try:
        pictures = picture("".join(map(drawing.routine, drawn)).encode(), "svg")
    except SynacError as error:
        return graphs | dict.fromkeys(drawn, str(error))
    documents = [b"<?xml" + each for each in pictures.split(b"<?xml")[1:]]
    return graphs | dict(zip(drawn, map(_inline, documents), strict=True))


def _inline(document: bytes) -> Markup:
    """Return an SVG without comments, namespaces, or ids that would repeat."""
    root = ElementTree.fromstring(document)
    for element in root.iter():
        element.tag = element.tag.rpartition("}")[2]
        kept = {key: value for key, value in element.items() if key[0] != "{"}
        element.attrib = {key: value for key, value in kept.items() if key != "id"}
        element.tail = None
    return Markup(ElementTree.tostring(root, encoding="unicode"))
