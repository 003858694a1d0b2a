// Times in words, as time_axis.py writes them. A time is seconds from the first midnight, and
// `firstDay` is that day's date in ISO form, or null if the days have no dates.

const HOUR = 3600;
const DAY = 24 * HOUR;
const WEEKDAYS = ["Sun", "Mon", "Tue", "Wed", "Thu", "Fri", "Sat"];
const MONTHS = ["Jan", "Feb", "Mar", "Apr", "May", "Jun", "Jul", "Aug", "Sep", "Oct", "Nov", "Dec"];

// Returns what a clock shows, with seconds only where there are some.
function timeOfDay(time) {
  const two = (number) => String(Math.floor(number)).padStart(2, "0");
  const seconds = Math.floor(time) % 60;
  return `${two((time / HOUR) % 24)}:${two((time / 60) % 60)}${seconds ? `:${two(seconds)}` : ""}`;
}

// Returns the day of a time, such as "day 2" or "Sun 15 Mar".
function dayName(time, firstDay) {
  if (!firstDay) return `day ${Math.floor(time / DAY) + 1}`;
  const day = new Date(Date.parse(firstDay) + 1000 * time);
  return `${WEEKDAYS[day.getUTCDay()]} ${day.getUTCDate()} ${MONTHS[day.getUTCMonth()]}`;
}

// Returns a time with its day, such as "01:15 (day 2)". A first day without a date goes unsaid.
function dayClock(time, firstDay) {
  return timeOfDay(time) + (firstDay || time >= DAY ? ` (${dayName(time, firstDay)})` : "");
}
