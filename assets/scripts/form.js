// The settings. Python defines and checks them; this only carries their values to and fro.

import { ask } from "voterviz/bridge.js";
import { $, $$, adjust } from "voterviz/dom.js";

/** @type {Element | null} */
let beingEdited = null; // typed in or dragged, and not yet sent

/** @param {FormView} form @param {FileView} file */
export function showForm({ values, invalid, advanced, beyond }, file) {
  for (const field of $$("[data-setting]")) {
    const name = field.dataset.setting;
    field.hidden = !(name in values);
    if (!field.hidden) showValue(field, values[name], invalid[name]);
  }
  adjust($("#advanced"), { textContent: advanced });
  adjust($("#beyond"), { textContent: beyond });
  adjust($("#own-file"), { hidden: !values.network?.includes("Your own file…") });
  adjust($(".file-name"), { textContent: file.name, hidden: !file.name });
  for (const field of $$("[data-option]")) showValue(field, file.options[field.dataset.option] ?? "");
}

/** @param {Element} field @param {any} value @param {string} complaint What is wrong with it. */
function showValue(field, value, complaint = "") {
  adjust($(".complaint", field), { textContent: complaint });
  for (const input of $$("input, select", field)) {
    if (input === beingEdited) continue;
    if (input.type === "checkbox") input.checked = value.includes(input.value);
    else adjust(input, { value, ariaInvalid: String(Boolean(complaint)) });
    // A link may give a value that is past the slider's ends, or between its steps.
    if (input.type === "range") $(".reading", field).textContent = input.ariaValueText = value;
  }
}

/** @param {Element} button */
export function fold(button, open = button.ariaExpanded !== "true") {
  button.ariaExpanded = String(open);
}

$(".columns").addEventListener("input", (/** @type {any} */ { target }) => {
  beingEdited = target;
  const reading = $(":scope > .reading", target.parentElement);
  if (reading) reading.textContent = target.ariaValueText = target.value;
});

$(".columns").addEventListener("focusout", () => (beingEdited = null));

$(".columns").addEventListener("change", (/** @type {any} */ { target }) => {
  beingEdited = null;
  const field = target.closest(".field");
  if (!field) return;
  const { setting, option } = field.dataset;
  const value = target.type === "checkbox" ? $$(":checked", field).map((box) => box.value) : target.value;
  if (setting) ask("edit", [setting, value]);
  else ask("reading-option", [option, value.trim()]);
});
