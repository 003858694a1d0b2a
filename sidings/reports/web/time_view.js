// The stretch of time that is on show. Charts that share a view zoom and pan together.

// Seconds. Zooming stops at this span, where a second is already some pixels wide.
const SHORTEST_SPAN = 300;

// It sends the event "change". `first` and `last` are its limits, and `begin` and `end` what it shows.
class TimeView extends EventTarget {
  first = 0;
  last = 1;
  begin = 0;
  end = 1;

  get span() {
    return this.end - this.begin;
  }

  get isWhole() {
    return this.span > this.last - this.first - 0.5;
  }

  // Sets the limits. A view that is zoomed in stays where it is, as far as it can.
  cover(first, last) {
    const [begin, end] = this.isWhole ? [first, last] : [this.begin, this.end];
    Object.assign(this, { first, last });
    this.show(begin, end);
  }

  // Shows a stretch of time, moved and cut to lie within the limits.
  show(begin, end) {
    const span = Math.min(Math.max(end - begin, SHORTEST_SPAN), this.last - this.first);
    const from = clamp((begin + end - span) / 2, this.first, this.last - span);
    if (from === this.begin && from + span === this.end) return;
    Object.assign(this, { begin: from, end: from + span });
    this.dispatchEvent(new Event("change"));
  }

  // Zooms in by a factor, or out if it is below 1. The time `around` keeps its place.
  zoom(factor, around = (this.begin + this.end) / 2) {
    const span = Math.max(SHORTEST_SPAN, this.span / factor);
    const begin = around - (span * (around - this.begin)) / this.span;
    this.show(begin, begin + span);
  }

  pan(seconds) {
    this.show(this.begin + seconds, this.end + seconds);
  }

  // Pans so that some part of a stretch of time is on show, unless one already is.
  include(begin, end = begin) {
    if (end < this.begin || begin > this.end) this.pan(begin - this.begin - this.span / 4);
  }

  reset() {
    this.show(this.first, this.last);
  }
}

// Returns a group of buttons that zoom a view.
function zoomButtons(view) {
  const group = filled(document.createElement("span"), { class: "sidings-zoom", role: "group", "aria-label": "Zoom" });
  const actions = [
    ["−", "Zoom out", () => view.zoom(1 / 2)],
    ["+", "Zoom in", () => view.zoom(2)],
    ["All", "Show all the time", () => view.reset()],
  ];
  for (const [text, title, act] of actions) {
    addHtml(group, "button", { type: "button", title, "aria-label": title }, text).addEventListener("click", act);
  }
  return group;
}
