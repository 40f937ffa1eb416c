"use strict";
// Lets a reader search and sort long tables, which show their first rows until asked for more.

const FIRST_ROWS = 30;
const SEARCHABLE_ROWS = 8;
const byName = new Intl.Collator("en", { numeric: true }).compare;

function enableListing(listing) {
  const body = listing.querySelector("tbody");
  const rows = [...body.rows];
  rows.forEach((row, index) => (row.dataset.index = index));
  const words = rows.map((row) => [...row.cells].map((cell) => cell.textContent).join(" ").toLowerCase());
  const search = Object.assign(document.createElement("input"), { type: "search", placeholder: "Search" });
  const more = Object.assign(document.createElement("button"), { className: "screen more" });
  const count = Object.assign(document.createElement("span"), { className: "quiet", role: "status" });
  let most = FIRST_ROWS;

  function show() {
    const wanted = search.value.toLowerCase().split(/\s+/);
    let found = 0;
    for (const row of rows) {
      const matches = wanted.every((word) => words[row.dataset.index].includes(word));
      // The class hides a row on the screen only: paper gets every row, whatever was searched for.
      const isFolded = !matches || ++found > most;
      for (const each of [row, row.detail]) each?.classList.toggle("folded", isFolded);
    }
    count.textContent = `${found < rows.length ? `${found.toLocaleString("en")} of ` : ""}${rows.length.toLocaleString("en")} rows`;
    more.textContent = `Show all ${found.toLocaleString("en")}`;
    more.hidden = found <= most;
  }

  function sortBy(heading) {
    const sign = heading.ariaSort === "ascending" ? -1 : 1;
    for (const other of heading.parentElement.cells) other.ariaSort = null;
    heading.ariaSort = sign > 0 ? "ascending" : "descending";
    const text = (row) => row.cells[heading.cellIndex].textContent.trim();
    const figure = (row) => parseFloat(text(row).replaceAll(",", ""));
    const compare = heading.classList.contains("number") ? (a, b) => figure(a) - figure(b) : (a, b) => byName(text(a), text(b));
    rows.sort((a, b) => !text(a) - !text(b) || sign * compare(a, b) || a.dataset.index - b.dataset.index);
    body.replaceChildren(...rows.flatMap((row) => (row.detail ? [row, row.detail] : [row])));
    show();
  }

  if (rows.length < SEARCHABLE_ROWS) return;
  for (const heading of listing.querySelectorAll("thead th")) {
    const button = document.createElement("button");
    button.append(...heading.childNodes);
    heading.append(button);
    button.addEventListener("click", () => sortBy(heading));
  }
  search.ariaLabel = `Search the table ${listing.ariaLabel}`;
  search.addEventListener("input", show);
  more.addEventListener("click", () => ((most = Infinity), show()));
  const bar = Object.assign(document.createElement("div"), { className: "screen search" });
  bar.append(search, count);
  listing.prepend(bar);
  listing.append(more);
  show();
}

document.querySelectorAll(".listing").forEach(enableListing);
