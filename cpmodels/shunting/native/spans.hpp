// Spans of time in seconds, such as a track's closures or the quiet hours of a yard. They mirror
// spans.py.
#pragma once

#include <algorithm>
#include <vector>

namespace sidings {

// The time from `since` to before `until`.
struct Span {
  int since, until;
};
// Spans that are in order, and neither overlap nor touch.
using Spans = std::vector<Span>;

// Returns the index of the first span that is not over at a moment, or their number if all are.
inline int first_after(const Spans& spans, int moment) {
  const auto is_over = [&](const Span& span) { return span.until <= moment; };
  return static_cast<int>(std::partition_point(spans.begin(), spans.end(), is_over) -
                          spans.begin());
}

// Whether a span meets the time from `since` to before `until`, or that moment if they are equal.
inline bool overlap(const Spans& spans, int since, int until) {
  const size_t next = first_after(spans, since);
  return next < spans.size() && spans[next].since < std::max(until, since + 1);
}

// Returns the first moment from `earliest` on at which something that takes `duration` can begin,
// and meet no span.
inline int first_start(const Spans& spans, int earliest, int duration) {
  if (spans.empty()) return earliest;
  for (size_t next = first_after(spans, earliest); next < spans.size(); ++next) {
    if (earliest + duration <= spans[next].since) break;
    earliest = spans[next].until;
  }
  return earliest;
}

}  // namespace sidings
