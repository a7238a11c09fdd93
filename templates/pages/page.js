"use strict";
// The fragment says what is shown: `#routine_21`, `#routine_21/29` for the instruction that
// holds 29, `/py3` for a line of its Python, or `/fn2` for a compiled function. In a review,
// `/c2` is a change and `/r7` a row.
// Each entry in the history also keeps where the page was scrolled and unfolded.

const body = document.body;
const search = document.getElementById("search");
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
  const line = isPaged ? select(place) : selectRow(place);
  const pane = line?.closest(".pane, .sides");
  const target = pane ?? (isPaged ? isNew && main : section);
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
  return holder.firstChild.hash.slice(1) + (holder.closest("#routines") ? `/${address}` : "");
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
function selectRow(place = "") {
  all(".chosen").forEach((each) => each.classList.remove("chosen"));
  const named = all("[data-place]", current).find((each) => each.dataset.place === place);
  const row = place.startsWith("r") ? rowsOf(current)[place.slice(1) - 1] : named;
  const chosen = (row && rowsOf(row)[0]) ?? row;
  if (!chosen) return null;
  chosen.classList.add("chosen");
  unfold(chosen);
  chosen.scrollIntoView({ block: "nearest" });
  return chosen;
}

// Marks a line, and the lines of the other panes that share an instruction with it.
function select(place = "") {
  all(".chosen, .related").forEach((each) => each.classList.remove("chosen", "related"));
  const [, pane, number] = /^(py|fn)(\d+)$/.exec(place) ?? [];
  const line = pane
    ? all(`${pane === "py" ? ".python" : ".compiled"} .pane .line`, current)[number - 1]
    : all(".assembly .line", current).find((each) => place !== "" && holds(each, place));
  const addresses = new Set(line ? addressesOf(line) : []);
  markGraph(addresses);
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
  line.scrollIntoView({ block: "nearest", inline: "start" }); // a small window has to scroll too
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
  if (!isPaged) return `#${current.id}/r${rowsOf(current).indexOf(line) + 1}`;
  const number = all(".line", line.parentElement).indexOf(line) + 1;
  if (line.closest(".assembly")) return `#${current.id}/${addressesOf(line)[0]}`;
  return `#${current.id}/${line.closest(".python") ? "py" : "fn"}${number}`;
}

function toggle(name) {
  const isOn = body.classList.toggle(`shows-${name}`);
  all(`[data-shows="${name}"]`).forEach((each) => each.setAttribute("aria-pressed", isOn));
  const place = resolved(location.hash.slice(1)).split("/")[1];
  if (isOn || !place?.startsWith("fn")) select(place);
  if (isOn) current.querySelector(`.${name}`)?.scrollIntoView({ block: "nearest" });
}

function showList(isOn) {
  body.classList.toggle("shows-list", isOn);
  document.getElementById("menu").setAttribute("aria-expanded", isOn);
}

// ---- Search

// Text is found however it was escaped or spaced, here or in the query.
const folded = (text) =>
  text
    .normalize("NFKC")
    .toLowerCase()
    .replace(/\\([nt"\\])/g, (_, letter) => ("nt".includes(letter) ? " " : letter))
    .replace(/\s+/g, " ");
const haystacks = new Map();

// An item is found by its own words, and by the names, texts and comments in its section.
function haystack(item) {
  if (!haystacks.has(item)) {
    const section = document.getElementById(item.firstChild.hash.slice(1));
    const wanted = isPaged ? "h2, .label, .remark, code .s, code .c, p.c, .quote" : "h2, code";
    const parts = section ? all(wanted, section).filter((each) => !each.closest(".compiled, .uses")) : [];
    const texts = [item, ...parts].map((each) => folded(each.textContent));
    haystacks.set(item, [folded(item.dataset.name ?? ""), ...texts].join("\n"));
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
    group.querySelector(".tally").textContent = found;
    group.hidden = query !== "" && !found;
    group.open = query !== "" || group.querySelector("#routines, .changes") !== null;
  }
  document.querySelector("#contents > ul").hidden = query !== "";
  document.getElementById("nothing").hidden = all("nav .group").some((each) => !each.hidden);
  showList(query !== "");
}

const listed = () => all("nav .group:not([hidden]) li:not([hidden]) a");

// The place that holds an address or has a name comes before those that only mention it.
function openBestMatch() {
  const query = folded(search.value).trim();
  const holder = listed().find((link) => holds(link.parentElement, query));
  const named = listed().find((link) => haystack(link.parentElement).split("\n", 2).join().includes(query));
  const link = holder ?? named ?? listed()[0];
  if (!link) return;
  if (isPaged) return go(holder?.closest("#routines") ? `${link.hash}/${Number(query)}` : link.hash);
  const rows = rowsOf(document.getElementById(link.hash.slice(1)) ?? document.createElement("p"));
  const isAt = (row) => !row.closest(".python") && all("i", row).some((each) => each.textContent === query);
  const row = rows.find(isAt) ?? rows.find((each) => folded(each.textContent).includes(query));
  go(row ? `${link.hash}/r${rows.indexOf(row) + 1}` : link.hash);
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

// A review is one long page, so its reader may have scrolled on from the current section.
function followView() {
  const { top, bottom } = main.getBoundingClientRect();
  const isInView = (element) => {
    const box = element.getBoundingClientRect();
    return element.checkVisibility() && box.bottom > top + 20 && box.top < bottom;
  };
  if (!isPaged && !isInView(current)) makeCurrent(all("section").find(isInView) ?? current);
}

function nextRoutine(by) {
  followView();
  const links = all(":is(#routines, .changes) li:not([hidden]) a");
  const link = step(links, links.find((each) => each.hash === `#${current.id}`), by);
  if (link) go(link.hash);
}

// Moving by lines does not fill the history, so Back leads to the place before.
function choose(line) {
  history.replaceState(null, "", fragmentOf(line));
  (isPaged ? select : selectRow)(location.hash.split("/")[1]);
}

function nextRow(by) {
  followView();
  const rows = rowsOf(main).filter((row) => row.checkVisibility());
  const from = current.querySelector(".pair.chosen");
  const row = from ? step(rows, from, by) : (rows.find((each) => current.contains(each)) ?? rows[0]);
  if (!row) return false;
  makeCurrent(row.closest("section"));
  row.closest(".sides").focus({ preventScroll: true });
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

document.addEventListener("click", ({ target }) => {
  const line = target.closest(".pane .line");
  const node = target.closest(".node");
  const row = target.closest(".pair:not(.heads)");
  if (target.closest("a")) {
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
    if (leader) choose(leader);
  }
});

search.addEventListener("input", filter);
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
show();
