// The report's charts, and the search that filters them and the lists.

// Browsers grow slow with more suggestions than this. The search still finds every name.
const MOST_SUGGESTIONS = 2000;

// The report opens on no more time than this, since hours could otherwise not be told apart.
const LONGEST_OPENING = 3 * DAY;

// All charts zoom and pan together.
const sharedView = new TimeView();

const charts = data.charts.map((chartData) => {
  const chart = new TimeChart(byId(`view-${chartData.view}`).lastElementChild, { view: sharedView });
  const changed = new Set(data.changed);
  chart.setData(chartData);
  if (changed.size) chart.mark("changed", (item) => [item.train, item.departure, ...item.units].some((name) => changed.has(name)));
  chart.element.addEventListener("pick", ({ detail: { violation, frame, time } }) => {
    if (violation) player.toViolation(violation);
    else if (frame) player.toFrame(frame);
    else player?.jump(time);
  });
  return chart;
});

// Opens on as much time as can be read at this width, around the moment that the picture shows.
function zoomToRead() {
  const { first, last } = sharedView;
  const opening = document.querySelector(".sidings-chart");
  const span = Math.min(charts.find(({ element }) => element === opening).readableSpan(), LONGEST_OPENING);
  if (span > 0.75 * (last - first)) return;
  const now = data.player?.stepTimes[data.player.firstFrame - 1] ?? first;
  sharedView.show(now - span / 2, now + span / 2);
}

// Applies the search and the choices beside it to every tab.
function applyFilter(allItems) {
  const text = byId("search").value.trim();
  const chosen = [...byId("finder").querySelectorAll("select")].map((select) => select.value).filter(Boolean);
  const tests = [matcher(text, allItems), ...chosen.map((name) => (item) => item.names.includes(name))].filter(Boolean);
  const test = tests.length ? (item) => tests.every((each) => each(item)) : null;
  const [found] = charts.map((chart) => chart.setFilter(test, { hideRows: true }));
  if (test && found.length && !found.some(({ begin, end }) => isOnShow(sharedView, begin, end))) {
    sharedView.include(found[0].begin, found[0].end);
  }
  lists.filter(test);
  player?.setFilter(test);
  const units = new Set(found.flatMap((item) => item.units));
  for (const box of document.querySelectorAll(".sheet [data-unit]")) {
    box.classList.toggle("dimmed", Boolean(test) && !units.has(box.dataset.unit));
  }
  const count = found.length ? `${found.length} found` : allItems.some((item) => test?.(item)) ? "" : "Nothing found";
  byId("found").textContent = test ? count : "";
  byId("filtered").textContent = test ? `Only what concerns ${[text, ...chosen].filter(Boolean).join(" and ")} is shown.` : "";
}

{
  const allItems = [...charts.flatMap((chart) => chart.items), ...lists.items];
  const names = [...new Set(allItems.flatMap((item) => item.names))];
  names.slice(0, MOST_SUGGESTIONS).forEach((value) => addHtml(byId("names"), "option", { value }));
  byId("finder").hidden = false;
  byId("search").hidden = !names.length;
  byId("finder").addEventListener("input", () => applyFilter(allItems));
  addEventListener("keydown", (event) => {
    if (event.key !== "/" || event.target.matches("input[type=search], select")) return;
    event.preventDefault();
    byId("search").focus();
  });

  // A notebook's frame is not allowed to print.
  byId("print").hidden = window !== top;
  byId("print").addEventListener("click", () => print());

  byId("player").insertBefore(zoomButtons(sharedView), byId("caption"));
  new ResizeObserver(() => {
    document.documentElement.style.setProperty("--sticky-top", `${byId("player").offsetHeight}px`);
  }).observe(byId("player"));

  zoomToRead();
  let shownTime = null;
  player?.addView(({ time }) => {
    if (time !== shownTime) sharedView.include(time);
    shownTime = time;
    charts.forEach((chart) => chart.setCursor(time));
  });
}
