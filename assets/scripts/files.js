// Files on their way in and out: uploads and downloads.

import { announcer } from "voterviz/announce.js";
import { ask } from "voterviz/bridge.js";
import { $ } from "voterviz/dom.js";
import { showNotice } from "voterviz/frame.js";
import { bytesOf } from "voterviz/wire.js";

const CHUNK_BYTES = 1 << 18; // small enough for a slow line to answer often

/** @type {File} */
let upload;

/** @param {{ figures: { key: string, title: string }[], tables: string[], python: string }} offer */
export function offerExports({ figures, tables, python }) {
  $("#python").textContent = python;
  $("#further-tables").replaceChildren(...tables.map(tableButton));
  $("#figures").replaceChildren(...figures.map(figureRow));
  if (!$("#export").open) $("#export").showModal();
}

/** @param {string} name */
function tableButton(name) {
  const button = Object.assign(document.createElement("button"), { className: "chip" });
  button.textContent = `CSV of ${name}`;
  Object.assign(button.dataset, { action: "download", value: `${name}.csv` });
  return button;
}

/** @param {{ key: string, title: string }} figure */
function figureRow({ key, title }) {
  const row = document.createElement("li");
  row.innerHTML = `<span>${title}</span>`; // escaped by the server
  const name = row.textContent;
  for (const format of ["png", "svg"]) {
    const button = Object.assign(document.createElement("button"), { className: "chip" });
    button.textContent = format.toUpperCase();
    button.ariaLabel = `${name} as ${button.textContent}`;
    Object.assign(button.dataset, { action: "download", value: `${key}.${format}` });
    row.append(button);
  }
  return row;
}

/** @param {{ name: string, data: string }} file */
export function download({ name, data }) {
  const href = URL.createObjectURL(new Blob([bytesOf(data)]));
  Object.assign(document.createElement("a"), { href, download: name }).click();
  announcer(document.body)(`Downloading ${name}.`);
  setTimeout(() => URL.revokeObjectURL(href), 60_000);
}

/** @param {number} offset */
export function sendChunk(offset) {
  const { name, size } = upload;
  const reader = new FileReader();
  reader.onload = () => ask("upload", { name, size, offset, data: String(reader.result).split(",")[1] ?? "" });
  reader.onerror = () => showNotice({ text: `${name} cannot be read. Choose a file.`, kind: "error" });
  reader.readAsDataURL(upload.slice(offset, offset + CHUNK_BYTES));
}

/** @param {File | undefined} file */
function sendFile(file) {
  if (!file) return;
  upload = file;
  sendChunk(0);
}

$("#file").addEventListener("change", () => {
  sendFile($("#file").files[0]);
  $("#file").value = ""; // so that the same file can be chosen again
});
document.addEventListener("dragover", (event) => event.preventDefault());
document.addEventListener("drop", (event) => {
  event.preventDefault();
  sendFile(event.dataTransfer?.files[0]);
});
