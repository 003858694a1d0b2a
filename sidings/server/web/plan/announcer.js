// Tells screen readers what the charts show to the eye.

import { el } from "../dom.js";

export const announcer = el("p", {
  class: "plan-unseen",
  "aria-live": "polite",
  "aria-atomic": "true",
});

export function announce(text) {
  announcer.textContent = text;
}
