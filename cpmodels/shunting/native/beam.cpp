#include "beam.hpp"

#include <algorithm>
#include <limits>

namespace sidings {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kMostMovesInAGapWhenCut = 12;
constexpr int kMostTrackPairsWhenCut = 250;
constexpr int kNodesPerWidth = 16;
constexpr int kLongHorizon = 200;  // events
constexpr int kEventsBetweenCheckpoints = 20, kCheckpoints = 6, kFurthestBack = 70;
constexpr int kWidestRetry = 2048;

double cost(const Score& score) {
  return 3.0 * score[kUnparked] + score[kMoves] + 0.2 * score[kSwaps] + 1e-4 * score[kTrackCost];
}

}  // namespace

Beam::Beam(const Problem& problem, int width, uint64_t seed, const std::atomic<bool>& stop)
    : problem_(problem),
      stop_(stop),
      usual_width_(width),
      width_(width),
      random_(seed),
      rules_(problem),
      lookahead_(problem),
      nodes_{{rules_.start(), {}, kNone, 0}} {
  draw_ranking();
}

// No one way of ranking suits all yards, so each attempt draws its own.
void Beam::draw_ranking() {
  foresight_ = 1 + 0.6 * random_.fraction();
  noise_ = 0.3 + 0.9 * random_.fraction();
}

int64_t Beam::advance(int64_t work, const Score& to_beat) {
  to_beat_ = std::min(to_beat_, to_beat);
  work_ = 0;
  if (next_event_ == kNone) place_standing_units(), next_event_ = 0;
  const bool backtracks = count(problem_.events) > kLongHorizon;
  while (!finished() && work_ < work) {
    const int e = next_event_++;
    if (backtracks && e % kEventsBetweenCheckpoints == 0) checkpoints_.emplace_back(e, nodes_);
    if (count(checkpoints_) > kCheckpoints) checkpoints_.pop_front();
    beaten_ = false;
    add_moves(e);
    seen_.clear();
    nodes_ = expand(nodes_, e + 1, [&](const Yard& yard, const Rules::Visit& visit) {
      if (!handle_train(yard, e, visit)) cut(yard.score);
    });
    if (e > stuck_at_) width_ = usual_width_, retries_ = 0;
    if (nodes_.empty() && backtracks && !exhaustive() && !beaten_) backtrack();
    forget_dead_ends();
  }
  return work_;
}

void Beam::place_standing_units() {
  for (int u = 0; u < count(problem_.units); ++u) {
    const Unit& unit = problem_.units[u];
    if (unit.arrival != kNone || unit.start_track != kNone) continue;
    seen_.clear();
    nodes_ = expand(nodes_, 0, [&](const Yard& yard, const Rules::Visit& visit) {
      rules_.placings(yard, u, visit);
    });
  }
}

bool Beam::handle_train(const Yard& yard, int e, const Rules::Visit& visit) {
  return problem_.events[e].departs ? rules_.departures(yard, e, visit)
                                    : rules_.arrivals(yard, e, visit);
}

// Adds what one move, two moves and so on make of the nodes.
void Beam::add_moves(int gap) {
  if (!problem_.gaps[gap].room) return;
  const int tracks = count(problem_.tracks);
  std::vector<Node> layer = nodes_;
  double best_ready = kInfinity;
  for (int made = 0; made < problem_.gaps[gap].room && !layer.empty(); ++made) {
    if (!exhaustive()) drop_hopeless(layer, gap, made, best_ready);
    // On a wide yard, only a sample of the tracks is tried as targets.
    const int stride =
        exhaustive() ? 1 : std::min(tracks, 1 + tracks * tracks / kMostTrackPairsWhenCut);
    layer = expand(layer, gap, [&](const Yard& yard, const Rules::Visit& visit) {
      if (stride > 1) cut(yard.score);
      rules_.moves(yard, gap, random_.below(stride), stride, visit);
    });
    nodes_.insert(nodes_.end(), layer.begin(), layer.end());
    if (count(nodes_) > kNodesPerWidth * width_) trim(nodes_, kNodesPerWidth * width_ / 2);
  }
}

// Stops moving where that has ceased to help. `best_ready` is the best rank of a yard that can
// handle the next train as it is.
void Beam::drop_hopeless(std::vector<Node>& layer, int gap, int made, double& best_ready) {
  for (const Node& node : layer) {
    if (node.rank >= best_ready) continue;
    handle_train(node.yard, gap, [&](const Yard&, const Step&) { best_ready = node.rank; });
  }
  const auto hopeless = [&](const Node& node) {
    const bool give_up = made >= kMostMovesInAGapWhenCut || node.rank > best_ready + 1 ||
                         cost(node.yard.score) + 0.5 > best_ready;
    if (give_up) cut(node.yard.score);
    return give_up;
  };
  layer.erase(std::remove_if(layer.begin(), layer.end(), hopeless), layer.end());
}

template <typename Successors>
std::vector<Beam::Node> Beam::expand(std::vector<Node>& parents, int gap, Successors successors) {
  // Cheap parents go first, so that their children make dearer twins redundant.
  std::stable_sort(parents.begin(), parents.end(),
                   [](const Node& a, const Node& b) { return a.yard.score < b.yard.score; });
  std::vector<Node> children;
  double threshold = kInfinity;
  for (const Node& parent : parents) {
    if (stop_) {
      cut(parent.yard.score);
      continue;
    }
    successors(parent.yard, [&](const Yard& yard, const Step& step) {
      if (!(yard.score < to_beat_)) return void(beaten_ = true);
      work_ += 10 + count(yard.cells);
      if (stop_ || cost(yard.score) >= threshold) return cut(yard.score);
      const int clock = step.kind == Step::kMove ? yard.clock : 0;
      rules_.describe(yard, gap, key_);
      const auto twin = seen_.find(key_);
      if (twin != seen_.end() && twin->second.first <= yard.score && twin->second.second <= clock) {
        return;
      }
      const double rank = cost(yard.score) + foresight_ * lookahead_.moves_to_come(yard, gap) +
                          noise_ * random_.fraction();
      if (rank >= threshold) return cut(yard.score);
      seen_[key_] = {yard.score, clock};
      children.push_back({yard, step, parent.history, rank});
      if (count(children) > 2 * width_) threshold = trim(children, width_);
    });
  }
  if (count(children) > width_) trim(children, width_);
  for (Node& child : children) {
    records_.push_back({child.history, std::move(child.step)});
    child.history = count(records_) - 1;
  }
  return children;
}

// Keeps the best nodes, and returns the rank of the first one dropped.
double Beam::trim(std::vector<Node>& nodes, int keep) {
  std::nth_element(nodes.begin(), nodes.begin() + keep, nodes.end(),
                   [](const Node& a, const Node& b) { return a.rank < b.rank; });
  const double threshold = nodes[keep].rank;
  for (int k = keep; k < count(nodes); ++k) cut(nodes[k].yard.score);
  nodes.erase(nodes.begin() + keep, nodes.end());
  return threshold;
}

// On a long horizon, one hard night must not undo all the others: go back a little, and get past
// it with a wider beam.
void Beam::backtrack() {
  if (width_ >= kWidestRetry / (1 + count(problem_.tracks) / 16) || stop_) return;
  stuck_at_ = std::max(stuck_at_, next_event_ - 1);
  width_ += 1 + width_ / 2;
  draw_ranking();
  for (int back = ++retries_ > 1 ? 1 + random_.below(3) : 0; back > 0 && count(checkpoints_) > 1;
       --back) {
    if (stuck_at_ - checkpoints_.back().first < kFurthestBack) checkpoints_.pop_back();
  }
  next_event_ = checkpoints_.back().first;
  nodes_ = std::move(checkpoints_.back().second);
  checkpoints_.pop_back();
}

// Drops the records that no living node descends from, to keep memory flat on long horizons.
void Beam::forget_dead_ends() {
  if (count(records_) < 2 * living_records_ + 10000) return;
  std::vector<Node*> living;
  for (Node& node : nodes_) living.push_back(&node);
  for (auto& checkpoint : checkpoints_) {
    for (Node& node : checkpoint.second) living.push_back(&node);
  }
  std::vector<int> places(records_.size(), kNone);
  for (const Node* node : living) {
    for (int at = node->history; at != kNone && places[at] == kNone; at = records_[at].parent) {
      places[at] = 0;
    }
  }
  living_records_ = 0;
  for (int at = 0; at < count(records_); ++at) {
    if (places[at] == kNone) continue;
    Record record = std::move(records_[at]);
    if (record.parent != kNone) record.parent = places[record.parent];
    records_[places[at] = living_records_++] = std::move(record);
  }
  records_.resize(living_records_);
  for (Node* node : living) {
    if (node->history != kNone) node->history = places[node->history];
  }
}

const Beam::Node* Beam::best() const {
  const auto found =
      std::min_element(nodes_.begin(), nodes_.end(),
                       [](const Node& a, const Node& b) { return a.yard.score < b.yard.score; });
  return found == nodes_.end() ? nullptr : &*found;
}

Score Beam::bound() const {
  return std::min({to_beat_, least_cut_, best() ? best()->yard.score : kNoPlan});
}

std::optional<Schedule> Beam::schedule() const {
  if (!best()) return std::nullopt;
  std::vector<const Step*> steps;
  for (int at = best()->history; at != kNone; at = records_[at].parent) {
    steps.push_back(&records_[at].step);
  }
  std::reverse(steps.begin(), steps.end());
  Schedule schedule;
  schedule.served_by.resize(problem_.slots.size());
  schedule.start.resize(problem_.tracks.size());
  for (int u = 0; u < count(problem_.units); ++u) {
    if (const int f = problem_.units[u].start_track; f != kNone) schedule.start[f].push_back(u);
  }
  for (const Step* step : steps) {
    if (step->kind == Step::kMove) {
      schedule.moves.push_back({step->when, step->track, step->target, step->end, step->units});
    } else if (step->kind == Step::kPlace && step->track != kNone) {
      std::vector<int>& line = schedule.start[step->track];
      line.insert(line.begin() + step->when, step->units[0]);
    } else {
      for (int k = 0; k < count(step->units); ++k) {
        if (step->kind == Step::kDepart) {
          schedule.served_by[problem_.events[step->when].members[k]] = step->units[k];
        } else {
          schedule.unparked.push_back(step->units[k]);
        }
      }
      if (step->kind == Step::kPlace) continue;
      schedule.tracks.push_back(step->track);
      schedule.ends.push_back(step->end);
    }
  }
  return schedule;
}

}  // namespace sidings
