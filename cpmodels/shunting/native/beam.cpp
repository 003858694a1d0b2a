#include "beam.hpp"

#include <algorithm>
#include <limits>
#include <unordered_map>

#include "lookahead.hpp"
#include "random.hpp"
#include "yard.hpp"

namespace sidings {
double P(int i, double d);
namespace {

constexpr double kInfinity = std::numeric_limits<double>::infinity();
constexpr int kMostLayersWhenCut = 12;
constexpr int kRememberedPerWidth = 16;

struct Node {
  Yard yard;
  Step step;
  int history;  // of the parent, until the node is kept
  double rank;
};

struct Record {
  int parent;
  Step step;
};

class Beam {
 public:
  Beam(const Problem& problem, int width, uint64_t seed, const Score& to_beat,
       const std::atomic<bool>& stop)
      : problem_(problem), width_(width), to_beat_(to_beat), stop_(stop), random_(seed),
        rules_(problem), lookahead_(problem) {}

  BeamOutcome run() {
    std::vector<Node> nodes = {{rules_.start(), {}, kNone, 0}};
    for (int u = 0; u < count(problem_.units); ++u) {
      const Unit& unit = problem_.units[u];
      if (unit.arrival != kNone || unit.start_track != kNone) continue;
      seen_.clear();
      nodes = expand(nodes, 0, [&](const Yard& yard, const Rules::Visit& visit) {
        rules_.placings(yard, u, visit);
      });
    }
    for (int e = 0; e < count(problem_.events) && !nodes.empty(); ++e) {
      add_moves(nodes, e);
      seen_.clear();
      nodes = expand(nodes, e + 1, [&](const Yard& yard, const Rules::Visit& visit) {
        if (!handle_train(yard, e, visit)) cut(yard.score);
      });
      forget_dead_ends(nodes);
    }
    BeamOutcome outcome{std::nullopt, std::min(to_beat_, least_cut_), work_};
    const auto best = std::min_element(nodes.begin(), nodes.end(), [](const Node& a, const Node& b) {
      return a.yard.score < b.yard.score;
    });
    if (best != nodes.end() && best->yard.score < to_beat_) {
      outcome.schedule = schedule(best->history);
      outcome.bound = std::min(outcome.bound, best->yard.score);
    }
    return outcome;
  }

 private:
  bool handle_train(const Yard& yard, int e, const Rules::Visit& visit) {
    return problem_.events[e].departs ? rules_.departures(yard, e, visit)
                                      : rules_.arrivals(yard, e, visit);
  }

  // Adds what one move, two moves and so on make of the nodes.
  void add_moves(std::vector<Node>& nodes, int gap) {
    std::vector<Node> layer = nodes;
    double best_ready = kInfinity;  // the best rank of a yard that can handle the next train
    for (int made = 0; made < problem_.gaps[gap].room && !layer.empty(); ++made) {
      if (least_cut_ != kNoPlan) {
        for (const Node& node : layer) {
          if (node.rank >= best_ready) continue;
          handle_train(node.yard, gap, [&](const Yard&, const Step&) { best_ready = node.rank; });
        }
        // The search is no longer exhaustive, so it stops moving when that has ceased to help.
        const auto hopeless = [&](const Node& node) {
          const bool give_up = made >= kMostLayersWhenCut || node.rank > best_ready + P(40, 1.2) ||
                               cost(node.yard.score) + 1 > best_ready + P(41, 0.5);
          if (give_up) cut(node.yard.score);
          return give_up;
        };
        layer.erase(std::remove_if(layer.begin(), layer.end(), hopeless), layer.end());
      }
      layer = expand(layer, gap, [&](const Yard& yard, const Rules::Visit& visit) {
        rules_.moves(yard, gap, visit);
      });
      nodes.insert(nodes.end(), layer.begin(), layer.end());
      if (count(nodes) > kRememberedPerWidth * width_) trim(nodes, kRememberedPerWidth * width_ / 2);
    }
  }

  template <typename Successors>
  std::vector<Node> expand(std::vector<Node>& parents, int gap, Successors successors) {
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
        if (stop_) return cut(yard.score);
        if (!(yard.score < to_beat_)) return;
        work_ += 10 + count(yard.cells);
        if (cost(yard.score) >= threshold) return cut(yard.score);
        const int clock = step.kind == Step::kMove ? yard.clock : 0;
        rules_.describe(yard, gap, key_);
        const auto twin = seen_.find(key_);
        if (twin != seen_.end() && twin->second.first <= yard.score && twin->second.second <= clock) {
          return;
        }
        const double rank = cost(yard.score) + P(42, 1.0) * lookahead_.moves_to_come(yard, gap) +
                            P(43, 0.3) * random_.fraction();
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

  static double cost(const Score& score) {
    return 3.0 * score[kUnparked] + score[kMoves] + 0.2 * score[kSwaps] + 1e-4 * score[kTrackCost];
  }

  // Keeps the best nodes, and returns the rank of the first one dropped.
  double trim(std::vector<Node>& nodes, int keep) {
    std::nth_element(nodes.begin(), nodes.begin() + keep, nodes.end(),
                     [](const Node& a, const Node& b) { return a.rank < b.rank; });
    const double threshold = nodes[keep].rank;
    for (int k = keep; k < count(nodes); ++k) cut(nodes[k].yard.score);
    nodes.erase(nodes.begin() + keep, nodes.end());
    return threshold;
  }

  // Whatever is cut unexplored might have become a plan of that score, but of no better one.
  void cut(const Score& score) { least_cut_ = std::min(least_cut_, score); }

  // Drops the records that no living node descends from, to keep memory flat on long horizons.
  void forget_dead_ends(std::vector<Node>& nodes) {
    if (count(records_) < 2 * living_records_ + 10000) return;
    std::vector<int> places(records_.size(), kNone);
    for (const Node& node : nodes) {
      for (int at = node.history; at != kNone && places[at] == kNone; at = records_[at].parent) {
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
    for (Node& node : nodes) node.history = places[node.history];
  }

  Schedule schedule(int history) const {
    std::vector<const Step*> steps;
    for (; history != kNone; history = records_[history].parent) steps.push_back(&records_[history].step);
    std::reverse(steps.begin(), steps.end());
    Schedule schedule;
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
        std::vector<int>& units = step->kind == Step::kDepart ? schedule.served_by : schedule.unparked;
        units.insert(units.end(), step->units.begin(), step->units.end());
        if (step->kind == Step::kPlace) continue;
        schedule.tracks.push_back(step->track);
        schedule.ends.push_back(step->end);
      }
    }
    return schedule;
  }

  const Problem& problem_;
  const int width_;
  const Score to_beat_;
  const std::atomic<bool>& stop_;
  Random random_;
  Rules rules_;
  Lookahead lookahead_;
  Score least_cut_ = kNoPlan;
  int64_t work_ = 0;
  int living_records_ = 0;
  std::vector<Record> records_;
  std::unordered_map<std::string, std::pair<Score, int>> seen_;  // score and clock, by description
  std::string key_;
};

}  // namespace

BeamOutcome beam_search(const Problem& problem, int width, uint64_t seed, const Score& to_beat,
                        const std::atomic<bool>& stop) {
  return Beam(problem, width, seed, to_beat, stop).run();
}

}  // namespace sidings
