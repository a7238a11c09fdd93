"""The explorer's pages of data, search results and layout, in a real browser."""

import pytest
from support.commands import synac
from support.engines import EXAMPLES

from synac import read_symbols

ADVENTURE = EXAMPLES / "adventure.asm"
LABELS = read_symbols(ADVENTURE).labels


@pytest.fixture(scope="module")
def paths(tmp_path_factory):
    folder = tmp_path_factory.mktemp("data")
    synac("asm", ADVENTURE, "-o", folder / "a.bin")
    for name, program in ("source", ADVENTURE), ("binary", folder / "a.bin"):
        synac("explore", program, "-o", folder / f"{name}.html")
    return {name: folder / f"{name}.html" for name in ("source", "binary")}


def find(page, query):
    page.locator("#search").fill(str(query))
    page.keyboard.press("Enter")
    return page.locator("section.current")


def test_a_literal_within_data_is_a_link_that_marks_the_word(here, visit):
    (here / "p.asm").write_text(
        ".org 200\nin r1\nset r0 t+2\nout r0\nhalt\n"
        "t: .word 7001, 7002, 7003\n.org 0\njmp 200"
    )
    synac("asm", "p.asm")
    for program in "p.asm", "p.bin":
        synac("explore", program, "-o", "p.html")
        page = visit(here / "p.html", "#routine_0")
        page.locator(".current .assembly a[href$='/210']").click()
        assert page.locator(".current mark.found").inner_text() == "7003"
        assert "within it may be used by" in page.locator(".current").inner_text()
        assert find(page, 209).locator("mark.found").inner_text() == "7002"


def test_a_buffer_has_its_length(visit, paths):
    section = find(visit(paths["source"]), LABELS["line"])
    assert section.locator(".words b").count() > 8


def test_a_comment_on_a_line_of_data_is_shown_and_found(here, visit):
    (here / "p.asm").write_text("rmem r0 v\nhalt\n; Above it.\nv: .word 5  ; the tally")
    synac("explore", "p.asm")
    section = find(visit(here / "p.html"), "the tally")
    assert "the tally" in section.locator("mark.found").inner_text()
    assert "Above it." in section.inner_text()


def test_clicking_a_result_leads_to_the_match(visit, paths):
    page = visit(paths["source"])
    page.locator("#search").fill("run dry")
    page.locator("#routines li:visible a").first.click()
    assert "run dry" in page.locator(".current .line.chosen").inner_text()


@pytest.mark.parametrize("kind", ["source", "binary"])
def test_no_instruction_is_cut_beside_the_compiled_blocks(visit, paths, kind):
    page = visit(paths[kind], f"#routine_{LABELS['look']}")
    page.set_viewport_size({"width": 1280, "height": 720})
    page.keyboard.press("c")
    pane = page.locator(".current .assembly .pane")
    assert pane.evaluate("e => e.scrollWidth <= e.clientWidth && e.clientWidth > 350")


def test_clicking_a_node_leaves_the_graph_in_view(visit, paths):
    page = visit(paths["source"], f"#routine_{LABELS['look']}")
    if not (nodes := page.locator(".current .graph .node")).count():
        pytest.skip("needs Graphviz")
    nodes.last.scroll_into_view_if_needed()
    before = nodes.last.bounding_box()
    nodes.last.click()
    assert page.locator(".current .assembly .chosen").count() == 1
    assert nodes.last.bounding_box() == before


def test_a_text_that_the_run_overwrote_was_not_printed(here, visit):
    (here / "p.asm").write_text(
        "a: set r1 t\nb: in r0\neq r2 r0 10\njt r2 c\nwmem r1 r0\nadd r1 r1 1\njmp b\n"
        "c: set r1 t\nd: rmem r0 r1\njf r0 a\nout r0\nadd r1 r1 1\njmp d\n.org 300\nt:"
    )
    (here / "first").write_text("early\n!save s\n")
    synac("run", "p.asm", "--script", "first")
    for typed, style in ("later", "idle"), ("early", "seen"):
        (here / "typed").write_text(typed)
        synac("explore", "p.asm", "--load", "s", "--input", "typed")
        row = visit(here / "p.html").locator("#texts tr", has_text="early")
        assert row.get_attribute("class") == style
