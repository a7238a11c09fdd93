"""The review page in a real browser."""

import pytest
from support.commands import synac

NAMES = [f"step{n}" for n in range(12)]
FILLER = "".join(f"mult r1 r1 {n}\n" for n in range(3, 17))


def program(number, text, guard):
    calls = "".join(f"call {name}\n" for name in NAMES)
    routines = "".join(
        f"{name}: add r1 r1 {number + n}\n{FILLER}out r1\nret\n"
        for n, name in enumerate(NAMES)
    )
    last = f"last: {guard}\nout r2\nout r3\n.end: out r4\nret\n"
    data = "".join(f"d{n}: .word {number + n}\n" for n in range(12))
    head = f"main: in r1\nin r2\n{calls}call last\nhalt\n"
    return f'{head}{routines}{last}sign: .pstring "The lamp is {text}"\n{data}'


@pytest.fixture(scope="module")
def path(tmp_path_factory):
    folder = tmp_path_factory.mktemp("review")
    (folder / "old.asm").write_text(program(7000, "cold", "jt r2 .end"))
    (folder / "new.asm").write_text(program(8000, "gold", "noop"))
    path = folder / "d.html"
    synac("diff", folder / "old.asm", folder / "new.asm", "--html", path, status=1)
    return path


def section(page, name):
    return page.locator("section", has=page.locator("h2", has_text=f"({name})"))


def in_view(locator):
    return locator.evaluate(
        "e => { const r = e.getBoundingClientRect();"
        " return r.top >= 0 && r.top < innerHeight; }"
    )


def test_changed_words_are_marked_and_a_lost_indent_is_no_change(visit, path):
    page = visit(path)
    marks = section(page, "step1").locator(".instructions mark")
    assert marks.all_text_contents() == ["7001", "8001"]
    assert section(page, "sign").locator("mark").all_text_contents() == ["cold", "gold"]
    python = section(page, "last").locator(".python")
    painted = python.locator(".removed code, .added code").all_text_contents()
    assert any("if " in line for line in painted)
    assert not any("out(" in line for line in painted)


def test_each_change_has_a_link_even_in_a_fold(visit, path):
    page = visit(path)
    assert not section(page, "d5").is_visible()
    link = section(page, "d5").locator(".anchor").get_attribute("href")
    page = visit(path, link)
    assert in_view(section(page, "d5").locator(".change"))


@pytest.mark.parametrize(
    "query, name", [("step7", "step7"), ("8009", "step9"), ("lamp is gold", "sign")]
)
def test_search(visit, path, query, name):
    page = visit(path)
    page.keyboard.press("/")
    page.keyboard.type(query)
    page.keyboard.press("Enter")
    page.wait_for_url(f"**#{section(page, name).get_attribute('id')}/*")
    assert section(page, name).is_visible()


def test_search_for_an_address_inside_a_routine(visit, path):
    page = visit(path)
    address = (
        section(page, "step5").locator(".instructions .line i").last.text_content()
    )
    page.keyboard.press("/")
    page.keyboard.type(address)
    assert any("step5" in t for t in page.locator("nav li:visible").all_inner_texts())


def test_keys_go_on_from_what_is_in_view(visit, path):
    page = visit(path)
    section(page, "step6").evaluate("e => e.scrollIntoView()")
    page.keyboard.press("n")
    page.wait_for_url(f"**#{section(page, 'step7').get_attribute('id')}")
    page.evaluate("new Promise(requestAnimationFrame)")
    page.keyboard.press("Tab")
    assert section(page, "step7").locator(":focus").count() == 1
    for key in "jjk":
        page.keyboard.press(key)
    chosen = section(page, "step7").locator(".chosen")
    assert chosen.count() == 1 and in_view(chosen)
    first = chosen.text_content()
    page.keyboard.press("j")
    assert chosen.text_content() != first


def test_a_reload_keeps_the_place_and_the_open_folds(visit, path):
    page = visit(path)
    fold = section(page, "step8").locator(".instructions details").first
    fold.locator("summary").click()
    top = "e => Math.round(e.getBoundingClientRect().top)"
    before = fold.evaluate(top)
    page.reload()
    page.evaluate("new Promise(requestAnimationFrame)")
    assert fold.evaluate("e => e.open") and fold.evaluate(top) == before


@pytest.fixture
def review(here, visit):
    def review(old, new):
        for name, source in ("old", old), ("new", new):
            (here / f"{name}.asm").write_text(source)
        synac("diff", "old.asm", "new.asm", "--html", "d.html", status=1)
        return visit(here / "d.html")

    return review


def test_equal_lines_are_coloured_as_the_text_has_them(review):
    old = f"in r1\nout r2\nout r2\n{FILLER}halt"
    page = review(old, f"in r1\n{FILLER}out r2\nhalt")
    page.set_viewport_size({"width": 400, "height": 800})
    text = synac("diff", "old.asm", "new.asm", status=1).out
    for style, sign in ("removed", "-"), ("added", "+"):
        shown = page.locator(f".instructions .{style}:visible")
        assert shown.count() == text.count(f"\n{sign} ") > 0


def test_rows_that_change_places_are_drawn_in_both_orders(review):
    rows = [f'{name}: .pstring "row {name * 20}"\n' for name in "abc"]
    page = review(
        "".join(["halt\n", *rows]), "".join(["halt\n", *rows[::-1][1:], rows[2]])
    )
    assert "order differs" in page.locator("#overview").inner_text()
    for side, order in ("first", "abc"), ("last", "bac"):
        lines = page.locator(f".sides.data .line:{side}-child code").all_inner_texts()
        assert "".join(line[20] for line in lines if "row" in line) == order


def test_j_opens_folded_changes_and_other_keys_keep_the_row(visit, path):
    page = visit(path)
    section(page, "last").locator(".instructions .pair:visible").last.click()
    page.keyboard.press("j")
    chosen = page.locator("#all-data .chosen")
    assert chosen.is_visible()
    for key in "cg":
        page.keyboard.press(key)
    assert chosen.is_visible()
    section(page, "step3").locator(".instructions .pair:visible").last.click()
    page.keyboard.press("Tab")
    assert section(page, "step3").locator("summary:focus").count() == 1


def test_an_added_space_is_marked(review):
    page = review('out "a b"', 'out "a  b"')
    assert page.locator(".instructions mark").all_text_contents() == [" "]


def test_a_link_shows_its_change_from_the_first_line_on(visit, path):
    page = visit(path)
    link = section(page, "step7").locator(".instructions .anchor").get_attribute("href")
    page = visit(path, link)
    top = page.locator(".chosen").bounding_box()["y"]
    assert 0 < top < 0.6 * page.viewport_size["height"]


def test_keys_keep_their_place_when_the_chosen_line_is_folded_or_filtered(visit, path):
    page = visit(path)
    fold = section(page, "step8").locator(".instructions details").first
    fold.locator("summary").click()
    fold.locator(".pair").first.click()
    fold.locator("summary").click()
    page.keyboard.press("j")
    assert section(page, "step8").locator(".chosen").is_visible()
    page.locator("#search").fill("step1")  # which is also in step10 and step11
    page.locator("main").focus()
    page.keyboard.press("n")
    page.wait_for_url(f"**#{section(page, 'step10').get_attribute('id')}")
