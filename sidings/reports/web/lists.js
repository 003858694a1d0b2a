// The report's lists: filtering their rows, and keeping the long ones short.

// A longer list shows this many rows at first, and as many more at each click. Paper has them all.
const FIRST_ROWS = 150;
// So few folded lists are unfolded, since the user is then looking for just those.
const MOST_UNFOLDED = 3;

const lists = (() => {
  // Returns an element as the item that a search tests.
  const itemOf = (element) => ({ element, names: element.dataset.names?.split("\t") ?? [] });
  const rowsIn = (parent) => [...parent.querySelectorAll("tbody tr")].map(itemOf);

  const tables = [...document.querySelectorAll("[data-tab] > table")].map((element) => {
    const more = addHtml(element.parentNode, "button", { type: "button", class: "more" });
    const table = { rows: rowsIn(element), more, limit: FIRST_ROWS };
    more.addEventListener("click", () => cut(table, table.limit * 2));
    return table;
  });
  const groups = [...document.querySelectorAll("[data-tab]:has(> .listing)")].map((section) =>
    [...section.querySelectorAll(".listing")].map((element) => ({ ...itemOf(element), rows: rowsIn(element) })),
  );

  // Shows only the first of the rows that the filter leaves.
  function cut(table, limit) {
    const left = table.rows.filter((row) => !row.element.hidden);
    table.limit = limit;
    left.forEach((row, index) => row.element.classList.toggle("later", index >= limit));
    table.more.hidden = left.length <= limit;
    table.more.textContent = `Show more (${limit} of ${left.length} rows)`;
  }

  // Hides the rows that fail a test, and the folded lists that are left with none.
  function filter(test) {
    const sift = (rows) => rows.forEach((row) => (row.element.hidden = Boolean(test && !test(row))));
    for (const table of tables) {
      sift(table.rows);
      cut(table, FIRST_ROWS);
    }
    for (const listings of groups) {
      // Asked for by name, a list is shown alone, without the others in which that name occurs.
      const named = test ? listings.filter(test) : [];
      for (const listing of listings) {
        sift(listing.rows);
        const isEmpty = listing.rows.every((row) => row.element.hidden);
        listing.element.hidden = Boolean(test) && (named.length ? !named.includes(listing) : isEmpty);
        if (named.includes(listing)) listing.rows.forEach((row) => (row.element.hidden = false));
      }
      const left = listings.filter((listing) => !listing.element.hidden);
      left.forEach((listing) => (listing.element.open = left.length <= MOST_UNFOLDED));
    }
  }

  // Paper cannot be unfolded.
  addEventListener("beforeprint", () => {
    const folded = [...document.querySelectorAll("details:not([open])")];
    folded.forEach((each) => (each.open = true));
    addEventListener("afterprint", () => folded.forEach((each) => (each.open = false)), { once: true });
  });

  filter(null);
  return { filter, items: [...tables, ...groups.flat()].flatMap((each) => [...each.rows, ...(each.names ? [each] : [])]) };
})();
