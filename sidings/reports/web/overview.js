
// The board: what is at each place. A frame lists the places that have changed.
player.addView((() => {
  const rows = [...document.getElementById("board").children];
  let drawn = {};

  return ({ frame, mark }) => {
    if (drawn.frame === frame && drawn.mark === mark) return;
    const places = new Map(data.frames.slice(0, frame + 1).flat());
    const changed = new Set(frame ? data.frames[frame].map(([place]) => place) : []);
    drawn = { frame, mark };
    rows.forEach((row, number) => {
      const chips = places.get(number).map(([name, fill]) => {
        const chip = document.createElement("span");
        chip.textContent = name;
        if (fill !== null) chip.style.background = `var(--fill${fill})`;
        chip.classList.toggle("at-fault", Boolean(mark?.units.includes(name)));
        return chip;
      });
      row.lastChild.replaceChildren(...chips);
      row.classList.toggle("changed", changed.has(number));
    });
  };
})());
