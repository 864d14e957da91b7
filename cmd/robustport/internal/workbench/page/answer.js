// Asking for the answer as the controls move, showing it, and what can be done with it.

// A request that is younger than this is left to finish before the next one is sent. If every
// move cancelled the request before it, nothing would be drawn until the dragging stopped.
const patienceMilliseconds = 200;

// inFlight is the one request whose answer may be shown.
let inFlight = null;
let nextTimer = null;
let requestCount = 0;
// solved is the last result, with the settings that gave it. Another level of it needs no solve.
let solved = null;

// ask asks for the answer to the controls as they stand.
function ask() {
  keepState();
  find("#result").ariaBusy = "true";
  const wait = inFlight ? inFlight.sentAt + patienceMilliseconds - performance.now() : 0;
  clearTimeout(nextTimer);
  nextTimer = setTimeout(send, wait);
}

async function send() {
  clearTimeout(nextTimer);
  nextTimer = null;
  inFlight?.controller.abort();
  const own = { controller: new AbortController(), sentAt: performance.now() };
  inFlight = own;

  const settings = currentSettings();
  const levels = frontierLevels();
  const key = JSON.stringify(settings);
  // Asking again for what is on show is how to see a file that has changed, so only a new level reuses the result.
  const canReuse = solved?.key === key && solved.level !== chosenLevel();
  const { pinned, shown } = state;
  const question = { settings, level: chosenLevel(), result: canReuse ? solved.result : "", pinned, colours: shown?.colours };
  const id = `${own.sentAt}-${++requestCount}`;
  const stop = followProgress(id, "Solving");
  const outcome = await post("page/answer", question, { signal: own.controller.signal, headers: { "Progress-Id": id } })
    .then(answer => ({ answer }), error => ({ error }));
  stop();
  if (inFlight !== own) return; // A newer request has taken its place.
  inFlight = null;

  if (outcome.answer) {
    solved = { key, levels, result: outcome.answer.result, level: outcome.answer.level };
    if (pinned === state.pinned && !outcome.answer.pinned) state.pinned = null;
    showAnswer(outcome.answer);
  }
  showProblem(outcome.error);
  if (nextTimer !== null) send();
  else find("#result").ariaBusy = "false";
}

function showAnswer(answer) {
  const box = find("#answer");
  const hadFocus = box.contains(document.activeElement);
  const wasOpen = findAll("details[open]", box).map(fold => fold.className);
  box.innerHTML = answer.html; // The server has escaped every name.
  for (const fold of findAll("details", box)) fold.open = wasOpen.includes(fold.className);
  if (hadFocus) find(".spots [aria-pressed=true]", box).focus({ preventScroll: true });

  find("#subject").textContent = answer.subject;
  find("#command").textContent = answer.command;
  find("#config").textContent = answer.config;
  find("#unpin").hidden = !answer.pinned;
  const names = find("#names");
  if (names.dataset.shown !== answer.names.join("\n")) {
    names.dataset.shown = answer.names.join("\n");
    names.replaceChildren(...answer.names.map(value => element("option", { value })));
  }
  state.shown = { result: answer.result, level: answer.level, colours: answer.colours };
  keepState();
  if (tablesAreUnread()) loadTables();
}

// showProblem says why there is no answer, marks the picture as old and the limits that clash. Without an error it clears these.
function showProblem(error) {
  const known = findAll("#answer .warnings li").map(item => item.textContent);
  const news = error?.failure?.warnings.filter(text => !known.includes(text)) ?? [];
  const lines = error ? [error.message, ...news] : [];
  Object.assign(find("#problem"), { hidden: !error, textContent: lines.map(capital).join("\n") });
  const hasPicture = find("#answer").childElementCount > 0;
  find("#old").hidden = !error || !hasPicture;
  find("#result").classList.toggle("old", Boolean(error));
  for (const button of findAll("#actions button")) button.disabled = Boolean(error) || !hasPicture;

  const clashing = error?.failure?.limits ?? [];
  const mark = (input, name) => { input.ariaInvalid = clashing.includes(name) ? "true" : null; };
  for (const slider of settingSliders) mark(slider.number, slider.name);
  for (const row of findAll("[data-table=limits] tbody tr")) {
    for (const input of findAll("input", row)) mark(input, find("input", row).value.trim());
  }
}

const capital = text => text.replace(/^the /, "The ");

function forgetAnswer() {
  inFlight?.controller.abort();
  clearTimeout(nextTimer);
  inFlight = nextTimer = solved = null;
  find("#answer").replaceChildren();
  showProblem();
}

// restoreAnswer draws the answer from before a reload, which stays as the old picture if the settings now fail.
async function restoreAnswer() {
  if (!state.shown) return;
  try {
    showAnswer(await post("page/answer", { ...state.shown, settings: currentSettings(), pinned: state.pinned }));
  } catch {
    // It is no longer kept, and the next answer says what is wrong.
  }
}

find("#answer").addEventListener("click", event => {
  const spot = event.target.closest(".spots button");
  // The points of an old picture may be of another kind of level.
  if (!spot || !solved || !levelSlider() || !find("#old").hidden) return;
  levelSlider().value = solved.levels[spot.dataset.level];
  ask();
});

onClick("#pin", () => {
  state.pinned = { result: state.shown.result, level: state.shown.level };
  toast("Pinned. Move a control to compare with this answer.");
  ask();
});

onClick("#unpin", () => {
  state.pinned = null;
  ask();
});

// The weights are those of the level on show. The workbook and the page have the whole frontier.
onClick("[data-download]", button => {
  const format = button.dataset.download;
  const path = `results/${state.shown.result}?format=${format}`;
  return format === "csv" ? download(`${path}&level=${state.shown.level}`, "weights.csv") : download(path, "portfolio." + format);
});

onClick("[data-opens]", button => find("#" + button.dataset.opens).showModal());
onClick("[data-closes]", button => button.closest("dialog").close());

onClick("[data-copy]", async button => {
  await navigator.clipboard.writeText(find("#" + button.dataset.copy).textContent);
  button.textContent = "Copied";
  setTimeout(() => { button.textContent = "Copy"; }, 2000);
});

find("#save form").addEventListener("submit", event => {
  event.preventDefault();
  find("#save").close();
  attempt(async () => {
    const query = new URLSearchParams({ level: state.shown.level, portfolio: find("#portfolio").value.trim() });
    const run = await post(`results/${state.shown.result}/store?${query}`);
    toast(`Saved as run ${run.run_id}, under ${run.portfolio}.`);
  });
});
