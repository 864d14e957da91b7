// The state of the page. It lives in the tab's storage, so a reload keeps it.

const find = (selector, within = document) => within.querySelector(selector);
const findAll = (selector, within = document) => [...within.querySelectorAll(selector)];

const token = new URLSearchParams(location.search).get("token");

const freshState = () => ({
  tab: "explore",
  // The stored run that is open in that tab, if any.
  run: null,
  // Config keys that override the command line. Null restores a default.
  settings: {},
  // How the risk level is given, and its value for each way.
  levelKind: null,
  levels: {},
  // The rows of the limits and the views. A table that is edited replaces its file.
  rows: { limits: [], views: [] },
  edited: { limits: false, views: false },
  factors: [],
  isSample: false,
  // The result and level of the answer on show, and of the pinned one.
  shown: null,
  pinned: null,
});

// Another server on the same port has other uploads and results, and another token.
let state = JSON.parse(sessionStorage.getItem(token)) ?? freshState();

function keepState() {
  sessionStorage.setItem(token, JSON.stringify(state));
}

// tidy drops the noise that scaling leaves, as in 0.07 * 100.
const tidy = number => Number(number.toPrecision(14));

// showNumber and readNumber move a number, or null, to and from a field that may be in percent.
function showNumber(input, value, inPercent) {
  input.value = value == null ? "" : tidy(value * (inPercent ? 100 : 1));
}

function readNumber(input, inPercent) {
  return input.value === "" ? null : tidy(input.valueAsNumber / (inPercent ? 100 : 1));
}

// A number field may drop a decimal comma, and so make 125 of 12,5.
addEventListener("beforeinput", event => {
  if (event.target.type === "number" && event.data?.includes(",")) {
    event.preventDefault();
    document.execCommand("insertText", false, event.data.replaceAll(",", "."));
  }
});

// element makes an element. Text is only ever given as a property, so it stays text.
function element(tag, properties = {}, ...children) {
  const made = Object.assign(document.createElement(tag), properties);
  made.append(...children);
  return made;
}

let toastTimer;

function toast(text) {
  find("#toast").textContent = text;
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => { find("#toast").textContent = ""; }, 6000);
}

// onClick calls an action for each element that matches, and tells the user if it fails.
function onClick(selector, action) {
  for (const target of findAll(selector)) {
    target.addEventListener("click", () => attempt(() => action(target)));
  }
}

async function attempt(action) {
  try {
    await action();
  } catch (error) {
    toast(error.message);
  }
}
