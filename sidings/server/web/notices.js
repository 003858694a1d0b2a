// Short messages in a corner of the page. Screen readers read them out.

import { byId, el } from "./dom.js";

const SECONDS_SHOWN = 8;

/** Show a message, in place of the last. One of the tone "open" or "bad" stays until closed. */
export function notify(text, tone = "plain") {
  const close = () => notice.remove();
  const notice = el(
    "div",
    { class: `notice ${tone}` },
    el("p", {}, text.replace(/^[a-z]+ /, (word) => word[0].toUpperCase() + word.slice(1))),
    el("button", { type: "button", class: "quiet", "aria-label": "Close", onclick: close }, "×"),
  );
  byId("notices").replaceChildren(notice);
  if (tone === "plain") setTimeout(close, SECONDS_SHOWN * 1000);
}

/** Take away any warning or refusal, because a later step has gone well. */
export function clearBadNews() {
  byId("notices").querySelector(".bad, .open")?.remove();
}
