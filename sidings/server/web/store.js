// The page's link to the server. The server holds the state; this keeps its latest snapshot.

import { byId } from "./dom.js";
import { clearBadNews, notify } from "./notices.js";

const SECONDS_BETWEEN_TRIES = 2;
const NO_SERVER = "The server does not answer, so this was not done.";

const listeners = [];
let latest = null;
let lastChange = Promise.resolve();
/** For each revision that this tab has changed, the revision that its change has led to. */
const successors = new Map();

/** The address of a route, such as "plan/view". */
export const address = (route) => new URL(`../api/${route}`, import.meta.url).href;

/** The latest snapshot; see snapshots.py. */
export const snapshot = () => latest;

/** Call `listener(now, before)` for the present snapshot and each later one. */
export function subscribe(listener) {
  listeners.push(listener);
  if (latest) listener(latest, null);
}

/** The response of a route. If the server refuses, the error has its message. */
export async function request(route, options = {}) {
  const response = await fetch(address(route), options).catch(() => {
    throw new Error(NO_SERVER);
  });
  if (!response.ok) throw new Error(await response.text());
  return response;
}

/** The JSON of a route. */
export async function get(route, options = {}) {
  return (await request(route, options)).json();
}

const showRefusal = (message) => notify(message, "bad");

/**
 * Ask for a change, with JSON data or a FormData. The promise gives the new snapshot, or null
 * after showing why the change was refused. Changes are sent one at a time, in order.
 *
 * `seen` is the revision that the planner was looking at. The server refuses the change if
 * anything but this tab's own changes has happened since. `onRefusal` is given the reason.
 */
export function act(route, data = {}, seen = latest.revision, onRefusal = showRefusal) {
  const send = async () => {
    while (successors.has(seen)) seen = successors.get(seen);
    const isForm = data instanceof FormData;
    const headers = { "X-Revision": seen, ...(!isForm && { "Content-Type": "application/json" }) };
    try {
      const body = isForm ? data : JSON.stringify(data);
      const now = await get(route, { method: "POST", headers, body });
      if (now.revision !== seen && route !== "stop") successors.set(seen, now.revision);
      clearBadNews();
      receive(now);
      return now;
    } catch (error) {
      onRefusal(error.message);
      return null;
    }
  };
  lastChange = lastChange.then(send);
  return lastChange;
}

/** Keep listening for news: a job's progress, and changes from other tabs. */
export async function follow() {
  for (;;) {
    // A browser has few connections to one server, so a tab that is out of sight leaves them free.
    if (document.hidden && latest) await once(document, "visibilitychange");
    try {
      const now = await get(latest ? `state?after=${latest.version}` : "state");
      byId("offline").hidden = true;
      receive(now);
    } catch {
      byId("offline").hidden = false;
      await new Promise((resolve) => setTimeout(resolve, SECONDS_BETWEEN_TRIES * 1000));
    }
  }
}

function once(target, type) {
  return new Promise((resolve) => target.addEventListener(type, resolve, { once: true }));
}

function receive(now) {
  const before = latest;
  if (before && now.version <= before.version) return;
  latest = now;
  for (const listener of listeners) {
    try {
      listener(now, before);
    } catch (error) {
      reportError(error); // One part's fault must not stop the others from being drawn.
    }
  }
}
