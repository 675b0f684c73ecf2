// A click on a heading sorts by that column, and a second click reverses. Cells without a value stay last.
const byText = new Intl.Collator("en", { numeric: true }).compare;

function sortBy(heading) {
  const table = heading.closest("table");
  const isNumber = heading.classList.contains("number");
  const sign = heading.getAttribute("aria-sort") === "ascending" ? -1 : 1;
  const rows = [...table.tBodies[0].rows].map((row) => {
    const text = row.cells[heading.cellIndex].textContent;
    const key = isNumber ? parseFloat(text.replaceAll(",", "").replace("−", "-")) : text;
    return { row, key, empty: isNumber ? Number.isNaN(key) : text === "" };
  });
  rows.sort((a, b) => (a.empty || b.empty ? a.empty - b.empty : sign * (isNumber ? a.key - b.key : byText(a.key, b.key))));
  table.tBodies[0].append(...rows.map(({ row }) => row));
  table.querySelector("[aria-sort]")?.removeAttribute("aria-sort");
  heading.setAttribute("aria-sort", sign > 0 ? "ascending" : "descending");
}

for (const button of document.querySelectorAll(".sortable th button")) {
  button.parentElement.addEventListener("click", () => sortBy(button.parentElement));
}
