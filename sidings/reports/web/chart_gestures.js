// Zooming and panning a chart by mouse, touch and keyboard. The plain wheel and an upward or
// downward swipe are left to the browser, so that the page still scrolls.

// Pixels. A press that moves less than this is a click.
const LEAST_DRAG = 5;

// Listens on a chart's `body`. `isForeign` tells whether a press begins a drag that is someone
// else's, and `onClick` is called for a press that did not move.
function listenForGestures(chart, body, isForeign, onClick) {
  const { view } = chart;
  // Where each pointer that is down was last seen.
  const pointers = new Map();
  let press = null;

  body.addEventListener("pointerdown", (event) => {
    if (event.button) return;
    if (event.isPrimary) pointers.clear();
    press = { x: event.clientX, y: event.clientY, target: event.target, moved: pointers.size > 0 };
    if (pointers.size || !isForeign(event)) pointers.set(event.pointerId, event.clientX);
  });

  chart.element.addEventListener("pointermove", (event) => {
    if (!press) return;
    press.moved ||= Math.hypot(event.clientX - press.x, event.clientY - press.y) >= LEAST_DRAG;
    if (!press.moved || !pointers.has(event.pointerId)) return;
    // The bar under the pointer is replaced at each redraw, so the body takes over its events.
    body.setPointerCapture(event.pointerId);
    const before = pointers.get(event.pointerId);
    pointers.set(event.pointerId, event.clientX);
    const other = [...pointers].find(([id]) => id !== event.pointerId)?.[1];
    if (other === undefined) return view.pan(chart.timeAt(before) - chart.timeAt(event.clientX));
    const apart = (x) => Math.max(30, Math.abs(x - other));
    view.zoom(apart(event.clientX) / apart(before), chart.timeAt(other));
  });

  for (const type of ["pointerup", "pointercancel"]) {
    chart.element.addEventListener(type, (event) => {
      pointers.delete(event.pointerId);
      if (type === "pointerup" && press && !press.moved) onClick(press.target, event);
      if (!pointers.size) press = null;
    });
  }

  body.addEventListener("wheel", (event) => {
    // Some browsers count the wheel in lines. A pinch on a touchpad arrives as Ctrl and the wheel.
    const [across, down] = [event.deltaX, event.deltaY].map((delta) => delta * (event.deltaMode ? 30 : 1));
    const sideways = event.shiftKey ? across || down : Math.abs(across) > Math.abs(down) ? across : 0;
    if (event.ctrlKey || event.metaKey) view.zoom(Math.exp(-clamp(down, -40, 40) / 100), chart.timeAt(event.clientX));
    else if (sideways) view.pan(chart.timeAt(sideways) - chart.timeAt(0));
    else return;
    event.preventDefault();
  }, { passive: false });

  const keys = {
    "+": () => view.zoom(1.5),
    "=": () => view.zoom(1.5),
    "-": () => view.zoom(1 / 1.5),
    0: () => view.reset(),
    ArrowLeft: () => view.pan(-view.span / 8),
    ArrowRight: () => view.pan(view.span / 8),
    Home: () => view.pan(view.first - view.begin),
    End: () => view.pan(view.last - view.end),
  };
  chart.element.addEventListener("keydown", (event) => {
    if (event.defaultPrevented || event.ctrlKey || event.metaKey || event.altKey || !(event.key in keys)) return;
    event.preventDefault();
    keys[event.key]();
  });
}

// Makes the axis work as a scroll bar: the place of the pointer stands for a place in all the time.
function listenOnAxis(axis, view, shareAt) {
  const follow = (event) => {
    const time = view.first + shareAt(event.clientX) * (view.last - view.first);
    view.pan(time - (view.begin + view.end) / 2);
  };
  axis.addEventListener("pointerdown", (event) => {
    axis.setPointerCapture(event.pointerId);
    follow(event);
  });
  axis.addEventListener("pointermove", (event) => axis.hasPointerCapture(event.pointerId) && follow(event));
}
