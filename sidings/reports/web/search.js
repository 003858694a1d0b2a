// Finding units, trains and places by name. An item is a bar or a line of a chart, or anything else
// that has a list of `names`.

// Returns the names by which a shape can be found, from the `About` of drawing.py.
function namesOf({ units = [], train, departure, track, type, names = [] }) {
  return [...units, train, departure, track, type, ...names].filter(Boolean);
}

// Returns a test of whether an item matches what the user typed, or null if that is nothing.
// A whole name among `items` finds only itself, so that "a1" does not find "a10". Any other text
// finds the names that contain it. Several texts can be given with commas between them.
function matcher(text, items) {
  const known = new Set(items.flatMap((item) => item.names).map((name) => name.toLowerCase()));
  const whole = text.trim().toLowerCase();
  const parts = known.has(whole) ? [whole] : whole.split(",").map((part) => part.trim());
  const tests = parts.filter(Boolean).map((part) => (name) => (known.has(part) ? name === part : name.includes(part)));
  if (!tests.length) return null;
  return (item) => item.names.some((name) => tests.some((test) => test(name.toLowerCase())));
}
