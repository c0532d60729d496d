// A double click would issue two notes, or use a guarantee twice.
"use strict";
document.addEventListener("submit", (event) => {
  if (event.target.matches("[data-once]")) event.target.querySelector("[type=submit]").disabled = true;
});
