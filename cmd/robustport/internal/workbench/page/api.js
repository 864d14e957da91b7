// Requests to the server.

// request returns a response that is a success. Otherwise it throws, with the server's account in error.failure.
async function request(path, { headers, ...options } = {}) {
  let response;
  try {
    response = await fetch("/api/" + path, { ...options, headers: { Authorization: "Bearer " + token, ...headers } });
  } catch {
    throw new Error("The server does not answer. Is robustport serve still running?");
  }
  if (!response.ok) {
    const failure = await response.json();
    throw Object.assign(new Error(failure.error), { failure });
  }
  return response;
}

async function get(path) {
  return (await request(path)).json();
}

async function post(path, body, options) {
  return (await request(path, { method: "POST", body: JSON.stringify(body), ...options })).json();
}

// upload returns the handle by which a setting can name a file.
async function upload(file) {
  const response = await request("uploads?name=" + encodeURIComponent(file.name), { method: "POST", body: file });
  return (await response.json()).upload;
}

async function download(path, name) {
  const href = URL.createObjectURL(await (await request(path)).blob());
  element("a", { href, download: name }).click();
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

// Work that ends sooner than this shows no progress, which would only flicker.
const slowMilliseconds = 300;
let progressOwner;

// followProgress shows how some work stands once it is slow, until the function that it returns is called.
function followProgress(id, label) {
  const box = find("#progress");
  const bar = find("progress", box);
  progressOwner = id;
  const show = ({ done, total, nodes }) => {
    if (progressOwner !== id) return;
    box.hidden = false;
    find("#result").classList.add("working");
    if (total) Object.assign(bar, { max: total, value: done });
    else bar.removeAttribute("value");
    find("span", box).textContent = label + (total ? `: ${done} of ${total}` : "") + (nodes ? `, ${nodes} branches` : "");
  };
  const timer = setInterval(() => get("progress/" + id).then(show, () => show({})), slowMilliseconds);
  return () => {
    clearInterval(timer);
    if (progressOwner !== id) return;
    progressOwner = null;
    box.hidden = true;
    find("#result").classList.remove("working");
  };
}
