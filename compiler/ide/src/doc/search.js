// Searches NAMES for plain text, so that `<~>` and `.*` need no escaping. `?q=TEXT` opens a page with a search.
"use strict";

const MOST_SHOWN = 200;
const field = document.querySelector("header input");
const results = document.querySelector(".results");
const main = document.querySelector("main");

// Lower is better, and -1 is no match.
function rank([name, owners, , , summary], text) {
  const [lower, wanted] = [name.toLowerCase(), text.toLowerCase()];
  return [
    name === text || name.replace(/^(pre|post)_/, "") === text,
    lower === wanted,
    lower.startsWith(wanted),
    (owners + name).toLowerCase().includes(wanted),
    summary.toLowerCase().includes(wanted),
  ].indexOf(true);
}

function element(tag, text, className = "") {
  return Object.assign(document.createElement(tag), { textContent: text, className });
}

function row([name, owners, place, url, summary]) {
  const link = element("a", "");
  link.href = document.documentElement.dataset.top + url;
  link.append(element("code", owners + name), element("span", place, "remark"), element("span", summary));
  return link;
}

function search(text) {
  [main.hidden, results.hidden] = [text !== "", text === ""];
  const ranked = text === "" ? [] : NAMES.map((entry) => [rank(entry, text), entry]).filter(([rank]) => rank >= 0);
  ranked.sort((a, b) => a[0] - b[0] || a[1][0].length - b[1][0].length);
  const count = ["No match", "1 match"][ranked.length] ?? `${ranked.length} matches`;
  const heading = ranked.length > MOST_SHOWN ? `The first ${MOST_SHOWN} of ${count}` : count;
  results.replaceChildren(element("h1", heading), ...ranked.slice(0, MOST_SHOWN).map(([, entry]) => row(entry)));
}

function close() {
  field.value = "";
  search("");
}

field.addEventListener("input", () => search(field.value.trim()));
// A link into this page must find its target shown.
document.addEventListener("click", (event) => event.target.closest("a") && close());
document.addEventListener("keydown", (event) => {
  if (event.key === "Escape") {
    close();
  } else if (event.key === "Enter" && event.target === field) {
    results.querySelector("a")?.click();
  } else if (event.key === "/" && event.target !== field) {
    event.preventDefault();
    field.focus();
  }
});
field.value = new URLSearchParams(location.search).get("q") ?? "";
search(field.value.trim());
