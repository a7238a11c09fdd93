"use strict";
// The fragment says what is shown: `#routine_21`, `#routine_21/29` for the instruction at
// 29, or `#routine_21/py3` for a line of its Python. Everything else follows from it.

const body = document.body;
const search = document.getElementById("search");
const isPaged = body.classList.contains("paged");
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const addressesOf = (line) => line.dataset.at.split(" ").filter(Boolean);
const pageTitle = document.title;
let current = null; // the section

// ---- Showing what the fragment names

function show() {
  const [id, place] = location.hash.slice(1).split("/");
  const named = document.getElementById(id);
  const section = named?.matches("section") ? named : document.getElementById("overview");
  const isNew = section !== current;
  current?.classList.remove("current");
  current = section;
  section.classList.add("current");
  if (isNew || !place) {
    if (isPaged) document.querySelector("main").scrollTop = 0;
    else section.scrollIntoView();
  }
  const heading = section.querySelector("h2").textContent;
  document.title = section.id === "overview" ? pageTitle : `${heading} · ${pageTitle}`;
  all("nav [aria-current]").forEach((link) => link.removeAttribute("aria-current"));
  const link = document.querySelector(`nav li a[href="#${section.id}"]`);
  link?.setAttribute("aria-current", "page");
  link?.scrollIntoView({ block: "nearest" });
  showList(false);
  const line = select(place);
  const target = line?.parentElement ?? (isNew ? document.querySelector("main") : null);
  const isReading = document.activeElement.closest(".compiled, .graph");
  if (isNew || !isReading) target?.focus({ preventScroll: true });
}

// Marks a line, and the lines of the other panes that share an instruction with it.
function select(place = "") {
  all(".chosen, .related").forEach((each) => each.classList.remove("chosen", "related"));
  const line = place.startsWith("py")
    ? all(".python .pane .line", current)[place.slice(2) - 1]
    : all(".assembly .line", current).find((each) => addressesOf(each).includes(place));
  const addresses = new Set(line ? addressesOf(line) : []);
  markGraph(addresses);
  if (!line) return null;
  line.classList.add("chosen");
  reveal(line);
  for (const pane of all(".pane", current).filter((each) => !each.contains(line))) {
    const related = all(".line", pane).filter((each) =>
      addressesOf(each).some((address) => addresses.has(address)),
    );
    related.forEach((each) => each.classList.add("related"));
    [related.at(-1), related[0]].filter(Boolean).forEach(reveal);
  }
  return line;
}

// Scrolls a line's own pane, and not the page.
function reveal(line) {
  const pane = line.parentElement;
  const top = line.offsetTop - pane.scrollTop;
  const margin = pane.clientHeight / 10;
  if (top < margin || top + line.offsetHeight > pane.clientHeight - margin) {
    pane.scrollTop = line.offsetTop - pane.clientHeight / 4;
  }
}

// Graphviz gives each node its block's address as a title.
function markGraph(addresses) {
  const nodes = new Map(all(".node", current).map((node) => [blockOf(node), node]));
  let node = null;
  for (const line of all(".assembly .line", current)) {
    if (line.classList.contains("leader")) {
      node = nodes.get(addressesOf(line)[0]);
      node?.classList.toggle("idle", line.classList.contains("idle"));
    }
    if (addressesOf(line).some((each) => addresses.has(each))) node?.classList.add("chosen");
  }
}

const blockOf = (node) => node.querySelector("title").textContent;

function fragmentOf(line) {
  const number = [...line.parentElement.children].indexOf(line) + 1;
  return `#${current.id}/${line.closest(".python") ? `py${number}` : addressesOf(line)[0]}`;
}

function toggle(name) {
  const isOn = body.classList.toggle(`shows-${name}`);
  all(`[data-shows="${name}"]`).forEach((each) => each.setAttribute("aria-pressed", isOn));
  select(location.hash.split("/")[1]);
  if (isOn) current.querySelector(`.${name}`)?.scrollIntoView({ block: "nearest" });
}

function showList(isOn) {
  body.classList.toggle("shows-list", isOn);
  document.getElementById("menu").setAttribute("aria-expanded", isOn);
}

// ---- Search

const folded = (text) => text.normalize("NFKC").toLowerCase();
const haystacks = new Map();

// An item is found by its own words, and a routine by its texts and comments too.
function haystack(item) {
  if (!haystacks.has(item)) {
    const section = item.closest("#routines") && document.getElementById(item.firstChild.hash.slice(1));
    const parts = section ? all(isPaged ? "h2, .python .s, .python .c" : "code", section) : [];
    const texts = [item, ...parts].map((each) => each.textContent);
    haystacks.set(item, folded([item.dataset.name, ...texts].join("\n")));
  }
  return haystacks.get(item);
}

function holds(item, query) {
  const address = /^(\d+|0x[\da-f]+)$/.test(query) ? Number(query) : NaN;
  const spans = (item.dataset.words ?? "").split(" ").map((span) => span.split("-"));
  return spans.some(([first, last]) => first <= address && address <= last);
}

function filter() {
  const query = folded(search.value.trim());
  for (const group of all("nav .group")) {
    const items = all("li", group);
    for (const item of items) {
      item.hidden = !(holds(item, query) || haystack(item).includes(query));
    }
    const found = items.filter((item) => !item.hidden).length;
    group.querySelector(".tally").textContent = found;
    group.hidden = query !== "" && !found;
    group.open = query !== "" || group.querySelector("#routines") !== null;
  }
  document.querySelector("#contents > ul").hidden = query !== "";
  document.getElementById("nothing").hidden = all("nav .group").some((each) => !each.hidden);
  showList(query !== "");
}

const listed = () => all("nav .group:not([hidden]) li:not([hidden]) a");

// For an address, the place that holds it comes before those that only mention it.
function openBestMatch() {
  const query = folded(search.value.trim());
  const holder = listed().find((link) => holds(link.parentElement, query));
  const link = holder ?? listed()[0];
  if (!link) return;
  const lines = holder?.closest("#routines") ? all(`${link.hash} .assembly .line`) : [];
  const starts = lines.map((line) => Number(addressesOf(line)[0]));
  const start = starts.findLast((each) => each <= Number(query));
  go(start === undefined ? link.hash : `${link.hash}/${start}`);
}

function go(fragment) {
  location.hash = fragment;
  current?.classList.remove("current");
  current = null;
  show();
}

// ---- Keys

function step(items, from, by) {
  const index = items.indexOf(from);
  return index < 0 ? items[0] : items[Math.min(Math.max(index + by, 0), items.length - 1)];
}

function nextRoutine(by) {
  const links = all("#routines li:not([hidden]) a");
  const link = step(links, links.find((each) => each.hash === `#${current.id}`), by);
  if (link) go(link.hash);
}

// Moving by lines does not fill the history, so Back leads to the place before.
function choose(line) {
  history.replaceState(null, "", fragmentOf(line));
  select(location.hash.split("/")[1]);
  if (line.closest(".compiled")) reveal(line);
}

function nextLine(by) {
  const pane = document.activeElement.closest(".pane") ?? current.querySelector(".pane");
  if (!pane?.querySelector(".line")) return false;
  pane.focus();
  const from = pane.querySelector(".chosen") ?? pane.querySelector(".related");
  choose(step(all(".line", pane), from, by));
}

function nextPane(by) {
  const panes = all(".pane", current).filter((pane) => pane.offsetParent);
  const pane = step(panes, document.activeElement.closest(".pane"), by);
  if (!pane) return false;
  pane.focus();
  const line = pane.querySelector(".related");
  if (line) choose(line);
}

function followLink() {
  const link = document.activeElement.matches(".pane") && current.querySelector(".chosen a");
  if (!link) return false;
  go(link.hash);
}

function nextItem(by) {
  if (document.activeElement.closest("nav")) {
    const items = [search, ...all("nav li a, nav summary").filter((each) => each.checkVisibility())];
    step(items, document.activeElement, by).focus();
  } else if (document.activeElement.closest(".pane")) nextLine(by);
  else return false;
}

// A key's action returns false to leave that key to the browser.
const EVERYWHERE = {
  ArrowDown: () => nextItem(1),
  ArrowUp: () => nextItem(-1),
  Enter: () => (document.activeElement === search ? openBestMatch() : followLink()),
  Escape: () => {
    search.value = "";
    filter();
    document.querySelector("main").focus();
  },
};
const OUTSIDE_SEARCH = {
  "/": () => search.select(),
  n: () => nextRoutine(1),
  p: () => nextRoutine(-1),
  j: () => nextLine(1),
  k: () => nextLine(-1),
  l: () => nextPane(1),
  h: () => nextPane(-1),
  c: () => toggle("compiled"),
  g: () => toggle("graph"),
};

document.addEventListener("keydown", (event) => {
  if (event.ctrlKey || event.metaKey || event.altKey) return;
  const action = EVERYWHERE[event.key] ?? (event.target !== search && OUTSIDE_SEARCH[event.key]);
  if (action && action() !== false) event.preventDefault();
});

document.addEventListener("click", ({ target }) => {
  const line = target.closest(".pane .line");
  const node = target.closest(".node");
  if (target.closest("a")) showList(false);
  else if (target.dataset.shows) toggle(target.dataset.shows);
  else if (target.id === "menu") showList(!body.classList.contains("shows-list"));
  else if (line) choose(line);
  else if (node && document.getElementById(`routine_${blockOf(node)}`) && node.querySelector("ellipse")) {
    go(`#routine_${blockOf(node)}`);
  } else if (node) {
    const leader = all(".assembly .line", current).find((each) => addressesOf(each)[0] === blockOf(node));
    if (leader) choose(leader);
  }
});

search.addEventListener("input", filter);
window.addEventListener("hashchange", show);
body.classList.add("scripted");
show();
