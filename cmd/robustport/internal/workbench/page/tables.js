// The limits and the views, edited in place. A row has the columns of its file, with numbers as fractions.

const tableColumns = {
  limits: { name: "name", numbers: ["min", "max"] },
  views: { name: "view", numbers: ["return", "confidence"] },
};

// A limit on a factor is an exposure. Every other number is shown in percent.
const isInPercent = (table, row) => table !== "limits" || !state.factors.includes(row.name);

// isComplete reports whether a row says something yet. One that is being typed is not sent.
function isComplete(table, row) {
  return table === "views"
    ? row.view && row.return != null
    : row.name && (row.min ?? row.max ?? row.min_position) != null;
}

// editedTables returns the settings that replace the files of the tables that were edited.
function editedTables() {
  const settings = {};
  for (const table of Object.keys(tableColumns).filter(name => state.edited[name])) {
    const rows = state.rows[table].filter(row => isComplete(table, row));
    settings[table] = rows.length ? rows : null;
  }
  return settings;
}

// markUnfinished shows which rows are no part of the answer yet.
function markUnfinished(table) {
  const box = find(`[data-table=${table}]`);
  findAll("tbody tr", box).forEach((line, k) => line.classList.toggle("unfinished", !isComplete(table, state.rows[table][k])));
  find(".note", box).hidden = find(".unfinished", box) === null;
}

function tableChanged(table) {
  state.edited[table] = true;
  markUnfinished(table);
  showFiles();
  ask();
}

function numberField(table, row, column) {
  const input = element("input", { type: "number", step: "any", placeholder: "–", ariaLabel: `${table}: ${column}` });
  const box = element("span", { className: "number" }, input);
  box.show = () => {
    box.classList.toggle("percent", isInPercent(table, row));
    showNumber(input, row[column], isInPercent(table, row));
  };
  input.addEventListener("input", () => {
    if (input.validity.badInput) return;
    row[column] = readNumber(input, isInPercent(table, row));
    tableChanged(table);
  });
  input.addEventListener("blur", box.show);
  box.show();
  return box;
}

function rowElement(table, row) {
  const columns = tableColumns[table];
  const numbers = columns.numbers.map(column => numberField(table, row, column));
  const name = element("input", { value: row[columns.name] ?? "", ariaLabel: `${table}: name`, spellcheck: false });
  name.setAttribute("list", "names");
  // Half a name is nobody's, so it counts only once it is finished.
  name.addEventListener("change", () => {
    row[columns.name] = name.value.trim();
    numbers.forEach(box => box.show());
    tableChanged(table);
  });
  const remove = element("button", { type: "button", className: "remove", ariaLabel: "Remove the row" }, "×");
  remove.addEventListener("click", () => {
    state.rows[table] = state.rows[table].filter(other => other !== row);
    showTables();
    find(`[data-table=${table}] > button`).focus();
    tableChanged(table);
  });
  return element("tr", {}, ...[name, ...numbers, remove].map(field => element("td", {}, field)));
}

function showTables() {
  for (const table of Object.keys(tableColumns)) {
    find(`[data-table=${table}] tbody`).replaceChildren(...state.rows[table].map(row => rowElement(table, row)));
    markUnfinished(table);
  }
}

// loadTables fills the tables that were not edited from their files.
async function loadTables() {
  // Until a file's rows are shown, an edit would drop them unseen.
  const unread = findAll("[data-table]").filter(box => !state.edited[box.dataset.table]);
  for (const box of unread) box.disabled = true;
  try {
    const read = await post("page/tables", currentSettings());
    state.factors = read.factors;
    for (const box of unread) {
      state.rows[box.dataset.table] = read[box.dataset.table];
      box.disabled = false;
    }
  } catch {
    // The answer fails for the same reason, and says so.
    for (const box of unread) state.rows[box.dataset.table] = [];
  }
  showTables();
}

const tablesAreUnread = () => find("[data-table]:disabled") !== null;

onClick("[data-table] > button", button => {
  const table = button.parentElement.dataset.table;
  state.rows[table].push(table === "views" ? { view: "", return: null, confidence: 0.5 } : { name: "", min: null, max: null });
  showTables();
  find("tbody tr:last-child input", button.parentElement).focus();
});
