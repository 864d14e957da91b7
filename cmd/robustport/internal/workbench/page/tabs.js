// The tabs, and the start of the page. Every tab but the first only reads.

const fragments = {
  data: () => post("page/data", currentSettings()),
  runs: () => get("page/runs"),
  night: () => get("page/night"),
};

let tabCount = 0;

// showTab shows a tab, or a stored run that was opened from it.
async function showTab(tab, run = null) {
  Object.assign(state, { tab, run });
  keepState();
  for (const button of findAll("[data-tab]")) button.ariaCurrent = button.dataset.tab === tab ? "page" : null;
  find("#explore").hidden = tab !== "explore";
  find("#other").hidden = tab === "explore";
  find("#run-actions").hidden = run === null;
  const own = ++tabCount;
  if (tab === "explore") return;

  const box = find("#fragment");
  const say = text => box.replaceChildren(element("p", { className: "summary" }, text));
  if (tab === "data" && !hasData()) return say("There is no data yet. Drop a file on the page.");
  say("Loading…");
  try {
    const fragment = await (run === null ? fragments[tab]() : get("page/runs/" + run));
    if (own === tabCount) showFragment(box, fragment);
  } catch (error) {
    if (own === tabCount) say(error.message);
  }
}

function showFragment(box, { html, runs = [] }) {
  box.innerHTML = html; // The server has escaped every name.
  enableMenus(box);
  const heads = findAll("tbody th", box);
  runs.forEach((run, row) => {
    const open = element("button", { type: "button", className: "link" }, heads[row].textContent);
    open.addEventListener("click", () => {
      showTab(state.tab, run);
      find("#back").focus();
    });
    heads[row].replaceChildren(open);
  });
}

onClick("[data-tab]", button => showTab(button.dataset.tab));
onClick("#back", () => showTab(state.tab));
onClick("[data-report]", button => {
  const format = button.dataset.report;
  return download(`runs/${state.run}?format=${format}`, `run-${state.run}.${format}`);
});

showFiles();
showControls();
showTables();
showProblem();
showTab(state.tab, state.run);
restoreAnswer().then(showInputs);
