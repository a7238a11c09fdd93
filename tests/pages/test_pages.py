"""The pages as files."""

import os
import random
import re
from html.parser import HTMLParser

import pytest
from corpus import FIRST_HALF
from hypothesis import given
from hypothesis import strategies as st
from support.commands import synac
from support.engines import EXAMPLES, assemble
from support.examples import share_of_examples
from support.generate import generate

from synac.compiler.analysis.result import analyze
from synac.compiler.analysis.runs.preboot import start_of
from synac.compiler.ir.origins import Addresses
from synac.symbols import Symbols
from synac.tools.pages.explore import explore_page

SAFE = EXAMPLES / "safe.asm"


class Links(HTMLParser):
    """Each fragment that the page has, and each that it links to."""

    def __init__(self, html):
        super().__init__()
        self.ids, self.links, self.section, self.pane = [], set(), None, None
        self.words, self.inner = [], []
        self.feed(html)

    def handle_starttag(self, tag, attributes):
        attributes = dict(attributes)
        self.links.update(attributes[key] for key in {"href", "src"} & set(attributes))
        self.ids += [f"#{attributes['id']}"] if "id" in attributes else []
        if tag == "section":
            self.section, self.lines = attributes["id"], 0
        if "data-words" in attributes:  # the list names the words of each part
            spans = (span.split("-") for span in attributes["data-words"].split())
            self.words = [w for a, b in spans for w in range(int(a), int(b) + 1)]
        elif self.words and tag == "a":
            self.inner += [f"{attributes['href']}/{word}" for word in self.words]
            self.words = []
        self.pane = attributes.get("aria-label", self.pane)
        if "data-at" in attributes and self.pane == "Python":
            self.lines += 1
            self.ids.append(f"#{self.section}/py{self.lines}")
        elif "data-at" in attributes and self.pane == "Instructions":
            self.ids += [f"#{self.section}/{a}" for a in attributes["data-at"].split()]


def check_links(html):
    page = Links(html)
    assert page.links - {*page.ids, *page.inner} == {"data:,"}
    assert len(set(page.ids)) == len(page.ids)


@share_of_examples(1 / 8)
@given(st.integers(0, 2**32))
def test_every_link_leads_somewhere(seed):
    start = start_of(assemble(generate(random.Random(seed))), preboot=False)
    check_links(explore_page("random", analyze(start), Symbols(), None).html)


def test_the_same_bytes_every_time(here):
    for seed in "12":
        options = EXAMPLES / "adventure.asm", "--script", EXAMPLES / "adventure.script"
        synac(
            "explore", *options, "-o", seed, env=os.environ | {"PYTHONHASHSEED": seed}
        )
    assert (here / "1").read_bytes() == (here / "2").read_bytes()


def test_without_graphviz_it_says_so(here, monkeypatch):
    monkeypatch.setenv("PATH", str(here))
    html = synac("explore", SAFE, "-o", "-").out
    assert "Graphviz was not installed" in html and "routine_93" in html


def test_code_that_only_the_run_finds_is_shown(here):
    hidden = "in r0\nmult r0 r0 4\ncall r0\nhalt\n.space 379, 999\nret\n.word 999"
    (here / "p.asm").write_text(hidden)
    (here / "typed").write_text("a")
    assert "routine_388" not in synac("explore", "p.asm", "-o", "-").out
    assert "routine_388" in synac("explore", "p.asm", "--input", "typed", "-o", "-").out


@pytest.mark.parametrize("options", [["--preboot"], ["--load", "s"]])
def test_from_a_pause(here, options):
    (here / "script").write_text("hi\n!save s\n")
    synac("run", EXAMPLES / "packed.asm", "--script", "script")
    html = synac(
        "explore", EXAMPLES / "packed.asm", *options, "--script", "script", "-o", "-"
    ).out
    assert "Go to where it goes on" in html and "Unpacked. Say" in html
    check_links(html)


def test_files_are_replaced_by_the_usual_rules(here):
    (here / "p.txt").write_text("")
    (here / "p.html").write_text("mine")
    assert "-o would replace it" in synac("explore", "p.txt", status=2).err
    assert "kept as p.html.orig" in synac("explore", "p.txt", "-o", "p.html").err
    assert not synac("diff", "p.txt", SAFE, "--html", "p.html", status=1).err
    assert not synac("diff", SAFE, SAFE, "--html", "p.html").err
    assert "Both load the same memory" in (here / "p.html").read_text("utf-8")
    assert "input" in synac("diff", SAFE, "p.txt", "--html", "p.txt", status=2).err


@pytest.mark.sampled(2)
def test_the_game(game, here):
    (here / "typed").write_text(FIRST_HALF)
    synac("explore", game, "--input", "typed", "-o", "game.html")
    html = (here / "game.html").read_text("utf-8")
    assert (here / "game.html").stat().st_size < 3_000_000
    assert re.search('<tr class="idle">.*Congratulations', html)
    assert re.search('<tr class="seen">.*Foothills', html)
    check_links(html)


def test_a_line_s_instructions_are_not_listed_again_for_each_use_of_a_word(monkeypatch):
    listings, usual = [], Addresses.__iter__
    monkeypatch.setattr(Addresses, "__iter__", lambda a: listings.append(a) or usual(a))
    words = assemble("in r0\nwmem 900 r0\n" * 100)
    explore_page("p", analyze(start_of(words, preboot=False)), Symbols(), None)
    assert 100 < len(listings) < 1000
