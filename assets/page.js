// The frame round the widgets: the header, notices, dialogs, keys and files.
// Any element with a data-action is a request: handled here if it is in `local`, else by the server.

const root = document.documentElement;
const $ = (selector) => document.querySelector(selector);
const CHUNK_BYTES = 1 << 20;
const COMMANDS = { r: "Run", p: "Pause", " ": "Toggle", s: "Step", b: "Replay", n: "New seed" };
const TOGGLES = { f: "projector", d: "theme", c: "controls", l: "lessons", "?": "help" };

let bridge = null; // the server's model
let upload = null;
let copied = null;
let goingBack = false; // from the Back button until the next click or key
const early = []; // requests made before the server has answered

function ask(action, value = "") {
  if (!bridge) early.push([action, value]);
  else if ($("#offline").hidden) bridge.send_msg({ action, value });
}

const local = {
  lessons: () => ask("lesson", root.dataset.lesson ? "" : "all"),
  theme: () => ask("theme", root.dataset.theme === "dark" ? "light" : "dark"),
  projector: () => ask("projector", !root.dataset.projector),
  controls: () => showControls(root.dataset.controls !== "shown"),
  help: () => $("#help").showModal(),
  open: () => $("#file").click(),
  "copy-link": () => copy(location.href).then(() => ask("copied")),
  "copy-python": () => copy($("#python").textContent),
};

const fromServer = {
  offer({ figures, python }) {
    $("#python").textContent = python;
    $("#figures").replaceChildren(...figures.map(figureRow));
    if (!$("#export").open) $("#export").showModal();
  },
  download({ name, data }) {
    const bytes = Uint8Array.from(atob(data), (letter) => letter.charCodeAt(0));
    const href = URL.createObjectURL(new Blob([bytes]));
    Object.assign(document.createElement("a"), { href, download: name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  },
  link({ query }) {
    const link = new URL(`?${query}`, location).href;
    if (link !== copied) copy(link);
  },
  lesson: ({ stage }) => showLessonStage(stage),
  "send-more": ({ offset }) => sendChunk(offset),
  "show-controls": () => showControls(true),
};

function figureRow({ key, title }) {
  const row = document.createElement("li");
  row.innerHTML = `<span>${title}</span>`; // escaped by the server
  for (const format of ["png", "svg"]) {
    const button = Object.assign(document.createElement("button"), { className: "chip" });
    button.textContent = format.toUpperCase();
    button.ariaLabel = `${row.firstChild.textContent} as ${button.textContent}`;
    Object.assign(button.dataset, { action: "download", value: `${key}.${format}` });
    row.append(button);
  }
  return row;
}

async function copy(text) {
  copied = text;
  try {
    await navigator.clipboard.writeText(text);
  } catch {
    // A course server on plain http has no clipboard API.
    const box = Object.assign(document.createElement("textarea"), { value: text });
    ($("dialog[open]") ?? document.body).append(box);
    box.select();
    document.execCommand("copy");
    box.remove();
  }
}

function sendFile(file) {
  upload = file;
  if (file) sendChunk(0);
}

function sendChunk(offset) {
  const { name, size } = upload;
  const reader = new FileReader();
  reader.onload = () => ask("upload", { name, size, offset, data: reader.result.split(",")[1] ?? "" });
  reader.onerror = () => showNotice({ text: `${name} cannot be read. Choose a file.`, kind: "error" });
  reader.readAsDataURL(upload.slice(offset, offset + CHUNK_BYTES));
}

function showControls(shown) {
  root.dataset.controls = shown ? "shown" : "folded";
  $("[data-action=controls]").ariaPressed = shown;
}

const isPhone = () => innerWidth <= 860;
const hasRoomForControls = () => !root.dataset.lesson && !root.dataset.projector && !isPhone();

function showFrame({ tab, lesson, theme, projector }) {
  const hadRoom = hasRoomForControls();
  if (lesson) voterviz.loadMath();
  if (lesson !== root.dataset.lesson) $("#lesson").scrollTop = 0;
  Object.assign(root.dataset, { lesson, projector, theme: theme ?? root.dataset.theme });
  if (hadRoom !== hasRoomForControls()) showControls(!hadRoom);
  for (const button of document.querySelectorAll("nav button")) {
    button.ariaCurrent = button.dataset.value === tab;
  }
  $("nav [aria-current=true]").scrollIntoView({ block: "nearest", inline: "nearest" });
  $("[data-action=lessons]").ariaPressed = Boolean(lesson);
  $("[data-action=projector]").ariaPressed = Boolean(projector);
  $("[data-action=theme]").ariaPressed = root.dataset.theme === "dark";
}

let fading;
function showNotice({ text, kind, remedy }) {
  clearTimeout(fading);
  Object.assign($("#notice"), { hidden: !text, className: `notice ${kind}` });
  $("#notice p").textContent = text ?? "";
  Object.assign($("#notice .chip"), { hidden: !remedy, textContent: remedy ?? "" });
  if (kind === "error") $("#export").close();
  if (kind === "info" && !text.endsWith("…")) {
    fading = setTimeout(() => ($("#notice").hidden = true), 3000 + 40 * text.length);
  }
}

// Bokeh's own reconnection fails if the line was cut in the middle of a message. So wait for the
// server, and load the page again on the same session. If that has gone, the URL has the settings.
async function comeBack() {
  $("#offline").hidden = false;
  let reply = null;
  while (!reply || reply.status >= 500) {
    await new Promise((wake) => setTimeout(wake, 500 + 2000 * Math.random())); // not all at once
    reply = await fetch("liveness", { signal: AbortSignal.timeout(5000) }).catch(() => null);
  }
  const { session, expires } = bridge.frame;
  const ticket = Date.now() / 1000 < expires - 60 ? `&bokeh-session-id=${session}` : "";
  location.replace(`?${bridge.query}${ticket}`);
}

Object.assign(window.voterviz, {
  connect(model) {
    bridge = model;
    Bokeh.documents[0].on_event("connection_lost", comeBack);
    $("#loading").hidden = true;
    const mirrors = {
      frame: showFrame,
      notice: showNotice,
      query: showQuery,
    };
    for (const [name, show] of Object.entries(mirrors)) {
      show(model[name]);
      model.on(name, () => show(model[name]));
    }
    model.on("msg:custom", (message) => fromServer[message.event](message));
    ask("hello", root.dataset.theme === "dark");
    for (const request of early.splice(0)) ask(...request);
  },
});

const viewsOf = (css) => [...Bokeh.index.all_views()].filter((v) => v.model.css_classes?.includes(css));
const visibleBoard = () => viewsOf("board").find((view) => view.el.offsetParent)?.el;

// The plots take what height is left under the toolbar, the read-outs and any notes.
function fitPlots() {
  const board = bridge && visibleBoard();
  if (!board) return;
  root.style.setProperty("--above", `${Math.round(board.getBoundingClientRect().top + scrollY)}px`);
}
new ResizeObserver(() => requestAnimationFrame(fitPlots)).observe($("main"));

function showLessonStage(stage) {
  const lesson = viewsOf("lesson")[0]?.shadow_el.querySelector("article");
  if (!lesson) return;
  if (stage === "started" && !lesson.classList.contains("started")) {
    for (const outcome of lesson.querySelectorAll(".outcome")) outcome.open = true;
    const top = lesson.querySelector(isPhone() ? ".outcome" : ".guess");
    if (top) $("#lesson").scrollBy({ top: top.getBoundingClientRect().top - $("#lesson").getBoundingClientRect().top - 12 });
  }
  const isNews = stage === "started" || !lesson.classList.contains(stage);
  if (isNews && isPhone()) visibleBoard()?.scrollIntoView(); // clear of the lesson
  lesson.classList.add(stage);
}

function showQuery(query) {
  const [old, now] = [location.search, query].map((text) => new URLSearchParams(text));
  const hasMoved = old.has("tab") && ["tab", "lesson"].some((key) => old.get(key) !== now.get(key));
  history[hasMoved && !goingBack ? "pushState" : "replaceState"](null, "", `?${query}`);
}

addEventListener("popstate", () => {
  const wanted = new URLSearchParams(location.search);
  goingBack = true;
  ask("tab", wanted.get("tab"));
  ask("lesson-text", wanted.get("lesson") ?? "");
});

document.addEventListener("click", (event) => {
  goingBack = false;
  // After a click with the mouse, Space should run or pause, not press the same button again.
  if (event.detail) event.composedPath().find((element) => element.matches?.(".bk-btn"))?.blur();
  const button = event.composedPath().find((element) => element.dataset?.action);
  if (!button) return;
  const { action, value } = button.dataset;
  if (action in local) return local[action]();
  if (action === "dismiss") $("#notice").hidden = true;
  if (["experiment", "example", "lesson"].includes(action)) {
    if (isPhone()) showControls(false);
    scrollTo({ top: 0 });
  }
  ask(action, value);
});

document.addEventListener("keydown", (event) => {
  const target = event.composedPath()[0];
  const key = event.key.toLowerCase();
  goingBack = false;
  const typing = target.matches?.("input:not([type=radio], [type=checkbox]), select, textarea");
  const pressing = key === " " && target.matches?.("button, summary, input, a");
  const modified = event.ctrlKey || event.metaKey || event.altKey;
  if (typing || pressing || modified || $("dialog[open]") || !$("#shortcuts").checked) return;
  if (key in COMMANDS) ask("command", COMMANDS[key]);
  else if (key in TOGGLES) local[TOGGLES[key]]();
  else return;
  event.preventDefault();
});

$("#file").addEventListener("change", ({ target }) => {
  sendFile(target.files[0]);
  target.value = ""; // so that the same file can be chosen again
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  sendFile(event.dataTransfer.files[0]);
});
showControls(hasRoomForControls());
