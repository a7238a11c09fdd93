"use strict";
// The fragment says what is shown: `#routine_21`, `#routine_21/29` for the instruction that
// holds 29, `/py3` for a line of its Python, or `/fn2` for a compiled function. In a review,
// `/c2` is a change and `/r7` a row.
// Each entry in the history also keeps where the page was scrolled and unfolded.
// The search and the switches are kept for as long as the tab is open.

const body = document.body;
const search = document.getElementById("search");
const unseen = document.getElementById("unseen");
const isPaged = body.classList.contains("paged");
const all = (selector, root = document) => [...root.querySelectorAll(selector)];
const addressesOf = (line) => line.dataset.at.split(" ").filter(Boolean);
const main = document.querySelector("main");
const pageTitle = document.title;
let current = null; // the section

// ---- Showing what the fragment names

function show() {
  const [id, place] = resolved(location.hash.slice(1)).split("/");
  const named = document.getElementById(id);
  const section = named?.matches("section") ? named : document.getElementById("overview");
  const isNew = section !== current;
  makeCurrent(section);
  unfold(section);
  if (isNew || !place) {
    if (isPaged) main.scrollTop = 0;
    else section.scrollIntoView();
  }
  showList(false);
  const line = isPaged ? select(place) : selectRow(place, "center");
  const target = isPaged ? (line?.closest(".pane") ?? (isNew && main)) : (line ?? section);
  const isReading = document.activeElement.closest(".compiled, .graph");
  if (target && (isNew || !isReading)) target.focus({ preventScroll: true });
  restorePlace();
}

function makeCurrent(section) {
  current?.classList.remove("current");
  current = section;
  section.classList.add("current");
  const heading = section.querySelector("h2").textContent;
  document.title = section.id === "overview" ? pageTitle : `${heading} · ${pageTitle}`;
  all("nav [aria-current]").forEach((link) => link.removeAttribute("aria-current"));
  const link = document.querySelector(`nav li a[href="#${section.id}"]`);
  link?.setAttribute("aria-current", "page");
  link?.scrollIntoView({ block: "nearest" });
}

// A fragment may name any address, such as `routine_5489`. It then leads to what holds that.
function resolved(fragment) {
  const address = /^(?:routine|word|table|text|data)_(\d+)$/.exec(fragment)?.[1];
  if (!isPaged || !address || document.getElementById(fragment)) return fragment;
  const holder = all("nav .group li").find((item) => holds(item, address));
  if (!holder) return fragment;
  return `${holder.firstChild.hash.slice(1).split("/")[0]}/${address}`;
}

function unfold(element) {
  for (let fold = element.closest("details"); fold; fold = fold.parentElement.closest("details")) {
    fold.open = true;
  }
}

function keepPlace() {
  const open = all("details", main).map((fold) => fold.open);
  const tops = all(".pane", current).map((pane) => pane.scrollTop);
  history.replaceState({ hash: location.hash, top: main.scrollTop, open, tops }, "");
}

function restorePlace() {
  const { hash, top, open, tops } = history.state ?? {};
  if (hash !== location.hash) return;
  all("details", main).forEach((fold, index) => (fold.open = open[index]));
  all(".pane", current).forEach((pane, index) => (pane.scrollTop = tops[index]));
  main.scrollTop = top;
}

const rowsOf = (root) => all(".pair:not(.heads)", root);

// In a review, marks a row, or the first row of a change.
function selectRow(place = "", block = "nearest") {
  all(".chosen").forEach((each) => each.classList.remove("chosen"));
  const named = all("[data-place]", current).find((each) => each.dataset.place === place);
  const row = place.startsWith("r") ? rowsOf(current)[place.slice(1) - 1] : named;
  const chosen = (row && rowsOf(row)[0]) ?? row;
  if (!chosen) return null;
  chosen.classList.add("chosen");
  unfold(chosen);
  chosen.scrollIntoView({ block });
  chosen.tabIndex = -1; // so that Tab goes on from here
  chosen.focus({ preventScroll: true });
  return chosen;
}

// Marks a line, and the lines of the other panes that share an instruction with it.
function select(place = "", scrollsPage = true) {
  all(".chosen, .related").forEach((each) => each.classList.remove("chosen", "related"));
  const [, pane, number] = /^(py|fn)(\d+)$/.exec(place) ?? [];
  const line = pane
    ? all(`${pane === "py" ? ".python" : ".compiled"} .pane .line`, current)[number - 1]
    : all(".assembly .line", current).find((each) => place !== "" && holds(each, place));
  const addresses = new Set(line ? addressesOf(line) : []);
  markGraph(addresses);
  if (!current.matches(".routine") && /^\d+$/.test(place)) markWord(place);
  if (!line) return null;
  if (line.closest(".compiled") && !body.classList.contains("shows-compiled")) toggle("compiled");
  line.classList.add("chosen");
  reveal(line);
  for (const pane of all(".pane", current).filter((each) => !each.contains(line))) {
    const related = all(".line", pane).filter((each) =>
      addressesOf(each).some((address) => addresses.has(address)),
    );
    related.forEach((each) => each.classList.add("related"));
    [related.at(-1), related[0]].filter(Boolean).forEach(reveal);
  }
  if (scrollsPage) line.scrollIntoView({ block: "nearest", inline: "start" }); // in a small window
  return line;
}

// In the page of some data, marks the word at an address, or else the text that holds it.
function markWord(address) {
  const words = current.querySelector(".words");
  const word = words && all("b", words)[address - words.dataset.first];
  mark(word ?? current.querySelector(".quote") ?? current.querySelector(".about"));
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
  const section = line.closest("section");
  if (!isPaged) return `#${section.id}/r${rowsOf(section).indexOf(line) + 1}`;
  const number = all(".line", line.parentElement).indexOf(line) + 1;
  if (line.closest(".assembly")) return `#${section.id}/${addressesOf(line)[0]}`;
  return `#${section.id}/${line.closest(".python") ? "py" : "fn"}${number}`;
}

function toggle(name) {
  if (!isPaged) return false;
  const isOn = body.classList.toggle(`shows-${name}`);
  all(`[data-shows="${name}"]`).forEach((each) => each.setAttribute("aria-pressed", isOn));
  const place = resolved(location.hash.slice(1)).split("/")[1];
  if (isOn || !place?.startsWith("fn")) select(place);
  if (isOn) current.querySelector(`.${name}`)?.scrollIntoView({ block: "nearest" });
  keepFilters();
}

function keepFilters() {
  const switches = ["compiled", "graph"].filter((name) => body.classList.contains(`shows-${name}`));
  const filters = { query: search.value, switches, unseen: unseen?.checked };
  try {
    sessionStorage.setItem(location.pathname, JSON.stringify(filters));
  } catch {} // a browser may refuse storage to a local file
}

function restoreFilters() {
  let filters = null;
  try {
    filters = JSON.parse(sessionStorage.getItem(location.pathname));
  } catch {}
  if (!filters) return;
  for (const name of ["compiled", "graph"]) {
    const isOn = body.classList.toggle(`shows-${name}`, filters.switches.includes(name));
    all(`[data-shows="${name}"]`).forEach((each) => each.setAttribute("aria-pressed", isOn));
  }
  if (unseen) unseen.checked = filters.unseen;
  search.value = filters.query;
  if (filters.query) filter();
}

function showList(isOn) {
  body.classList.toggle("shows-list", isOn);
  document.getElementById("menu").setAttribute("aria-expanded", isOn);
}

// ---- Search

// Text is found however it was escaped or spaced, here or in the query. Python spells a
// name's spaces and dots as underscores.
const folded = (text) =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\\([nt"\\])/g, (_, letter) => ("nt".includes(letter) ? " " : letter))
    .replace(/[\s_.]+/g, " ");
const haystacks = new Map();
const sectionOf = (link) => document.getElementById(link.hash.slice(1).split("/")[0]);
const namesOf = (item) => [item.textContent, ...(item.dataset.names ?? "").split("\n")].map(folded);

function searchable(section) {
  const wanted = isPaged ? "h2, .label, .remark, code .s, code .c, p.c, .quote" : "h2, code";
  return all(wanted, section).filter((each) => !each.closest(".compiled, .uses"));
}

// An item is found by its names, and by the labels, texts and comments in its section.
function haystack(item) {
  if (!haystacks.has(item)) {
    const section = document.getElementById(item.firstChild.hash.slice(1));
    const texts = section ? searchable(section).map((each) => folded(each.textContent)) : [];
    haystacks.set(item, [...namesOf(item), ...texts].join("\n"));
  }
  return haystacks.get(item);
}

function holds(item, query) {
  const address = /^(\d+|0x[\da-f]+)$/.test(query) ? Number(query) : NaN;
  const spans = (item.dataset.words ?? "").split(" ").map((span) => span.split("-"));
  return spans.some(([first, last]) => first <= address && address <= last);
}

function filter() {
  const query = folded(search.value).trim();
  for (const group of all("nav .group")) {
    const items = all("li", group);
    for (const item of items) {
      item.hidden = !(holds(item, query) || haystack(item).includes(query));
    }
    const found = items.filter((item) => !item.hidden).length;
    all(".tally", group).forEach((tally) => (tally.textContent = found));
    group.hidden = query !== "" && !found;
    group.open = query !== "" || group.querySelector("#routines, .changes") !== null;
  }
  document.getElementById("nothing").hidden = all("nav .group").some((each) => !each.hidden);
  showList(query !== "");
  keepFilters();
}

const listed = () => all("nav .group:not([hidden]) li:not([hidden]) a");

// The place that holds an address or has a name comes before those that only mention it.
function openBestMatch() {
  const query = folded(search.value).trim();
  const first = (test) => listed().find((link) => test(link.parentElement));
  const link =
    first((item) => holds(item, query)) ??
    first((item) => namesOf(item).includes(query)) ??
    first((item) => namesOf(item).some((name) => name.includes(query))) ??
    listed()[0];
  if (link) openMatch(link);
}

// Follows a link of the list to where the query matches.
function openMatch(link) {
  const query = folded(search.value).trim();
  if (!isPaged) return go(link.hash + rowFor(link, query));
  if (holds(link.parentElement, query)) return go(`${link.hash.split("/")[0]}/${Number(query)}`);
  const parts = searchable(sectionOf(link));
  const found =
    parts.find((each) => folded(each.textContent) === `${query}:`) ??
    parts.find((each) => folded(each.textContent).includes(query));
  let line = found?.closest(".line") ?? (found?.closest(".pane") && found);
  while (line && !line.matches(".line")) line = line.nextElementSibling; // past labels and remarks
  const isWhole = link.hash.includes("/") || folded(link.textContent).includes(query);
  go(line && !isWhole ? fragmentOf(line) : link.hash);
  mark(found);
}

// In a review, the part of a fragment that leads to the row with an address or a text.
function rowFor(link, query) {
  const rows = link.hash.includes("/") ? [] : rowsOf(sectionOf(link));
  const isAt = (row) => !row.closest(".python") && all(".line", row).some((each) => holds(each, query));
  const row =
    rows.find((each) => each.closest(".change") && isAt(each)) ??
    rows.find(isAt) ??
    rows.find((each) => folded(each.textContent).includes(query));
  return row ? `/r${rows.indexOf(row) + 1}` : "";
}

function mark(found) {
  all("mark.found").forEach((each) => each.replaceWith(...each.childNodes));
  if (!found) return;
  const marker = Object.assign(document.createElement("mark"), { className: "found" });
  marker.append(...found.childNodes);
  found.append(marker);
  marker.scrollIntoView({ block: "nearest", inline: "nearest" });
}

function go(fragment) {
  keepPlace();
  if (location.hash === fragment) history.replaceState(null, "");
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

function isInView(element) {
  const [box, view] = [element, main].map((each) => each.getBoundingClientRect());
  return element.checkVisibility() && box.bottom > view.top + 10 && box.top < view.bottom - 10;
}

// A review is one long page, so its reader may have scrolled on from the current section.
function followView() {
  if (!isPaged && !isInView(current)) makeCurrent(all("section").find(isInView) ?? current);
}

// The current section need not be in the list, which a search may have cut down.
function nextRoutine(by) {
  followView();
  const links = all(":is(#routines, .changes) li:not([hidden]) a");
  const side = by > 0 ? Node.DOCUMENT_POSITION_FOLLOWING : Node.DOCUMENT_POSITION_PRECEDING;
  const beyond = links.filter((link) => current.compareDocumentPosition(sectionOf(link)) & side);
  const link = beyond.at(by > 0 ? 0 : -1) ?? (isPaged && !current.matches(".routine") && links[0]);
  if (link) go(link.hash);
}

// Moving by lines does not fill the history, so Back leads to the place before.
function choose(line, scrollsPage = true) {
  history.replaceState(null, "", fragmentOf(line));
  const place = location.hash.split("/")[1];
  if (isPaged) select(place, scrollsPage);
  else selectRow(place);
}

function nextRow(by) {
  followView();
  const rows = rowsOf(main).filter((row) => row.checkVisibility() || row.closest(".change"));
  const from = main.querySelector(".pair.chosen");
  const shown = rows.filter(isInView);
  const row =
    from && isInView(from)
      ? step(rows, from, by)
      : (shown.find((each) => current.contains(each)) ?? shown[0] ?? rows[0]);
  if (!row) return false;
  makeCurrent(row.closest("section"));
  choose(row);
}

function nextLine(by) {
  if (!isPaged) return nextRow(by);
  const pane = document.activeElement.closest(".pane") ?? current.querySelector(".pane");
  if (!pane?.querySelector(".line")) return false;
  pane.focus({ preventScroll: true });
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
  } else if (document.activeElement.closest(".pane, .sides")) nextLine(by);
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
    main.focus();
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

document.addEventListener("click", (event) => {
  const { target } = event;
  const result = search.value.trim() && target.closest("nav li a");
  const line = target.closest(".pane .line");
  const node = target.closest(".node");
  const row = target.closest(".pair:not(.heads)");
  if (result && !(event.ctrlKey || event.metaKey || event.shiftKey)) {
    event.preventDefault();
    openMatch(result);
  } else if (target.closest("a")) {
    if (line) choose(line); // so that Back returns to it
    keepPlace();
    showList(false);
  } else if (row) {
    makeCurrent(row.closest("section"));
    choose(row);
  } else if (target.dataset.shows) toggle(target.dataset.shows);
  else if (target.id === "menu") showList(!body.classList.contains("shows-list"));
  else if (line) choose(line);
  else if (node && document.getElementById(`routine_${blockOf(node)}`) && node.querySelector("ellipse")) {
    go(`#routine_${blockOf(node)}`);
  } else if (node) {
    const leader = all(".assembly .line", current).find((each) => addressesOf(each)[0] === blockOf(node));
    if (leader) choose(leader, false);
  }
});

search.addEventListener("input", filter);
unseen?.addEventListener("change", keepFilters);
window.addEventListener("hashchange", show);
// A reload reads the history before the page is told of it, so the place is kept all along.
let keeping = 0;
for (const name of ["scroll", "toggle"]) {
  main.addEventListener(name, () => {
    clearTimeout(keeping);
    keeping = setTimeout(keepPlace, 100);
  }, { capture: true });
}
window.addEventListener("beforeunload", keepPlace);
body.classList.add("scripted");
restoreFilters();
show();
