// Lowers the lanes of a chart so that all tracks are on the screen, if its labels can then be read.

/** Pixels. A bar that is thinner has no room for a small label. */
const THINNEST = 9;
/** Pixels that a lane keeps for its name and its length, and between lanes. */
const [LOWEST_LANE, GAP] = [25, 3];

/** The factor at which the tracks of a chart fit a height. It is 1 if they do, or never will. */
export function factorToFit({ lanes, gap }, height) {
  // What sticks out of a track is not counted, or a drag would change the scale.
  const heights = lanes.map(({ height, padding = [0, 0] }) => height - padding[0] - padding[1]);
  const total = (factor, between) =>
    heights.reduce((sum, each) => sum + lowered(each, factor) + between, -between);
  if (total(1, gap) <= height) return 1;
  const thinnest = lanes
    .flatMap(({ bars = [] }) => bars)
    .reduce((least, bar) => Math.min(least, bar.thickness), Infinity);
  for (let factor = 0.99; factor * thinnest >= THINNEST && factor > 0; factor -= 0.01) {
    if (total(factor, GAP) <= height) return factor;
  }
  return 1;
}

/** A chart of tracks with all its heights multiplied by a factor. */
export function flattened(chart, factor) {
  if (!chart || factor === 1) return chart;
  const lanes = chart.lanes.map((lane) => {
    const height = lowered(lane.height, factor);
    const margin = (height - factor * lane.height) / 2;
    const at = (y) => margin + factor * y;
    const placed = (marks = []) => marks.map((mark) => ({ ...mark, y: at(mark.y) }));
    const bars = (lane.bars ?? []).map((bar) => ({
      ...bar,
      thickness: factor * bar.thickness,
      pieces: bar.pieces.map((piece) => piece.with(2, at(piece[2]))),
    }));
    return {
      ...lane,
      height,
      bars,
      padding: (lane.padding ?? [0, 0]).map(at),
      edges: lane.edges?.map(at) ?? [],
      badges: placed(lane.badges),
      arrowEnds: placed(lane.arrowEnds),
    };
  });
  return { ...chart, lanes, gap: GAP };
}

const lowered = (height, factor) => Math.max(factor * height, Math.min(height, LOWEST_LANE));
