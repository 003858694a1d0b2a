// The plan view: the charts on the left, and the lists and the yard on the right.

import { el } from "../dom.js";
import { notify } from "../notices.js";
import { get, snapshot, subscribe } from "../store.js";
import { actionBar } from "./actions.js";
import { announce, announcer } from "./announcer.js";
import { chartPane, timeView } from "./charts.js";
import { disruptionDialog } from "./disruption.js";
import { listenForDrags } from "./dragging.js";
import { findings } from "./findings.js";
import { helpDialog, listenForKeys } from "./keys.js";
import { counted, model, setMoment, tell } from "./model.js";
import { momentPane } from "./moment.js";
import { toolRow } from "./tools.js";

/** Draw the plan in `section`, and keep it up to date. */
export function mount(section) {
  section.append(
    el("div", { class: "plan-main" }, toolRow(), chartPane(), actionBar()),
    el("aside", { class: "plan-side", "aria-label": "Lists" }, findings(), momentPane()),
    disruptionDialog(),
    helpDialog(),
    announcer,
  );
  listenForDrags();
  listenForKeys(section);

  let shown = null;
  let isLoading = false;
  // A job's progress needs a new drawing only when it has a better plan.
  const wanted = () => `${snapshot().revision} ${JSON.stringify(snapshot().job?.best)}`;

  async function load() {
    if (isLoading) return;
    isLoading = true;
    try {
      while (snapshot()?.kind && !section.hidden && shown !== wanted()) {
        shown = wanted();
        const data = await get("plan/view");
        section.classList.toggle("without-plan", !data.hasPlan);
        section.classList.toggle("explained", Boolean(data.why));
        receive(data);
        section.dataset.revision = model.data.revision;
      }
    } catch (error) {
      if (snapshot().kind) notify(error.message, "bad");
    } finally {
      isLoading = false;
    }
  }

  section.addEventListener("shown", load);
  subscribe((now, before) => {
    if (model.data && Boolean(now.job) !== Boolean(before?.job)) tell("job");
    load();
  });
}

function receive(data) {
  const before = model.data;
  const isOtherNight = before?.title !== data.title || before.hasPlan !== data.hasPlan;
  model.data = data;
  model.violation = null;
  if (isOtherNight) model.spot = null;
  if (before?.title !== data.title) timeView.reset();
  tell("data");
  const opening = data.workList?.opening ?? data.charts[0].begin;
  setMoment(isOtherNight ? Math.max(opening, data.editing?.now ?? 0) : model.moment);
  if (before && before.revision !== data.revision && data.hasPlan) {
    announce(
      `${data.outcome.join(" ")} The plan has ${counted(data.violations.length, "violation")}.`,
    );
  }
}
