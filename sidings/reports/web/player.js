// The time slider. A moment is a time and a frame: the number of steps that have happened.

const data = JSON.parse(byId("data").textContent);

// It is null in a report without a plan.
const player = data.player && (() => {
  const { begin, end, firstDay } = data.charts[0];
  const slider = byId("slider");
  const times = data.player.stepTimes;
  const rows = [...document.querySelectorAll("#work tbody tr")];
  const stepRows = rows.slice(rows.length - times.length);
  const views = [];
  // `mark` is the violation to point out, and `test` the filter, if there is one.
  const moment = { time: begin, frame: 0, mark: null, test: null };
  let isPlaying = false;
  let lastTick = null;
  let nextTick = 0;

  slider.step = times.every((time) => time % 60 === 0) ? 60 : 1;

  const timeOf = (frame) => (frame ? times[frame - 1] : begin);
  const frameAt = (time) => times.findLastIndex((each) => each <= time) + 1;

  function caption() {
    if (moment.mark) return moment.mark.message;
    if (!moment.frame) return "The start";
    return [...stepRows[moment.frame - 1].cells].filter((cell) => !cell.matches(".aside")).map((cell) => (cell.matches(".action") ? cell.firstChild.textContent.trim() : cell.textContent)).filter(Boolean).join(" · ");
  }

  // Brings the whole page to a moment.
  function show(time, frame = frameAt(time), mark = null) {
    const inWords = dayClock(time - (time % slider.step), firstDay);
    stepRows[moment.frame - 1]?.classList.remove("current");
    stepRows[frame - 1]?.classList.add("current");
    document.querySelector("#violations .chosen")?.classList.remove("chosen");
    document.querySelector(`#violations [data-mark="${mark?.number}"]`)?.classList.add("chosen");
    Object.assign(moment, { time, frame, mark });
    slider.value = time;
    slider.setAttribute("aria-valuetext", inWords);
    byId("clock").textContent = inWords;
    byId("moment").textContent = `at ${inWords}`;
    byId("caption").textContent = caption();
    views.forEach((view) => view(moment));
  }

  // Advances the time while playing. A tab that was hidden goes on where it was.
  function tick(now) {
    const passed = Math.min(now - (lastTick ?? now), 250) / 1000;
    lastTick = now;
    show(Math.min(end, moment.time + passed * byId("speed").value));
    if (moment.time < end) nextTick = requestAnimationFrame(tick);
    else setPlaying(false);
  }

  function setPlaying(playing) {
    isPlaying = playing;
    byId("play").textContent = playing ? "Pause" : "Play";
    cancelAnimationFrame(nextTick);
    lastTick = null;
    if (playing) nextTick = requestAnimationFrame(tick);
  }

  function jump(...where) {
    setPlaying(false);
    show(...where);
  }

  const toFrame = (frame) => jump(timeOf(frame), frame);

  function toViolation(number) {
    const mark = data.violations[number - 1];
    jump(mark.time ?? begin, mark.frame ?? 0, mark);
  }

  slider.addEventListener("input", () => jump(+slider.value));
  byId("back").addEventListener("click", () => toFrame(Math.max(0, moment.frame - 1)));
  byId("forward").addEventListener("click", () => toFrame(Math.min(times.length, moment.frame + 1)));
  byId("play").addEventListener("click", () => {
    if (moment.time >= end) show(begin);
    setPlaying(!isPlaying);
  });

  // A violation in the list, or the time of a row, leads to its moment in the picture.
  document.addEventListener("click", ({ target }) => {
    const button = target.closest("#violations button, button.time");
    if (!button) return;
    const frame = stepRows.indexOf(button.closest("tr")) + 1;
    tabs.choose(0);
    if (button.dataset.mark) toViolation(+button.dataset.mark);
    else if (frame) toFrame(frame);
    else jump(clamp(+button.dataset.time, begin, end));
    (document.querySelector("#picture .at-fault") ?? byId("picture")).scrollIntoView({ block: "nearest" });
  });

  show(timeOf(data.player.firstFrame), data.player.firstFrame);
  return {
    jump,
    toFrame,
    toViolation,
    // A view is a function that draws a moment. It is called now, and whenever the moment changes.
    addView(view) {
      views.push(view);
      view(moment);
    },
    setFilter(test) {
      moment.test = test;
      views.forEach((view) => view(moment));
    },
  };
})();
