// A file input speaks the browser's language and names one file at most. This box speaks the page's, and names them all.
"use strict";
for (const box of document.querySelectorAll(".console-drop")) {
  const input = box.querySelector("[type=file]");
  const names = box.querySelector("ul");
  const show = () =>
    names.replaceChildren(
      ...Array.from(input.files, (file) => Object.assign(document.createElement("li"), { textContent: file.name })),
    );
  input.addEventListener("change", show);
  window.addEventListener("pageshow", show);
}
