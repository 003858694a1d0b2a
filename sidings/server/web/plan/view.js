// The plan view.

import { subscribe } from "../store.js";

/** Draw the plan in `section`, and keep it up to date. */
export function mount(section) {
  subscribe((now) => section.replaceChildren(now.summary?.headline ?? ""));
}
