// Carrying a stay to another track, by mouse or by keyboard. While it hangs over a track, the
// server says what putting it down there would do.

import { el } from "../dom.js";
import { announce } from "./announcer.js";
import { isStay, lift, mainChart, pane, selectedItem, trainOf } from "./charts.js";
import { ask, canEdit, change, counted, model, on, select, sentence, spotOf } from "./model.js";

/** Pixels. A press that moves less is a click. */
const LEAST_DRAG = 5;
/** Milliseconds over one track before the server is asked. Fewer would ask about each one passed. */
const REST = 120;
/** Pixels from the top or bottom of the charts, within which a drag scrolls them. */
const SCROLLING_EDGE = 48;

const label = el("div", { class: "plan-carried-label" });
const shadow = el("div", { class: "plan-carried", hidden: true, "aria-hidden": "true" }, label);

/** What is being carried: its `item` and `spot`, the `track` below it, and whether `byMove`. */
let carried = null;
let pendingQuestion = 0;
/** Whether the next data comes from a drag, so that the stay is to be chosen in its new place. */
let followsDrag = false;

export const isCarrying = () => carried !== null;

/** Put a stay on a track. */
export async function putOnTrack(spot, track, byMove) {
  followsDrag = true;
  if (!(await change("drag", { ...spot, track, byMove }))) followsDrag = false;
}

/** Pick up the chosen stay by keyboard. */
export function pickUp(byMove) {
  const item = selectedItem();
  if (!item || !canEdit()) return;
  begin(item, byMove ? spotOf(item, model.moment) : model.spot, byMove);
  hover(item.track, byMove);
  announce("Picked up. Up and Down choose a track, Enter puts it down, and Escape cancels.");
}

/** Carry what is picked up so many tracks down. */
export function carry(by) {
  const tracks = model.data.charts[0].lanes.map((lane) => lane.track).filter(Boolean);
  const track = tracks[tracks.indexOf(carried.track) + by];
  if (!track) return;
  rowOf(track).scrollIntoView({ block: "nearest" });
  hover(track, carried.byMove);
}

export function putDown() {
  const { item, spot, track, byMove } = carried;
  cancel();
  if (track && track !== item.track) putOnTrack(spot, track, byMove);
}

export function cancel() {
  if (!carried) return;
  carried = null;
  clearTimeout(pendingQuestion);
  shadow.hidden = true;
  mainChart.markRow(null);
  lift([]);
}

export function listenForDrags() {
  const { element } = mainChart;
  let press = null;
  let pointer = null;
  // This takes the pointer during a drag, and gives it its shape. Set on the chart, that shape would
  // make the browser style every bar again.
  const grip = el("div", { class: "plan-grip" });
  element.append(shadow, grip);

  const follow = () => hover(mainChart.rowAt(pointer.clientY)?.track ?? null, pointer.shiftKey);
  const scroll = () => {
    if (!carried || !press) return;
    const { top, bottom } = pane.getBoundingClientRect();
    const by =
      Math.max(0, pointer.clientY - bottom + SCROLLING_EDGE) -
      Math.max(0, top + SCROLLING_EDGE - pointer.clientY);
    // Scrolling stops with the last track in view, though other charts follow.
    if (by < 0 || (by > 0 && element.getBoundingClientRect().bottom > bottom)) {
      pane.scrollTop += by / 4;
      follow();
    }
    requestAnimationFrame(scroll);
  };

  element.addEventListener("pointerdown", (event) => {
    cancel();
    const item = mainChart.itemAt(event.target);
    // A finger scrolls the page, and uses the list of tracks below the charts instead.
    const isDrag = !event.button && event.pointerType !== "touch" && isStay(item) && canEdit();
    press = isDrag ? { item, x: event.clientX, y: event.clientY } : null;
  });
  element.addEventListener("pointermove", (event) => {
    if (!press) return;
    pointer = event;
    if (!carried) {
      if (Math.hypot(event.clientX - press.x, event.clientY - press.y) < LEAST_DRAG) return;
      grip.setPointerCapture(event.pointerId);
      begin(press.item, spotOf(press.item, mainChart.timeAt(press.x)), event.shiftKey);
      requestAnimationFrame(scroll);
    }
    follow();
  });
  element.addEventListener("pointerup", (event) => {
    if (press && carried) {
      pointer = event;
      follow();
      putDown();
    }
    press = null;
  });
  const drop = () => {
    press = null;
    cancel();
  };
  for (const type of ["pointercancel", "blur"]) element.addEventListener(type, drop);
  for (const type of ["keydown", "keyup"]) {
    element.addEventListener(type, (event) => {
      if (event.key === "Escape") press = null;
      if (event.key === "Shift" && press && carried) hover(carried.track, event.shiftKey);
    });
  }
  on("job", drop);
  on("data", () => {
    if (carried) drop();
    const last = model.data.editing?.dragged.at(-1);
    if (followsDrag && last) {
      select({ unit: last[0], time: last[1] });
      mainChart.elementOf(selectedItem())?.scrollIntoView({ block: "nearest" });
    }
    followsDrag = false;
  });
}

function begin(item, spot, byMove) {
  select(spot);
  carried = { item, spot, track: undefined, byMove };
}

const rowOf = (track) =>
  [...mainChart.element.querySelectorAll(".body .row")].find((row) => row.dataset.track === track);

function hover(track, byMove) {
  if (carried.track === track && carried.byMove === byMove) return place();
  const now = { ...carried, track, byMove };
  const items = byMove ? [now.item] : trainOf(now.item);
  carried = now;
  lift(items);
  mainChart.markRow(
    track ? model.data.charts[0].lanes.findIndex((lane) => lane.track === track) : null,
  );
  const names = items.map((item) => item.units.join(" + ")).join(" + ");
  const isElsewhere = track && track !== now.item.track;
  describe("", isElsewhere ? `${names} to track ${track}` : `${names}: choose another track`);
  clearTimeout(pendingQuestion);
  if (!isElsewhere) return;
  pendingQuestion = setTimeout(async () => {
    const [tone, ...lines] = await ask("try", { ...now.spot, track, byMove }).then(
      ({ words, violations }) => [
        violations.length ? "bad" : "good",
        `${words.slice(0, -1)}: ${counted(violations.length, "violation")}`,
        ...violations.slice(0, 2),
      ],
      (error) => ["bad", sentence(error.message)],
    );
    if (carried !== now) return;
    describe(tone, ...lines);
    announce(lines.join(". "));
  }, REST);
}

function describe(tone, first, ...others) {
  label.className = `plan-carried-label ${tone}`;
  label.replaceChildren(el("b", {}, first), ...others.map((line) => el("span", {}, line)));
  place();
}

/** Lay the shadow over the track below what is carried, for the time of the stay. */
function place() {
  const { item, spot, track, byMove } = carried;
  const [bar, row] = [mainChart.elementOf(item), track && rowOf(track)?.querySelector(".lane")];
  shadow.hidden = !(bar && row);
  if (shadow.hidden) return;
  const [chart, from, lane] = [mainChart.element, bar, row].map((each) =>
    each.getBoundingClientRect(),
  );
  const { begin, span } = mainChart.view;
  const left = byMove
    ? Math.max(from.left, lane.left + (lane.width * (spot.time - begin)) / span)
    : from.left;
  const box = {
    left: left - chart.left,
    top: lane.top - chart.top,
    width: Math.max(4, from.right - left),
    height: lane.height,
  };
  for (const [side, pixels] of Object.entries(box)) shadow.style[side] = `${pixels}px`;
  shadow.classList.toggle(
    "low",
    lane.bottom + label.offsetHeight + 8 > pane.getBoundingClientRect().bottom,
  );
  label.style.left = `${Math.min(0, chart.right - left - label.offsetWidth - 8)}px`;
}
