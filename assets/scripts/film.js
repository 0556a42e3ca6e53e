// The export dialog's film: what it would show, and how far the server has got with it.

import { announcer } from "voterviz/announce.js";
import { $, $$ } from "voterviz/dom.js";

const announce = announcer(document.body);

/** @param {FilmView} film */
export function showFilm({ offer, hasMp4, percent }) {
  const isBusy = percent !== null;
  const [bar, stop] = [$("#film progress"), $("#film [data-action=stop-film]")];
  const buttons = $$("#film [data-action=film]");
  if (isBusy && bar.hidden) announce("Making the film. It downloads when it is ready.");
  if (!isBusy && document.activeElement === stop) buttons[0].focus();
  $("#film").hidden = !offer && !isBusy;
  $("#film-about").textContent = isBusy ? `${percent} %` : offer;
  bar.value = percent ?? 0;
  bar.hidden = stop.hidden = !isBusy;
  for (const button of buttons) button.ariaDisabled = String(isBusy); // so that it keeps the focus
  $("#film [data-value=mp4]").disabled = !hasMp4;
  $("#film-no-mp4").hidden = hasMp4;
}
