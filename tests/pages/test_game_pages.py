"""Both pages of the real game, in a real browser."""

import json
import re
from collections import Counter

import pytest
from corpus import FIRST_HALF, games
from support.commands import synac, write_binary

from synac import read_program
from synac.compiler.analysis.calls.routine_boundaries import recover

pytestmark = pytest.mark.skipif(not games(), reason="no challenge.bin")


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("game")
    (folder / "typed").write_text(FIRST_HALF)
    words = read_program(games()[0])
    cells = Counter(i.cell for i in recover(words).instructions.values() if i.cell)
    [(room, _)] = cells.most_common(1)
    (folder / "names.sym").write_text(f"{room} current-room\n")
    options = "--script", folder / "typed", "--symbols", folder / "names.sym"
    synac("explore", games()[0], *options, "-o", folder / "game.html")
    synac("profile", games()[0], *options, "--json", "-o", folder / "profile.json")
    return folder


def search(page, query):
    page.locator("#search").fill(query)
    page.keyboard.press("Enter")
    return page.locator("section:visible").get_attribute("id")


def test_whatever_has_a_page_or_a_name_is_found(visit, folder):
    page = visit(folder / "game.html")
    missed = page.evaluate("""() => {
        const items = all("nav li");
        return all("section").map((each) => each.id).filter((id) =>
            !items.some((item) => item.firstChild.hash === `#${id}` &&
                                  haystack(item).includes(folded(id))));
    }""")
    assert missed == []
    data = page.locator("section[id^=data_]").first.get_attribute("id")
    assert search(page, data) == search(page, data.removeprefix("data_")) == data
    assert search(page, "data.current_room") == search(page, "current-room") != data
    assert search(page, "Welcome to the Synacor") == "routine_0"
    assert page.locator("mark.found").is_visible()


def test_the_page_counts_as_the_profile_does(visit, folder):
    page, report = visit(folder / "game.html"), (folder / "profile.json").read_text()
    report = json.loads(report)
    idle = sum(row["instructions"] for row in report["never_ran"])
    assert f"{idle:,} instructions never ran" in page.locator("#overview").inner_text()
    shown = page.locator("section.routine").evaluate_all("all => all.map(e => e.id)")
    counted = {row["address"] for row in report["routines"] + report["never_ran"]}
    assert shown == [f"routine_{address}" for address in sorted(counted)]


def test_a_reload_keeps_the_filters(visit, folder):
    page = visit(folder / "game.html", "#texts")
    page.locator("#unseen").check()
    page.locator("#search").fill("teleporter")
    page.locator("main").focus()
    page.keyboard.press("g")
    before = page.locator("nav li:visible").count()
    page.reload()
    assert page.locator("#unseen").is_checked()
    assert page.locator("nav li:visible").count() == before
    assert "shows-graph" not in page.locator("body").get_attribute("class")


def test_a_review_opens_long_data_and_finds_its_addresses(visit, here):
    words = read_program(games()[0])
    words[20000:20200] = [word ^ 1 for word in words[20000:20200]]
    new = write_binary(here / "new.bin", words)
    synac("diff", games()[0], new, "--html", "d.html", status=1)
    page = visit(here / "d.html")
    page.locator("#search").fill("20197")
    page.keyboard.press("Enter")
    chosen = page.locator(".chosen .added code")
    assert chosen.is_visible() and str(words[20197]) in re.split(
        r"\W+", chosen.inner_text()
    )
