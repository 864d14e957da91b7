// Choosing, dropping and removing files.

const fileControl = name => find(`[data-file="${name}"]`);

// fileName returns what a setting's files are called, or nothing if it has none.
function fileName(name) {
  if (state.edited[name]) return "edited here";
  if (!(name in state.settings)) return fileControl(name)?.dataset.given ?? "";
  const handles = [state.settings[name] ?? []].flat();
  return handles.map(handle => handle.slice(handle.indexOf("/") + 1)).join(", ");
}

const hasData = () => fileName("data") !== "";

function showFiles() {
  for (const box of findAll("[data-file]")) {
    const name = fileName(box.dataset.file);
    Object.assign(find(".link", box), { textContent: name || "Choose", title: name });
    find(".remove", box).disabled = name === "" || box.dataset.file === "data";
  }
  find("#welcome").hidden = hasData();
  find("#explore").classList.toggle("empty", !hasData());
}

// showInputs shows every control as the state has it, and asks for the answer.
async function showInputs() {
  showFiles();
  showControls();
  showTables();
  keepState();
  if (!hasData()) return;
  const stop = followProgress("files", "Reading");
  await loadTables();
  stop();
  ask();
}

function setFile(name, handles) {
  state.settings[name] = handles;
  if (name in state.edited) state.edited[name] = false;
  return showInputs();
}

async function addFiles(name, files) {
  if (files.length === 0) return;
  const stop = followProgress("files", "Reading");
  const handles = [];
  try {
    for (const file of files) handles.push(await upload(file));
  } finally {
    stop();
  }
  // The sample's limits and holdings name assets that other data will not have.
  if (name === "data" && state.isSample) state = freshState();
  await setFile(name, handles);
  showTab("explore");
}

onClick("[data-choose]", button => find("input", fileControl(button.dataset.choose)).click());
onClick("[data-file] .remove", button => setFile(button.parentElement.dataset.file, null));

for (const input of findAll("[data-file] input")) {
  input.addEventListener("change", () => {
    const files = [...input.files];
    input.value = ""; // so that the same file can be chosen again once it has been edited
    attempt(() => addFiles(input.parentElement.dataset.file, files));
  });
}

onClick("#sample", async () => {
  state = { ...freshState(), settings: await post("page/sample"), isSample: true };
  await showInputs();
});

onClick("#reset", () => {
  state = freshState();
  forgetAnswer();
  return showInputs();
});

// A file that is dropped on a file's row is for that setting, and anywhere else it is the data.
addEventListener("dragover", event => {
  if (!event.dataTransfer.types.includes("Files")) return;
  event.preventDefault();
  document.body.classList.add("dropping");
});
addEventListener("dragleave", () => document.body.classList.remove("dropping"));
addEventListener("drop", event => {
  const files = [...event.dataTransfer.files];
  if (files.length === 0) return;
  event.preventDefault();
  document.body.classList.remove("dropping");
  const name = event.target.closest?.("[data-file]")?.dataset.file ?? "data";
  attempt(() => addFiles(name, files));
});
