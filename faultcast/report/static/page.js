// The search box, the lists of bugs, and how old the data is on the day when the page is read.
"use strict";

document.querySelector("input[type=search]")?.addEventListener("input", (event) => {
  const words = event.target.value.toLowerCase().split(/\s+/);
  for (const row of document.querySelectorAll("tr[data-name]")) {
    const name = row.dataset.name.toLowerCase();
    row.hidden = !words.every((word) => name.includes(word));
    // A match that is folded away would look like none.
    if (!row.hidden && event.target.value) row.closest("details")?.setAttribute("open", "");
  }
});

for (const time of document.querySelectorAll("time")) {
  const days = Math.floor((Date.now() - Date.parse(time.dateTime)) / 86400000);
  if (days < 2) continue;
  const age = document.createElement("mark");
  age.textContent = days < 730 ? `${days} days ago` : `${Math.floor(days / 365.25)} years ago`;
  time.append(", ", age);
}

// A link to a list of bugs unfolds it.
function unfold() {
  const list = document.getElementById(location.hash.slice(1))?.closest("details");
  if (!list) return;
  list.open = true;
  list.scrollIntoView();
}
addEventListener("hashchange", unfold);
addEventListener("load", unfold);
