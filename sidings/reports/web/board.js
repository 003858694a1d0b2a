// The board: what is at each place. A frame lists what leaves and what joins each place.
addLegend(byId("picture"), data.boardLegend);
player.addView((() => {
  const rows = [...byId("board").children];
  let drawn = {};
  let places = [];

  function apply([place, gone, come, position]) {
    const staying = places[place].filter(([name]) => !gone.includes(name));
    const cut = position ?? staying.length;
    places[place] = staying.slice(0, cut).concat(come, staying.slice(cut));
  }

  return ({ frame, mark, test }) => {
    if (drawn.frame === frame && drawn.mark === mark && drawn.test === test) return;
    const goesForward = drawn.frame <= frame;
    if (!goesForward) places = rows.map(() => []);
    data.frames.slice(goesForward ? drawn.frame + 1 : 0, frame + 1).flat().forEach(apply);
    const changed = new Set(frame ? data.frames[frame].map(([place]) => place) : []);
    // The board knows only the names of its items, so the charts tell which of them the filter finds.
    const found = test && new Set(charts.flatMap((chart) => chart.items.filter(test)).flatMap((item) => item.names));
    drawn = { frame, mark, test };
    rows.forEach((row, number) => {
      row.lastChild.replaceChildren();
      for (const [name, fill, detail] of places[number]) {
        const item = addHtml(row.lastChild, "span", { class: `fill-${fill}` }, detail ? `${name}: ${detail}` : name);
        item.classList.toggle("at-fault", Boolean(mark?.units.includes(name)));
        item.classList.toggle("dimmed", Boolean(found && !found.has(name)));
      }
      row.classList.toggle("changed", changed.has(number));
    });
  };
})());
