// A set of seconds, as closed spans in order.
#pragma once

#include <algorithm>
#include <utility>
#include <vector>

namespace sidings {

class Times {
 public:
  using Span = std::pair<int, int>;

  Times() = default;
  Times(int first, int last) { append(first, last); }

  // All from 0 to `last` but the barred spans, which may overlap.
  static Times except(std::vector<Span>& barred, int last) {
    std::sort(barred.begin(), barred.end());
    Times free;
    int next = 0;
    for (auto [begin, end] : barred) {
      if (begin > end) continue;
      free.append(next, std::min(begin - 1, last));
      next = std::max(next, end + 1);
    }
    free.append(next, last);
    return free;
  }

  // Spans must come in order of their first second.
  void append(int first, int last) {
    if (first > last) return;
    if (!spans_.empty() && first <= spans_.back().second + 1) {
      spans_.back().second = std::max(spans_.back().second, last);
    } else {
      spans_.emplace_back(first, last);
    }
  }

  bool empty() const { return spans_.empty(); }
  int first() const { return spans_.front().first; }
  int last() const { return spans_.back().second; }
  const std::vector<Span>& spans() const { return spans_; }

  // The first second from `time` on, or -1.
  int next(int time) const {
    auto span = reaching(time);
    return span == spans_.end() ? -1 : std::max(time, span->first);
  }
  bool contains(int time) const { return time >= 0 && next(time) == time; }

  Times within(int first, int last) const {
    Times part;
    for (auto span = reaching(first); span != spans_.end() && span->first <= last; ++span) {
      part.append(std::max(first, span->first), std::min(last, span->second));
    }
    return part;
  }

  Times shifted(int by) const {
    Times moved = *this;
    for (Span& span : moved.spans_) span = {span.first + by, span.second + by};
    return moved;
  }

  Times operator&(const Times& other) const {
    Times both;
    if (empty()) return both;
    auto mine = spans_.begin(), theirs = other.reaching(first());
    while (mine != spans_.end() && theirs != other.spans_.end()) {
      both.append(std::max(mine->first, theirs->first), std::min(mine->second, theirs->second));
      mine->second < theirs->second ? ++mine : ++theirs;
    }
    return both;
  }

  // Removes the seconds that both have, and returns them.
  Times take(const Times& other) {
    Times both = other & *this;
    if (both.empty()) return both;
    std::vector<Span> barred = both.spans_;
    *this = *this & except(barred, last());
    return both;
  }

 private:
  std::vector<Span>::const_iterator reaching(int time) const {
    return std::partition_point(spans_.begin(), spans_.end(),
                                [&](const Span& span) { return span.second < time; });
  }

  std::vector<Span> spans_;
};

}  // namespace sidings
