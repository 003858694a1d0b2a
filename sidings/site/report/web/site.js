
// The trains on the layout. Each unit is a stretch of a line: its track, or the route that it runs.
document.getElementById("speed").value = 120;
player.addView((() => {
  const layer = document.getElementById("trains");
  const parts = [...document.querySelectorAll("#layout [data-part]")];
  const tracks = new Map(data.tracks);

  const add = (...element) => addSvg(layer, ...element);

  // Draws the part of a line between two distances along it, as its only dash.
  function stretch(line, begin, end, attributes) {
    const dashes = { "stroke-dasharray": `${Math.max(1, end - begin)} 1e6`, "stroke-dashoffset": -begin };
    return add("path", { d: `M${line.join("L")}`, ...dashes, ...attributes });
  }

  function drawUnit(number, { line, begin, end, work }, mark) {
    const [name, colour] = data.units[number];
    const kind = mark?.units.includes(name) ? "at-fault" : work ? "working" : "";
    const body = stretch(line, begin, end, { class: `body ${kind}`, "data-unit": name });
    const paint = stretch(line, begin + 1, end - 1, { class: "paint", stroke: colour });
    addSvg(paint, "title", {}, name);
    const { x, y } = body.getPointAtLength((begin + end) / 2);
    const room = Math.floor((end - begin) / 5.2);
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
      add("text", { x: x + width / 2, y: middle + 16, class: "label centred" }, labels.get(part.dataset.part));
    }
  }

  return ({ time, frame, mark }) => {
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
      const share = Math.max(0, (time - data.stepTimes[index]) / (until - data.stepTimes[index]));
      units.forEach((unit, position) => {
        const run = runs?.[position];
        const [begin, end] = [0, 1].map((edge) => run && run[edge] + share * (run[edge + 2] - run[edge]));
        if (places.has(unit)) places.set(unit, run ? { line, begin, end } : { ...places.get(unit), work });
      });
    });
    for (const [unit, place] of places) {
      const { x, y } = drawUnit(unit, place, mark);
      if (captions.has(unit)) add("text", { x, y: y + 15, class: "label centred" }, captions.get(unit));
    }
    for (const part of parts) part.classList.toggle("at-fault", part.dataset.part === mark?.track);
  };
})());
