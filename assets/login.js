// The door's page. It says where a login cannot be kept, and in a frame it leaves the host in peace.
// A block, and no module, so that it runs on old phones and again when the page is written anew.
{
  const isFramed = window !== top;
  const isSecure = location.protocol === "https:";
  const entered = document.currentScript.dataset.entered;
  const form = document.querySelector("form");
  const excuse = document.querySelector("#no-cookies");

  /** This page's address, with or without the mark of having just given the password. */
  const here = (...marks) => {
    const url = new URL(location.href);
    const pairs = url.search.slice(1).split("&");
    url.search = [...pairs.filter((pair) => pair && pair !== entered), ...marks].join("&");
    return url.href;
  };

  /** Tries the two kinds that server/door.py sets, so that nobody types the password in vain. */
  const keepsCookies = () => {
    const probe = `voterviz-probe=${Math.random()}`;
    try {
      document.cookie = `${probe}; Max-Age=5; SameSite=Lax`;
      if (isSecure) document.cookie = `${probe}; Max-Age=5; SameSite=None; Secure; Partitioned`;
      return document.cookie.includes(probe);
    } catch {
      return false;
    }
  };

  const explain = () => {
    let why = isSecure ? "frame" : "http";
    if (!isFramed) why = "tab";
    if (window.origin === "null") why = "sandbox";
    for (const reason of excuse.querySelectorAll("[data-why]")) reason.hidden = reason.dataset.why !== why;
    const link = excuse.querySelector("a");
    link.href = excuse.querySelector("code").textContent = here();
    if (why === "tab") Object.assign(link, { target: "", textContent: "Try again" });
    excuse.querySelector("[data-address]").hidden = why === "tab";
    form.hidden = true;
    excuse.hidden = false;
    history.replaceState(null, "", here()); // so that reloading tries afresh
  };

  /** A form that is sent in the usual way would add a step to the host's Back button. */
  const sendInPlace = async (event) => {
    event.preventDefault();
    if (!form.reportValidity()) return;
    const fields = new URLSearchParams(new FormData(form));
    if (form.method === "get") return location.replace(`${form.action}?${fields}`);
    const answer = await fetch(here(), { method: "POST", body: fields, redirect: "manual" }).catch(
      () => null,
    );
    if (!answer) return form.submit(); // the browser then says what is wrong with the network
    if (answer.type === "opaqueredirect") return location.replace(here(entered));
    document.write(await answer.text());
    document.close();
  };

  if (excuse && (!excuse.hidden || !keepsCookies())) {
    explain();
  } else if (form) {
    if (isFramed) form.querySelector("button").addEventListener("click", sendInPlace);
    // A frame must not take the keyboard from its host, nor scroll it, unless it is already in use.
    if (!isFramed || document.hasFocus()) form.querySelector("input").focus({ preventScroll: true });
  }
}
