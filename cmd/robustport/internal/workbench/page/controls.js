// The sliders and the menus, and the settings that they come to.

// Slider joins a range and a number field. Its value is kept under its name in the object that values() returns.
class Slider {
  constructor(box, values) {
    this.box = box;
    this.values = values;
    this.name = box.dataset.name;
    this.range = find("[type=range]", box);
    this.number = find("[type=number]", box);
    this.inPercent = "percent" in box.dataset;
    this.range.addEventListener("input", () => this.drag());
    this.number.addEventListener("input", () => this.type());
    // A field that is left empty, or with no number in it, goes back to the value in force.
    this.number.addEventListener("blur", () => this.show());
  }

  get value() {
    if (this.name in this.values()) return this.values()[this.name];
    return this.box.dataset.given === "" ? null : Number(this.box.dataset.given);
  }

  set value(value) {
    this.values()[this.name] = value;
    this.show();
  }

  get canBeNone() {
    return "noneAtMax" in this.box.dataset;
  }

  get applies() {
    const { needsFile, needsSet } = this.box.dataset;
    return (!needsFile || fileName(needsFile) !== "") && (!needsSet || chosenSet() === needsSet);
  }

  drag() {
    const isLifted = this.canBeNone && this.range.value === this.range.max;
    this.value = isLifted ? null : this.range.valueAsNumber;
    ask();
  }

  type() {
    const value = readNumber(this.number, this.inPercent);
    if (this.number.validity.badInput || value === null && !this.canBeNone) return;
    this.values()[this.name] = value;
    this.showRange();
    ask();
  }

  show() {
    this.box.hidden = !this.applies;
    showNumber(this.number, this.value, this.inPercent);
    this.showRange();
  }

  showRange() {
    this.range.value = this.value ?? this.range.max;
    this.range.ariaValueText = this.value === null ? "none" : this.number.value + (this.inPercent ? "%" : "");
  }
}

const levelSliders = findAll("[data-kind] .slider").map(box => new Slider(box, () => state.levels));
const settingSliders = findAll("fieldset > .slider").map(box => new Slider(box, () => state.settings));
const levelMenu = find("#level-kind");
const givenLevelKind = (find("option[selected]", levelMenu) ?? levelMenu.options[0]).value;

const levelKind = () => state.levelKind ?? givenLevelKind;
const levelSlider = () => levelSliders.find(slider => slider.name === levelKind());
const chosenSet = () => state.settings.set ?? find("[data-menu=set] option").textContent;

// frontierLevels returns the levels to solve at, from the boldest, with the slider's among them.
function frontierLevels() {
  const slider = levelSlider();
  if (!slider) return [];
  const grid = JSON.parse(slider.box.parentElement.dataset.grid);
  const direction = slider.name === "breach-rate" ? -1 : 1;
  return [...new Set([...grid, slider.value].map(tidy))].sort((a, b) => direction * (a - b));
}

// chosenLevel returns the place of the slider's level among those.
function chosenLevel() {
  return levelSlider() ? frontierLevels().indexOf(tidy(levelSlider().value)) : 0;
}

// currentSettings returns the config keys that the page stands for.
function currentSettings() {
  const settings = { ...state.settings, ...editedTables() };
  for (const slider of settingSliders) {
    if (!slider.applies) settings[slider.name] = null;
    else if (slider.box.dataset.needsSet) settings[slider.name] = slider.value;
  }
  settings[levelKind()] = levelSlider() ? frontierLevels() : true;
  return settings;
}

function showControls() {
  levelMenu.value = levelKind();
  for (const box of findAll("[data-kind]")) box.hidden = box.dataset.kind !== levelKind();
  for (const menu of findAll("[data-menu]")) menu.value = state.settings[menu.dataset.menu] ?? "";
  for (const slider of [...levelSliders, ...settingSliders]) slider.show();
}

levelMenu.addEventListener("change", () => {
  state.levelKind = levelMenu.value;
  showControls();
  ask();
});

for (const menu of findAll("[data-menu]")) {
  menu.addEventListener("change", () => {
    if (menu.value === "") delete state.settings[menu.dataset.menu];
    else state.settings[menu.dataset.menu] = menu.value;
    showControls();
    ask();
  });
}

find("#controls").addEventListener("submit", event => event.preventDefault());
