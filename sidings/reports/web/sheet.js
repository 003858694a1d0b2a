// The stabling sheets: choosing a night, and fitting each sheet to one printed page.
{
  // Pixels. This much can be printed on both A4 and US Letter, within the margins of page.css.
  const PRINTED_HEIGHT = 950;
  // Points. A sheet that does not fit even at the smallest size runs on to a second page.
  const [LARGEST_FONT, SMALLEST_ROOMY_FONT, SMALLEST_FONT] = [10, 6.5, 5.5];
  const sheets = [...document.querySelectorAll(".sheet")];
  const night = document.getElementById("night");

  const showNight = () => {
    sheets.forEach((sheet, index) => (sheet.hidden = night.value !== "all" && night.value !== String(index)));
  };
  night?.addEventListener("change", showNight);
  if (night) showNight();

  // Gives a sheet the largest font at which it fits, and returns whether there is one.
  function shrink(sheet, smallest) {
    for (let size = LARGEST_FONT; size >= smallest; size -= 0.25) {
      sheet.style.setProperty("--printed-size", `${size}pt`);
      if (sheet.offsetHeight <= PRINTED_HEIGHT) return true;
    }
    return false;
  }

  addEventListener("beforeprint", () => {
    for (const sheet of sheets.filter((each) => each.offsetParent)) {
      sheet.classList.add("measured");
      if (!shrink(sheet, SMALLEST_ROOMY_FONT)) {
        sheet.classList.add("crowded");
        shrink(sheet, SMALLEST_FONT);
      }
      sheet.classList.remove("measured");
    }
  });
  addEventListener("afterprint", () => sheets.forEach((sheet) => sheet.classList.remove("crowded")));
}
