// The report's tabs. Each is a section of <main>, and one is shown at a time.

const byId = (id) => document.getElementById(id);

const tabs = (() => {
  const sections = [...document.querySelectorAll("[data-tab]")];
  const buttons = sections.map((section, index) => {
    filled(section, { id: `tab-${index}`, role: "tabpanel", "aria-label": section.dataset.tab });
    return addHtml(byId("tabs"), "button", { type: "button", role: "tab", "aria-controls": section.id }, section.dataset.tab);
  });
  let chosen = 0;

  function choose(index) {
    chosen = index;
    sections.forEach((section, each) => {
      section.hidden = each !== index;
      filled(buttons[each], { "aria-selected": each === index, tabindex: each === index ? 0 : -1 });
    });
    byId("player").hidden = !sections[index].classList.contains("drawn");
    document.body.classList.toggle("on-sheets", sections[index].classList.contains("sheets"));
    byId("tabs").dispatchEvent(new Event("change"));
  }

  buttons.forEach((button, index) => button.addEventListener("click", () => choose(index)));
  byId("tabs").addEventListener("keydown", ({ key }) => {
    const by = { ArrowLeft: -1, ArrowRight: 1 }[key];
    if (!by) return;
    choose((chosen + by + buttons.length) % buttons.length);
    buttons[chosen].focus();
  });

  // The first tab prints the whole report, except for the lists that only sort it in another way.
  // Any other tab prints itself alone.
  addEventListener("beforeprint", () => {
    if (!chosen) sections.forEach((section) => (section.hidden = section.classList.contains("extra")));
  });
  addEventListener("afterprint", () => choose(chosen));

  byId("tabs").hidden = sections.length < 2;
  choose(0);
  return { choose, shown: () => sections[chosen] };
})();
