// Sort a table by a click on a heading, and copy a command by a click on the button after it.

// The number that a cell starts with, or NaN.
function numberIn(text) {
  if (text === "best") return 0; // decibels behind the best
  return parseFloat(text.replace(/^[>~] ?|,/g, "").replace("inf", "Infinity"));
}

// The first click puts the best on top. Cells without a value stay last in either direction.
function sort(heading) {
  const body = heading.closest("table").tBodies[0];
  const descending = heading.ariaSort ? heading.ariaSort === "ascending" : heading.dataset.better === "higher";
  const numeric = heading.classList.contains("number");
  const text = (row) => row.cells[heading.cellIndex].textContent.trim();
  const hasValue = (row) => (numeric ? !Number.isNaN(numberIn(text(row))) : text(row) !== "");
  const compare = numeric
    ? (a, b) => numberIn(text(a)) - numberIn(text(b)) || 0
    : (a, b) => text(a).localeCompare(text(b), "en", { numeric: true });

  const rows = [...body.rows];
  const sorted = rows.filter(hasValue).sort((a, b) => (descending ? compare(b, a) : compare(a, b)));
  body.append(...sorted, ...rows.filter((row) => !hasValue(row)));
  for (const other of heading.parentElement.cells) other.ariaSort = null;
  heading.ariaSort = descending ? "descending" : "ascending";
}

// The command is also selected, for a browser that keeps its clipboard from the page.
function copy(button) {
  const command = button.previousElementSibling;
  getSelection().selectAllChildren(command);
  navigator.clipboard?.writeText(command.textContent).then(() => (button.textContent = "Copied"), () => {});
}

document.addEventListener("click", ({ target }) => {
  if (target.closest("th")) sort(target.closest("th"));
  if (target.matches(".copy")) copy(target);
});
