// The trains on the layout. Each unit is a stretch of a line: its track, or the route that it runs.
byId("speed").value = 120;
addLegend(byId("picture"), data.charts[0].legend);
const tracksAlone = new YardPicture(byId("yard"));
player.addView((moment) => tracksAlone.show(data.charts[0], moment));

// Returns each track's units with their places in a frame, from the changes that frames.py wrote.
function unitsAt(frame) {
  const tracks = new Map();
  for (const [track, gone, placed] of data.frames.slice(0, frame + 1).flat()) {
    if (!tracks.has(track)) tracks.set(track, new Map());
    for (const unit of gone) tracks.get(track).delete(unit);
    for (const [unit, place] of placed) tracks.get(track).set(unit, place);
  }
  return tracks;
}

player.addView((() => {
  const layer = byId("trains");
  const parts = [...document.querySelectorAll("#layout [data-part]")];
  const tracks = new Map(data.tracks);

  const add = (...element) => addSvg(layer, ...element);

  // Draws the part of a line between two distances along it, as its only dash.
  function stretch(line, begin, end, attributes) {
    const dashes = { "stroke-dasharray": `${Math.max(1, end - begin)} 1e6`, "stroke-dashoffset": -begin };
    return add("path", { d: `M${line.join("L")}`, ...dashes, ...attributes });
  }

  function drawUnit(number, { line, begin, end, work }, mark, found) {
    const [name, fill] = data.units[number];
    const kind = mark?.units.includes(name) ? "at-fault" : work ? "working" : "";
    const tone = found && !found.has(name) ? "dimmed" : "";
    const body = stretch(line, begin, end, { class: `body ${kind} ${tone}`, "data-unit": name });
    const paint = stretch(line, begin + 1, end - 1, { class: `paint ${tone}`, stroke: fillUrl(fill) });
    addSvg(paint, "title", {}, name);
    const { x, y } = body.getPointAtLength((begin + end) / 2);
    const room = Math.floor((end - begin) / 6);
    if (room > 2) add("text", { x, y, class: "name" }, name.length > room ? `…${name.slice(1 - room)}` : name);
    return { x, y };
  }

  // Shades each part that is closed or held by passing traffic, and says which of these it is.
  function drawBlockages(time) {
    const labels = new Map();
    for (const [since, until, names, label] of data.blockages) {
      if (since <= time && time < until) names.forEach((name) => labels.set(name, label));
    }
    for (const part of parts.filter((each) => labels.has(each.dataset.part))) {
      const { x, y, width, height } = part.querySelector(".stand, circle").getBBox();
      const middle = y + height / 2;
      add("rect", { class: "blocked", x: x - 5, y: middle - 7, width: width + 10, height: 14, "data-blocked": part.dataset.part });
      add("text", { x: x + width / 2, y: middle + 16, class: "label plain centred" }, labels.get(part.dataset.part));
    }
  }

  return ({ time, frame, mark, test }) => {
    const found = test && new Set(charts[0].items.filter(test).flatMap((item) => item.units));
    const places = new Map();
    for (const [track, units] of unitsAt(frame)) {
      for (const [unit, [begin, end]] of units) places.set(unit, { line: tracks.get(track), begin, end });
    }
    layer.replaceChildren();
    drawBlockages(time);
    const captions = new Map();
    // Steps that have begun and not ended show their route or their work, and move their units.
    data.steps.slice(0, frame).forEach(({ until, units, work, line, runs }, index) => {
      if (time >= until) return;
      if (line) add("path", { class: "route", d: `M${line.slice(1, -1).join("L")}` });
      if (work) captions.set(units[0], work);
      const share = Math.max(0, (time - data.player.stepTimes[index]) / (until - data.player.stepTimes[index]));
      units.forEach((unit, position) => {
        const run = runs?.[position];
        const [begin, end] = [0, 1].map((edge) => run && run[edge] + share * (run[edge + 2] - run[edge]));
        if (places.has(unit)) places.set(unit, run ? { line, begin, end } : { ...places.get(unit), work });
      });
    });
    for (const [unit, place] of places) {
      const { x, y } = drawUnit(unit, place, mark, found);
      if (captions.has(unit)) add("text", { x, y: y + 15, class: "label plain centred" }, captions.get(unit));
    }
    for (const part of parts) part.classList.toggle("at-fault", part.dataset.part === mark?.track);
  };
})());
