"""The pages in a real browser."""

import json
import shutil

import pytest
from support.commands import synac

from synac import read_symbols

PROGRAM = """
main:   in r0               ; 0
        wmem total r0       ; 2
        call twice          ; 5
        jt r0 done          ; 7
        out "never said"
        call spare
done:   set r0 hello
        call print
        halt
twice:  rmem r1 total       ; 38
        add r1 r1 5         ; 41
        mult r0 r1 3        ; 45
        wmem total r0       ; 49
        ret
spare:  wmem done+2 0       ; 53
        ret
print:  add r0 r0 1         ; 57
        rmem r1 r0
        out r1
        jt r1 print
        ret
total:  .word 0             ; 70
hello:  .pstring "Hello there"
        .word 0
"""
HOSTILE = "</script><img src=x onerror=alert(1)>\"'&lt;&amp;<!--]]>{{7*7}}"
needs_dot = pytest.mark.skipif(not shutil.which("dot"), reason="no Graphviz")


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("page")
    (folder / "p.asm").write_text(PROGRAM)
    (folder / "typed").write_text("a")
    synac("explore", folder / "p.asm", "--input", folder / "typed")
    return folder / "p.html"


def texts(page, selector):
    return page.locator(f"{selector}:visible").all_inner_texts()


def heading(page):
    page.wait_for_function(
        "current.id === (location.hash.slice(1) || 'overview').split('/')[0]"
    )
    [text] = texts(page, "h2")
    return text


def test_a_line_shows_what_it_came_from(visit, path):
    page = visit(path, "#routine_38")
    page.locator(".python .line:visible", has_text="* 3").click(
        position={"x": 5, "y": 5}
    )
    assert texts(page, ".assembly .related i") == ["38", "41", "45"]
    page.locator(".assembly .line:visible", has_text="wmem").locator("i").click()
    assert texts(page, ".python .related code") == ["    data.total = r0"]
    assert page.url.endswith("#routine_38/49") and not texts(page, ".compiled pre")
    page.reload()
    page.get_by_role("button", name="Compiled blocks").click()
    assert "def block_twice" in texts(page, ".compiled .related")[0]


def test_links_and_back(visit, path):
    page = visit(path)
    page.locator("nav").get_by_text("routine_0_main").click()
    page.locator(".python:visible").get_by_role("link", name="routine_38_twice").click()
    assert (
        heading(page) == "routine_38_twice" and texts(page, "dd")[0] == "routine_0_main"
    )
    page.locator(".python:visible").get_by_role("link", name="total").first.click()
    assert heading(page) == "total" and texts(page, "h3") == ["Written by", "Read by"]
    assert texts(page, ".uses a") == ["routine_0_main", *["routine_38_twice"] * 2]
    page.locator(".uses a:visible").first.click()
    assert heading(page) == "routine_0_main"
    assert texts(page, ".chosen code") == ["    data.total = read()"]
    for expected in "total", "routine_38_twice", "routine_0_main", "p.asm":
        page.go_back()
        assert heading(page) == expected


@pytest.mark.parametrize(
    "query, found",
    [
        ("TWICE", "#routine_38"),
        ("46", "#routine_38/46"),
        ("never s", "#routine_0/10"),
        ("0x48", "#text_71/72"),
        ("tota", "#word_70"),
    ],
)
def test_search(visit, path, query, found):
    page = visit(path)
    page.keyboard.press("/")
    page.keyboard.type(query)
    assert "routine_53_spare" not in texts(page, "nav li")
    page.keyboard.press("Enter")
    assert page.url.endswith(found)


def test_by_keyboard_alone(visit, path):
    page = visit(path)
    for key in "n", "n", "j", "ArrowDown", "l", "j":
        page.keyboard.press(key)
    assert page.url.endswith("#routine_38/41")
    for key in "k", "Enter":
        page.keyboard.press(key)
    assert heading(page) == "total"


def test_the_profile_is_laid_over_it(visit, path):
    page = visit(path, "#routine_0")
    assert texts(page, ".python .idle code")[0].strip() == 'out("never said")'
    assert texts(page, "nav .idle") == ["routine_53_spare"]
    page.goto(f"{path.as_uri()}#routine_57")
    assert heading(page) and texts(page, ".assembly .h5 b") == ["12"] * 4
    page.get_by_role("link", name="Texts").click()
    page.get_by_role("checkbox").check()
    assert texts(page, "td.prose") == ['"never said"']
    page.get_by_role("link", name="Memory").click()
    page.locator(".map .rewritten").click()
    assert heading(page) == "routine_0_main" and texts(page, ".chosen.rewritten i") == [
        "32"
    ]


@needs_dot
def test_a_block_of_the_graph_leads_to_its_instructions(visit, path):
    page = visit(path, "#routine_0")
    page.locator(".node.idle:visible", has_text="never said").click()
    assert texts(page, ".assembly .chosen i") == ["10"]


def test_dark_and_narrow(visit, path):
    page = visit(path, "#routine_0")
    colour = "getComputedStyle(document.body).backgroundColor"
    assert page.evaluate(colour) == "rgb(255, 255, 255)"
    page.emulate_media(color_scheme="dark")
    assert page.evaluate(colour) == "rgb(20, 23, 28)"
    page.set_viewport_size({"width": 360, "height": 700})
    assert page.evaluate("document.querySelector('main').scrollWidth") <= 360
    page.get_by_role("button", name="List").click()
    page.locator("nav").get_by_text("routine_57_print").click()
    assert heading(page) == "routine_57_print" and not texts(page, "nav li")


def test_text_stays_text(visit, here):
    quoted = json.dumps(HOSTILE)
    for name, number in ("<i>old", 1), ("new", 2):
        code = f"out {quoted}\nrmem r0 t\nadd r0 r0 {number}\nout r0\njmp 0"
        (here / f"{name}.asm").write_text(f"{code}\nt: .pstring {quoted}")
    end = 2 * len(HOSTILE) + 11
    given = f"0 = {quoted}\n{end} = {json.dumps(HOSTILE + '2')}"
    (here / "s.toml").write_text(f"[names]\n{given}\n[comments]\n{given}")
    synac("explore", "<i>old.asm", "--symbols", "s.toml", "-o", "e.html")
    synac(
        "diff",
        "<i>old.asm",
        "new.asm",
        "--symbols",
        "s.toml",
        "--html",
        "d.html",
        status=1,
    )
    for name in "d.html", "e.html":
        page = visit(here / name)
        assert page.locator("script").count() == 1 and not page.locator("img").count()
        assert "<i>old.asm" in page.title()
        assert HOSTILE in page.locator("section.routine h2").text_content()
    assert f"# {HOSTILE}" in page.locator(".python").text_content()
    if shutil.which("dot"):
        assert f"; {HOSTILE}" in page.locator(".graph svg").text_content()


def test_a_review(visit, here):
    (here / "old.asm").write_text(PROGRAM)
    new = PROGRAM.replace("main:", "main: noop\n").replace("r1 r1 5", "r1 r1 6")
    (here / "new.asm").write_text(new)
    assert not synac("diff", "old.asm", "new.asm", "--html", "d.html", status=1).out
    page = visit(here / "d.html")
    assert len(texts(page, "section.routine")) == 2 and not texts(page, "#moved li")
    assert texts(page, ".instructions .removed code") == ["add r1 r1 5"]
    assert texts(page, ".instructions .added code") == ["noop  ; main", "add r1 r1 6"]
    [removed], [added] = (
        texts(page, f".python .{c} code") for c in ("removed", "added")
    )
    assert removed.replace("5", "6") == added
    assert "halt" not in texts(page, "code")
    page.get_by_text("unchanged lines").last.scroll_into_view_if_needed()
    page.locator("section.routine .instructions summary").first.click()
    assert "halt" in texts(page, "code")
    for fragment in "routine_0_0", "routine_38_39":
        page.keyboard.press("n")
        page.wait_for_url(f"**#{fragment}")
        page.evaluate("new Promise(requestAnimationFrame)")


LONG = "a_routine_with_a_very_long_name_" * 3
FILLER = "".join(f"mult r1 r1 {n}\nout r1\n" for n in range(3, 60))
TEXTS = "".join(f't{n}: .pstring "Text number {n}"\n' for n in range(90))
LARGER = f"""
; The way in.
main:   in r1               ; ask politely
        call {LONG}
        out "It reads \\"teleporter\\" on  top\\n"
        set r0 9
        call twice
        halt
{LONG}: {FILLER}
.deep:  wmem total r1
        ret
twice:  jf r0 .done
        push r0
        add r0 r0 -1
        call twice
        pop r0
        mod r0 r0 2
        jt r0 .done
        call twice
.done:  ret
total:  .word 0
{TEXTS}"""


@pytest.fixture(scope="module")
def larger(tmp_path_factory):
    """The page, and the labels."""
    folder = tmp_path_factory.mktemp("larger")
    (folder / "p.asm").write_text(LARGER)
    synac("explore", folder / "p.asm")
    return folder / "p.html", read_symbols(folder / "p.asm").labels


def is_in_view(page, selector):
    box = page.locator(f"{selector}:visible").bounding_box()
    return 0 <= box["y"] < page.viewport_size["height"] - box["height"] + 1


def test_the_source_is_shown_with_its_lines_and_comments(visit, larger):
    page = visit(larger[0], "#routine_0")
    assert texts(page, ".remark") == ["; The way in."]
    assert texts(page, ".assembly .line code")[0] == "in r1  ; ask politely"
    assert texts(page, ".assembly .line small")[0] == "p.asm:3"
    page.locator(".assembly:visible").get_by_role("link", name="twice").click()
    assert heading(page).endswith("_twice")


def test_search_sees_through_escapes_and_finds_labels_and_comments(visit, larger):
    path, labels = larger
    page = visit(path)
    for query, found in [
        ('reads "teleporter" on top', "#routine_0"),
        (r"reads \"teleporter\" on  top\n", "#routine_0"),
        ("politely", "#routine_0"),
        (".deep", f"#routine_{labels[LONG]}"),
        (str(labels["t7"] + 3), f"#text_{labels['t7']}"),
    ]:
        page.keyboard.press("/")
        page.keyboard.type(query)
        page.keyboard.press("Enter")
        assert page.url.partition("#")[2].partition("/")[0] == found[1:], query
        # The page takes the focus a moment later, which would cut the next query short.
        page.evaluate("new Promise(on => requestAnimationFrame(() => setTimeout(on)))")
        page.keyboard.press("Escape")


def test_any_address_is_brought_into_view_in_a_small_window(visit, larger):
    path, labels = larger
    deep = labels[f"{LONG}.deep"]
    page = visit(path)
    page.set_viewport_size({"width": 800, "height": 500})
    for fragment in f"routine_{labels[LONG]}/{deep + 1}", f"routine_{deep + 2}":
        page.goto(f"{path.as_uri()}#{fragment}")
        assert texts(page, ".chosen i") == [str(deep)]
        for _ in range(30):
            page.keyboard.press("k")
        assert is_in_view(page, ".line.chosen")
    page.set_viewport_size({"width": 380, "height": 700})
    page.goto(f"{path.as_uri()}#word_{labels['total']}")
    assert page.locator(".uses code:visible").bounding_box()["width"] > 200


def test_back_returns_to_the_place(visit, larger):
    page = visit(larger[0], "#texts")
    link = page.locator("#texts td a").last
    link.scroll_into_view_if_needed()
    top = page.evaluate("main.scrollTop")
    link.click()
    assert heading(page) == "t89"
    page.go_back()
    assert heading(page) == "Texts" and page.evaluate("main.scrollTop") == top > 0
    page.goto(f"{larger[0].as_uri()}#routine_0")
    page.locator(".assembly:visible").get_by_role("link", name="twice").click()
    assert heading(page).endswith("_twice")
    page.go_back()
    assert heading(page) and texts(page, ".chosen code") == ["call twice"]


def test_the_keys_go_through_all_the_compiled_functions(visit, larger):
    page = visit(larger[0], f"#routine_{larger[1]['twice']}/fn1")
    functions = texts(page, ".compiled pre")
    assert not any("called by" in text for text in functions)
    for _ in functions:
        page.keyboard.press("j")
    assert page.url.endswith(f"/fn{len(functions)}")


def test_a_label_or_a_comment_that_is_found_is_marked(here, visit):
    (here / "p.asm").write_text("main: in r0\n; wake the cat\nnoop\n.again: out r0\n")
    synac("explore", "p.asm")
    page = visit(here / "p.html")
    for query, found, line in ("cat", "; wake the cat", "2"), (
        "again",
        "main.again:",
        "3",
    ):
        page.locator("#search").fill(query)
        page.keyboard.press("Enter")
        assert texts(page, "mark.found") == [found]
        assert texts(page, ".chosen i") == [line]


def test_a_fault_shows_its_place_and_cause_and_lines_stay_in_view(here, visit):
    (here / "p.asm").write_text(f"in r0\nmod r0 r0 r1  ; {'long ' * 60}\n")
    (here / "typed").write_text("a")
    synac("explore", "p.asm", "--input", "typed", status=1)
    page = visit(here / "p.html")
    assert "p.asm:2: division by zero" in texts(page, ".fault")[0]
    page.get_by_text("Go to the fault").click()
    heading(page)
    assert texts(page, ".fault") == ["The run ended here: division by zero"]
    place, pane = (
        page.locator(s).bounding_box() for s in (".chosen small", ".assembly")
    )
    assert (
        pane["x"]
        < place["x"]
        < place["x"] + place["width"]
        <= pane["x"] + pane["width"]
    )


def test_after_a_preboot_the_counts_go_to_the_routines_that_are_shown(here, visit):
    unpack = "set r0 code\nl: rmem r1 r0\nadd r1 r1 -99\nwmem r0 r1\nadd r0 r0 1\n"
    unpack += "eq r1 r0 end\njf r1 l\nin r0\njt r0 code\nhalt\n"
    (here / "p.asm").write_text(f"{unpack}code: .word 120, 120, 120, 99\nend:")
    (here / "typed").write_text("a")
    synac("explore", "p.asm", "--preboot", "--input", "typed")
    page = visit(here / "p.html")
    own = texts(page, "#overview td:nth-child(5)")
    assert (
        f"took {sum(int(count or 0) for count in own)} " in texts(page, "#overview")[0]
    )
