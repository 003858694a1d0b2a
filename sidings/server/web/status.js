// The line below the toolbar: the verdict or the result, and during a search its progress.

import { byId, svg } from "./dom.js";
import { notify } from "./notices.js";
import { snapshot, subscribe } from "./store.js";

const [WIDTH, HEIGHT] = [200, 28]; // The size of the picture of the search.
const TICKS_A_SECOND = 4;

let jobBegan = 0; // On this browser's clock, in seconds.

/** The tone, the headline and the details for a snapshot. */
function wordsFor({ job, summary, kind, isOpen }) {
  if (job) {
    const headline = `${job.isStopping ? "Stopping" : job.label}…`;
    if (job.hasNoPlan) return ["busy", headline, "There is no plan. Looking for the cause."];
    const best = job.best ? `Best so far: ${job.best}.` : "No plan yet.";
    return ["busy", headline, job.bound ? `${best} Bound: ${job.bound}.` : best];
  }
  if (summary) return [summary.tone, summary.headline, summary.remarks.join(" ")];
  if (kind) return ["", "No plan yet.", "Press Solve, or drop a plan or a work list on the page."];
  if (isOpen) return ["bad", "The tables have errors.", "Correct them, and you can solve."];
  return ["", "Nothing is open yet.", ""];
}

/** Draw the best plan coming down and the bound going up, against time. */
function drawCourse() {
  const job = snapshot()?.job;
  byId("progress").hidden = !job;
  if (!job) return;
  const seconds = performance.now() / 1000 - jobBegan;
  byId("elapsed").textContent = `${Math.floor(seconds)} s`;
  const values = job.course.flatMap(([, best, bound]) => [best, bound]);
  const [least, most] = [Math.min(...values), Math.max(...values)];
  const x = (time) => WIDTH * Math.min(1, time / seconds);
  const y = (value) => 2 + ((HEIGHT - 4) * (most - value)) / (most - least || 1);
  const line = (index, name) => {
    const [first] = job.course;
    const stairs = job.course.map((step) => `H${x(step[0])}V${y(step[index])}`).join("");
    return svg("path", { class: name, d: `M${x(first[0])} ${y(first[index])}${stairs}H${WIDTH}` });
  };
  byId("course").replaceChildren(...(values.length ? [line(2, "bound"), line(1, "best")] : []));
}

function draw(now, before) {
  const [tone, headline, details] = wordsFor(now);
  byId("status").className = tone;
  if (byId("headline").textContent !== headline) byId("headline").textContent = headline;
  byId("details").textContent = byId("details").title = details;
  if (now.job) jobBegan = performance.now() / 1000 - now.job.seconds;
  drawCourse();
  byId("unsaved").hidden = !now.unsaved;
  byId("unsaved").textContent = `Your work is not being kept, so download it. ${now.unsaved}`;
  if (now.failure && now.failure !== before?.failure) notify(now.failure, "bad");
  if (now.greeting && !before) notify(now.greeting, "open");
}

export function mountStatus() {
  subscribe(draw);
  setInterval(drawCourse, 1000 / TICKS_A_SECOND);
}
