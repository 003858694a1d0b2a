// The beam search. beam.hpp has the idea, and why its bound holds.
#include "beam.hpp"

#include <algorithm>
#include <cassert>
#include <limits>

namespace sidings {
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();

// The constants below decide what is pruned, so they affect speed and plans but never a bound's
// truth. The first two only apply once the search is no longer exhaustive.

// More moves in one gap can untangle worse yards, but each costs a whole layer of search.
constexpr int kMostMovesInAGap = 12;
// About how many pairs of source and target are tried for a move. More miss fewer good moves on a
// wide yard, and take longer.
constexpr int kMostTrackPairs = 250;
// How many widths of yards may pile up in one gap. More offer the next train more choice, and take
// more memory.
constexpr int kNodesPerWidth = 16;
// Closer checkpoints repeat less work after a failure, but copy the beam more often.
constexpr int kEventsBetweenCheckpoints = 20;
// How many checkpoints are kept, and from how many events back it retreats no further. Going
// further back mends earlier mistakes, at the cost of memory and repeated work.
constexpr int kCheckpoints = 6, kFurthestBack = 70;
// The width at which retries end on a small yard. Wider gets past harder stretches, but delays the
// next pass.
constexpr int kWidestRetry = 2048;
// Collecting unused records less often saves time and takes more memory.
constexpr int kRecordsBetweenCollections = 10000;
// With prices: how much chance and the lookahead count in a rank. More of either keeps the beam
// more varied, and lets the prices steer it less.
constexpr double kPricedNoise = 0.02, kPricedEstimateWeight = 0.4;
// With prices: for how many events after a retry the beam stays wide. With fewer, a retry that only
// puts a move off counts as a success.
constexpr int kEventsAfterARetry = 8;
// With prices: moves are tried freely unless one in so many of the width can handle the next train,
// and then only within this margin of those yards. More of either misses fewer moves, more slowly.
constexpr int kWidthPerReadyYard = 3;
constexpr double kMarginForMoves = 0.2;
// The fixed work of visiting a yard, in units looked at. It only sets the length of a slice.
constexpr int kWorkPerYard = 10;
// So many values of an outlook take about as long to find as one unit takes to look at.
constexpr int kWorthsPerWork = 8;

// Returns a score as one number, in moves, for ranking. The weights are mild so that the estimate
// of moves to come still counts. Steeper ones would follow the keys' order more closely, but
// greedily.
double cost(const Score& score) {
  return 3.0 * score[kUnparked] + score[kMoves] + 0.2 * score[kSwaps] + 1e-4 * score[kTrackCost];
}

}  // namespace

Beam::Beam(const Problem& problem, int width, uint64_t seed, const std::atomic<bool>& stop,
           Prices* prices, int retries_before_a_move)
    : problem_(problem),
      stop_(stop),
      usual_width_(width),
      width_(width),
      random_(seed),
      rules_(problem),
      gaps_to_pass_(count(problem.events) + rules_.has_closures()),
      lookahead_(problem),
      blockers_(problem),
      prices_(prices),
      retries_before_a_move_(retries_before_a_move),
      nodes_{{rules_.start(), {}, kNone, 0, {}}} {
  draw_ranking();
}

// Draws how much the estimate and chance count in a rank. More of the first steers harder, and more
// of the second keeps the beam varied. No one mix suits all yards, so each attempt has its own.
void Beam::draw_ranking() {
  estimate_weight_ = 1 + 0.6 * random_.fraction();
  noise_ = 0.3 + 0.9 * random_.fraction();
  // Prices know bars, closures and fixed tracks exactly, and the lookahead only roughly.
  priced_estimate_weight_ = kPricedEstimateWeight;
  if (prices_ && problem_.restricts_tracks()) priced_estimate_weight_ *= random_.fraction();
  // But only the lookahead knows which units must leave first.
  if (lookahead_.minds_returns()) priced_estimate_weight_ = estimate_weight_;
}

int64_t Beam::advance(int64_t work, const Score& to_beat) {
  to_beat_ = std::min(to_beat_, to_beat);
  work_ = 0;
  if (next_event_ == kNone) {
    place_standing_units();
    next_event_ = 0;
  }
  const bool backtracks = count(problem_.events) > kLongHorizon;
  while (!finished() && work_ < work) {
    const int e = next_event_++;
    if (backtracks && e % kEventsBetweenCheckpoints == 0) checkpoints_.emplace_back(e, nodes_);
    if (count(checkpoints_) > kCheckpoints) checkpoints_.pop_front();
    beaten_ = false;
    add_moves(e);
    if (gives_up()) break;
    seen_.clear();
    const int next_gap = std::min(e + 1, count(problem_.events));
    nodes_ = expand(nodes_, next_gap, [&](const Yard& yard, const Rules::Visit& visit) {
      if (!rules_.conclude(yard, e, visit)) prune(blockers_.least_score(yard));
    });
    if (backtracks && !exhaustive() && !beaten_ && (nodes_.empty() || should_retry_a_move())) {
      backtrack();
    } else if (e > stuck_at_ + (prices_ ? kEventsAfterARetry : 0)) {
      width_ = usual_width_;
      retries_ = 0;
    }
    collect_records();
  }
  return work_;
}

// Branches on the place of each standing unit whose track the plan may choose.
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

// Adds the yards that one move, two moves and so on lead to. Each layer has one move more.
void Beam::add_moves(int gap) {
  if (!problem_.room_in(gap)) return;
  const int tracks = count(problem_.tracks);
  std::vector<Node> layer = nodes_;
  double best_ready = kInfinity;
  const double threshold = threshold_for_moves(gap);
  const int most_nodes = kNodesPerWidth * width_ / (proves_only_ ? kWidthsOfAProof : 1);
  for (int made = 0; made < problem_.gaps[gap].room && !layer.empty(); ++made) {
    if (gives_up()) return;
    if (!exhaustive()) prune_unpromising(layer, gap, made, best_ready);
    // On a wide yard, only a sample of the tracks is tried as targets.
    const int stride = exhaustive() ? 1 : std::min(tracks, 1 + tracks * tracks / kMostTrackPairs);
    layer = expand(
        layer, gap,
        [&](const Yard& yard, const Rules::Visit& visit) {
          if (stride > 1) prune(blockers_.least_score(yard));
          rules_.moves(yard, gap, random_.below(stride), stride, visit);
        },
        threshold);
    nodes_.insert(nodes_.end(), layer.begin(), layer.end());
    if (count(nodes_) > most_nodes) trim(nodes_, most_nodes / 2);
  }
}

// Returns the rank from which a yard after a move is not worth keeping. With prices, a rank
// foresees the moves that help. So if enough yards can handle the next train as they are, a move
// that ranks below them would only be pruned at that train.
double Beam::threshold_for_moves(int gap) {
  if (!prices_ || exhaustive() || retries_ % 3 == 2) return kInfinity;
  std::vector<double> ready;
  for (const Node& node : nodes_) {
    bool is_ready = false;
    rules_.conclude(node.yard, gap, [&](const Yard&, const Step&) { is_ready = true; });
    if (is_ready) ready.push_back(node.rank);
  }
  if (count(ready) * kWidthPerReadyYard < width_) return kInfinity;
  return *std::max_element(ready.begin(), ready.end()) + kMarginForMoves;
}

// Prunes the yards of a layer in which further moves are unlikely to pay. `made` counts the moves
// in this gap so far, and `best_ready` is the best rank of a yard that can handle the next train as
// it is. Wider margins than a move and half a move would try more preparation, more slowly.
void Beam::prune_unpromising(std::vector<Node>& layer, int gap, int made, double& best_ready) {
  for (const Node& node : layer) {
    if (node.rank >= best_ready) continue;
    rules_.conclude(node.yard, gap, [&](const Yard&, const Step&) { best_ready = node.rank; });
  }
  const auto is_unpromising = [&](const Node& node) {
    const bool give_up = made >= kMostMovesInAGap || node.rank > best_ready + 1 ||
                         cost(node.yard.score) + 0.5 > best_ready;
    if (give_up) prune(node.least);
    return give_up;
  };
  layer.erase(std::remove_if(layer.begin(), layer.end(), is_unpromising), layer.end());
}

// Returns the best children of the parents, at most as many as the beam is wide. `successors`
// visits the steps from one yard, and `gap` is the gap that the children are in.
template <typename Successors>
std::vector<Beam::Node> Beam::expand(std::vector<Node>& parents, int gap, Successors successors,
                                     double threshold) {
  // Cheap parents go first, so that their children make dearer twins redundant.
  std::stable_sort(parents.begin(), parents.end(),
                   [](const Node& a, const Node& b) { return a.yard.score < b.yard.score; });
  std::vector<Node> children;
  for (const Node& parent : parents) {
    if (stop_) {
      prune(parent.least);
      continue;
    }
    successors(parent.yard, [&](const Yard& yard, const Step& step) {
      assert(parent.yard.score <= yard.score);  // The bound rests on this.
      if (yard.score >= to_beat_) {
        beaten_ = true;
        return;
      }
      work_ += kWorkPerYard + count(yard.cells);
      if (stop_ || cost(yard.score) >= threshold) return prune(std::max(parent.least, yard.score));
      if (gap == count(problem_.events) && !is_at_goal(yard)) return;
      const bool is_priced = prices_ && step.kind != Step::kPlace;
      Score least = yard.score;
      double rank = cost(yard.score);
      if (is_priced) {
        const Outlook::Worth to_come = worth(yard, gap);
        // Prices know nothing of units that are outside now, so then they only steer.
        if (!yard.size(count(problem_.tracks))) least[kMoves] += Prices::whole(to_come.least);
        rank += to_come.expected + kPricedNoise * random_.fraction();
      }
      least = std::max(least, parent.least);
      if (rank >= threshold) return prune(least);
      least = std::max(least, blockers_.least_score(yard));
      if (least >= to_beat_) {
        beaten_ = true;
        return;
      }
      // After a train, the gap alone says when the next move may begin.
      const int clock = step.kind == Step::kMove ? yard.clock : kLongAgo;
      rules_.describe(yard, gap, key_);
      const auto twin = seen_.find(key_);
      if (twin != seen_.end() && twin->second.first <= yard.score && twin->second.second <= clock) {
        return;
      }
      // Prices see each track alone. The lookahead adds what they miss, and leads in some retries.
      const double weight =
          is_priced && retries_ % 3 != 2 ? priced_estimate_weight_ : estimate_weight_;
      rank += weight * lookahead_.moves_to_come(yard, gap);
      if (!is_priced) rank += noise_ * random_.fraction();
      if (rank >= threshold) return prune(least);
      seen_[key_] = {yard.score, clock};
      children.push_back({yard, step, parent.history, rank, least});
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

// Prunes all yards if only a proof is wanted and that has failed. Returns whether it has.
bool Beam::gives_up() {
  if (!proves_only_ || exhaustive()) return false;
  for (const Node& node : nodes_) prune(node.least);
  nodes_.clear();
  return true;
}

// Whether the tracks hold what the problem's goal asks for, if it has one.
bool Beam::is_at_goal(const Yard& yard) const {
  for (int f = 0; f < count(problem_.goal); ++f) {
    if (types_on(problem_, yard, f) != problem_.goal[f]) return false;
  }
  return true;
}

// Returns what the prices say of the moves to come from a yard.
Outlook::Worth Beam::worth(const Yard& yard, int gap) {
  const auto has_reopened = [&](int f) {
    return prices_->must_clear(f, gap) &&
           problem_.tracks[f].closes_after(yard.clock) >= problem_.events[gap].time;
  };
  bool is_covered = outlook_.covers(gap);
  // An outlook ends with a gap for which it has no worths after a closure.
  for (int f = 0; is_covered && gap == outlook_.last && f < count(problem_.tracks); ++f) {
    is_covered = !has_reopened(f);
  }
  if (!is_covered) {
    outlook_ = prices_->outlook(gap);
    work_ += count(outlook_.worths) / kWorthsPerWork;
  }
  Outlook::Worth sum{};
  for (int f = 0; f < count(problem_.tracks); ++f) {
    const Outlook::Worth& each = outlook_.at(gap, prices_->lineups.place(yard, f), has_reopened(f));
    sum.least += each.least;
    sum.expected += each.expected;
  }
  return sum;
}

// Keeps the `keep` best nodes and prunes the others. Returns the best rank that was pruned.
double Beam::trim(std::vector<Node>& nodes, int keep) {
  assert(keep < count(nodes));
  std::nth_element(nodes.begin(), nodes.begin() + keep, nodes.end(),
                   [](const Node& a, const Node& b) { return a.rank < b.rank; });
  const double threshold = nodes[keep].rank;
  for (int k = keep; k < count(nodes); ++k) prune(nodes[k].least);
  nodes.erase(nodes.begin() + keep, nodes.end());
  return threshold;
}

// Whether every yard now has a move or an unparked unit more, which a wider beam might avoid. With
// prices most days need no move, so it pays to spend the time on the few that seem to.
bool Beam::should_retry_a_move() {
  const Score& score = best()->yard.score;
  const Score faults{score[kUnparked], score[kMoves]};
  if (faults <= accepted_) return false;
  if (retries_ < retries_before_a_move_ && may_widen()) return true;
  accepted_ = faults;
  return false;
}

bool Beam::may_widen() const {
  return width_ < kWidestRetry / (1 + count(problem_.tracks) / 16) && !stop_;
}

// Goes back to a checkpoint with a wider beam, so that on a long horizon one hard night does not
// undo all the others. What was pruned stays noted, so the bound still holds.
void Beam::backtrack() {
  if (!may_widen()) return;
  stuck_at_ = std::max(stuck_at_, next_event_ - 1);
  width_ += 1 + width_ / 2;
  draw_ranking();
  ++retries_;
  // The first retry starts from the last checkpoint, and later ones up to three before it.
  const int skipped = retries_ > 1 ? 1 + random_.below(3) : 0;
  for (int k = 0; k < skipped && count(checkpoints_) > 1; ++k) {
    if (stuck_at_ - checkpoints_.back().first < kFurthestBack) checkpoints_.pop_back();
  }
  assert(!checkpoints_.empty());
  next_event_ = checkpoints_.back().first;
  nodes_ = std::move(checkpoints_.back().second);
  checkpoints_.pop_back();
}

// Drops the records that no living node descends from, to keep memory flat on long horizons.
void Beam::collect_records() {
  if (count(records_) < 2 * living_records_ + kRecordsBetweenCollections) return;
  std::vector<Node*> living;
  for (Node& node : nodes_) living.push_back(&node);
  for (auto& checkpoint : checkpoints_) {
    for (Node& node : checkpoint.second) living.push_back(&node);
  }
  // Mark the records in use, then close up the rest. A parent always precedes its children.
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
    places[at] = living_records_++;
    records_[places[at]] = std::move(record);
  }
  records_.resize(living_records_);
  for (Node* node : living) {
    if (node->history != kNone) node->history = places[node->history];
  }
}

// Returns the node with the lowest score, or null if the beam is empty.
const Beam::Node* Beam::best() const {
  const auto found =
      std::min_element(nodes_.begin(), nodes_.end(),
                       [](const Node& a, const Node& b) { return a.yard.score < b.yard.score; });
  return found == nodes_.end() ? nullptr : &*found;
}

Score Beam::bound() const {
  assert(finished());
  return std::min({to_beat_, least_pruned_, best() ? best()->yard.score : kNoPlan});
}

std::optional<Schedule> Beam::schedule() const {
  assert(finished());
  if (!best()) return std::nullopt;
  std::vector<const Step*> steps;
  for (int at = best()->history; at != kNone; at = records_[at].parent) {
    steps.push_back(&records_[at].step);
  }
  std::reverse(steps.begin(), steps.end());
  return schedule_of(problem_, rules_.start(), steps);
}

}  // namespace sidings
