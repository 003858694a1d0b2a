// The estimate of moves to come. lookahead.hpp has the idea.
#include "lookahead.hpp"

#include <algorithm>
#include <cassert>
#include <climits>

namespace sidings {
namespace {

// How many events are played. More see blocked units earlier, but make every yard slower to rank.
constexpr int kEventsAhead = 120;
// How many arrivals are packed. More see a lack of room earlier, at the same kind of cost.
constexpr int kArrivalsAhead = 40;
// The moves charged for an arrival that fits nowhere. More favours keeping room free over keeping
// units in order.
constexpr double kMovesPerMisfit = 1.5;

}  // namespace

Lookahead::Lookahead(const Problem& problem)
    : problem_(problem),
      held_back_(count(problem.type_lengths) + count(problem.units)),
      next_arrivals_(problem.events.size() + 1),
      loose_(held_back_ + 1) {
  const std::vector<int> dues = due_events(problem);
  if (std::count(dues.begin(), dues.end(), kNoEvent) < count(dues))
    windows_ = departure_windows(problem);
  const int types = count(problem.type_lengths);
  for (int u = 0; u < count(problem.units); ++u) {
    unit_labels_.push_back(problem.units[u].demanded ? types + u : problem.units[u].type);
  }
  for (const Slot& slot : problem.slots) {
    slot_labels_.push_back(slot.demands == kNone ? slot.type : types + slot.demands);
  }
  for (int gap = 0; gap < count(problem.events); ++gap) {
    std::vector<int>& lengths = next_arrivals_[gap];
    for (int e = gap; e < count(problem.events) && !problem.events[e].departs; ++e) {
      if (count(lengths) == kArrivalsAhead) break;
      lengths.push_back(problem.events[e].length);
    }
    std::sort(lengths.rbegin(), lengths.rend());
  }
}

// Returns the moves needed to serve the coming departures greedily, and to clear closing tracks. A
// unit that is unparked, has been moved out of the way or is still to arrive is "loose": it is
// taken to be wherever it is needed.
double Lookahead::blockers(const Yard& yard, int gap) {
  const int tracks = count(problem_.tracks);
  labels_.clear();
  for (const Cell& cell : yard.cells) labels_.push_back(unit_labels_[cell.unit]);
  low_.assign(yard.starts.begin(), yard.starts.begin() + tracks);
  high_.assign(yard.starts.begin() + 1, yard.starts.begin() + tracks + 1);
  on_tracks_ = yard.starts[tracks];
  last_departure_ = gap;
  for (int k = on_tracks_; k < count(labels_); ++k) loosen(labels_[k]);
  double moves = 0, chances = 0, late = 0;
  int first_closure = kUnlimited;
  for (const Track& track : problem_.tracks) {
    if (!track.closures.empty())
      first_closure = std::min(first_closure, track.closes_after(yard.clock));
  }
  const int last = std::min(count(problem_.events), gap + kEventsAhead);
  for (int e = gap; e < last && on_tracks_; ++e) {
    const Event& event = problem_.events[e];
    if (e > gap) chances += problem_.gaps[e].room;
    for (int f = 0; first_closure < event.time && f < tracks; ++f) {
      if (low_[f] == high_[f] || problem_.tracks[f].closes_after(yard.clock) >= event.time)
        continue;
      for (; low_[f] < high_[f]; ++moves) loosen(take(f, 0));
    }
    if (event.departs) {
      if (!windows_.empty()) moves += mind_returns(yard, e);
      moves += serve(event);
      late = std::max(late, moves - chances);
    } else {
      for (int u : event.members) loosen(unit_labels_[u]);
    }
  }
  for (int label : loosened_) loose_[label] = 0;
  loosened_.clear();
  // Moves for which the gaps have no time count double.
  return moves + late;
}

// Labels the units on the tracks by whether they may leave with event e. Those that should have
// left before are charged a move each, once, and their number is returned.
int Lookahead::mind_returns(const Yard& yard, int e) {
  int overdue = 0;
  for (int f = 0; f < count(low_); ++f) {
    for (int k = low_[f]; k < high_[f]; ++k) {
      const int u = yard.cells[k].unit;
      overdue += windows_[u].last >= last_departure_ && windows_[u].last < e;
      labels_[k] =
          windows_[u].first > e && !problem_.units[u].demanded ? held_back_ : unit_labels_[u];
    }
  }
  last_departure_ = e;
  return overdue;
}

// Takes the units for one departure from where that needs the fewest moves, and returns those
// moves.
double Lookahead::serve(const Event& event) {
  const int size = count(event.members);
  const auto label_at = [&](bool rear_first, int k) {
    return slot_labels_[event.members[rear_first ? size - 1 - k : k]];
  };
  // The `outer` slots that leave first get loose units, and the rest a run of units on one track.
  // This counts the outer slots for which no unit is loose.
  const auto lacking = [&](bool rear_first, int outer) {
    int missing = 0;
    for (int k = 0; k < outer; ++k) {
      int& available = loose_[label_at(rear_first, k)];
      if (available <= 0) ++missing;
      --available;
    }
    for (int k = 0; k < outer; ++k) ++loose_[label_at(rear_first, k)];
    return missing;
  };
  // Moves decide, and the number of loose units used breaks ties.
  const auto price = [](int moves, int outer) { return 64 * moves + outer; };
  int best = price(lacking(false, size), size);
  int best_track = kNone, best_end = 0, best_depth = 0, best_outer = size;
  for (int f = 0; f < count(problem_.tracks) && best; ++f) {
    if (event.track != kNone && event.track != f) continue;
    const int filled = high_[f] - low_[f];
    for (int end : event.ends) {
      if (!filled || !problem_.tracks[f].open[end]) continue;
      const bool rear_first = problem_.tracks[f].reverses[end];
      const int* line = labels_.data() + (end ? high_[f] - 1 : low_[f]);
      const int stride = end ? -1 : 1;
      for (int depth = 0; depth < filled && price(depth, 0) < best; ++depth) {
        for (int outer = std::max(0, size - filled + depth); outer < size; ++outer) {
          int k = outer;
          while (k < size && line[stride * (depth + k - outer)] == label_at(rear_first, k)) ++k;
          if (k < size) continue;
          const int cost = price(depth + lacking(rear_first, outer), outer);
          if (cost >= best) continue;
          best = cost;
          best_track = f;
          best_end = end;
          best_depth = depth;
          best_outer = outer;
        }
      }
    }
  }
  double moves = best_depth;
  bool rear_first = false;
  if (best_track != kNone) {
    rear_first = problem_.tracks[best_track].reverses[best_end];
    for (int k = 0; k < best_depth; ++k) loosen(take(best_track, best_end));
    for (int k = best_outer; k < size; ++k) take(best_track, best_end);
  }
  for (int k = 0; k < best_outer; ++k) {
    const int label = label_at(rear_first, k);
    if (loose_[label] > 0) {
      --loose_[label];
    } else {
      moves += fetch(label);
    }
  }
  return moves;
}

// Digs out the nearest unit with this label, and returns the moves that takes.
int Lookahead::fetch(int label) {
  int best_depth = INT_MAX, best_track = kNone, best_end = 0;
  for (int f = 0; f < count(problem_.tracks); ++f) {
    for (int k = low_[f]; k < high_[f]; ++k) {
      if (labels_[k] != label) continue;
      for (int end = 0; end < 2; ++end) {
        const int depth = end ? high_[f] - 1 - k : k - low_[f];
        if (!problem_.tracks[f].open[end] || depth >= best_depth) continue;
        best_depth = depth;
        best_track = f;
        best_end = end;
      }
    }
  }
  if (best_track == kNone) return 1;
  for (int k = 0; k < best_depth; ++k) loosen(take(best_track, best_end));
  take(best_track, best_end);
  return best_depth + 1;
}

// Removes the outermost unit at one end of a track, and returns its label.
int Lookahead::take(int track, int end) {
  assert(low_[track] < high_[track]);
  --on_tracks_;
  return labels_[end ? --high_[track] : low_[track]++];
}

// Adds a loose unit with this label.
void Lookahead::loosen(int label) {
  ++loose_[label];
  loosened_.push_back(label);
}

// Packs the next arrivals, longest first, each where it leaves least room. Returns the moves
// charged for those that fit nowhere.
double Lookahead::misfits(const Yard& yard, int gap) {
  if (next_arrivals_[gap].empty()) return 0;
  rooms_.clear();
  for (int f = 0; f < count(problem_.tracks); ++f) {
    rooms_.push_back(problem_.tracks[f].length);
    for (int k = yard.starts[f]; k < yard.starts[f + 1]; ++k) {
      rooms_.back() -= problem_.units[yard.cells[k].unit].length;
    }
  }
  double misfits = 0;
  for (int length : next_arrivals_[gap]) {
    int* snuggest = nullptr;
    for (int& room : rooms_) {
      if (room >= length && (!snuggest || room < *snuggest)) snuggest = &room;
    }
    if (snuggest) {
      *snuggest -= length;
    } else {
      misfits += kMovesPerMisfit;
    }
  }
  return misfits;
}

}  // namespace sidings
