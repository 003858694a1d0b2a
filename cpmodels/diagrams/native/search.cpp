#include "search.hpp"

#include <cmath>
#include <cstdlib>
#include <cstdio>
#include <ctime>
#include <tuple>

namespace sidings {
namespace {

double P(const char* name, double value) { const char* e = getenv(name); return e ? atof(e) : value; }
const double kUnitPrice = P("UP", 3);
const double kScarcePrice = P("SP", 3);
const double kFirstWeight = P("FW", 1);
const double kWeightStep = P("WS", 0.05);
const double kFirmWeight = P("HW", 20);
const double kShrinkTemperature = P("ST", 0.3);
const double kNoise = P("NO", 1);
const int kAtLack = P("AL", 50);
const int kTries = P("TR", 2);
constexpr double kMostWeight = 1e3;

int beyond(const Draft& draft, const std::vector<int>& fleet) {
  int excess = 0;
  for (size_t type = 0; type < fleet.size(); ++type) {
    excess += std::max(0, draft.totals().used[type] - fleet[type]);
  }
  return excess;
}

}  // namespace

Search::Search(const Problem& problem, uint64_t seed)
    : problem_(problem),
      random_(seed),
      ruin_(problem, random_),
      router_(problem, random_),
      draft_(problem),
      best_(problem),
      whole_(problem) {}

void Search::adopt(const std::vector<Day>& days) {
  best_ = Draft(problem_);
  for (const auto& [type, trips] : days) {
    Path{problem_.trains[kEmpty].with[type], 0, kNone, kNone, trips}.add_to(best_);
  }
  best_.commit();
  restart(whole_ = best_);
  give_up_at_ = 0;
}

void Search::restart(const Draft& draft) {
  draft_ = draft;
  lacking_.clear();
  most_units_ = draft.totals().units;
  fleet_ = problem_.fleet;
  prices_.assign(fleet_.size(), kUnitPrice);
  for (size_t type = 0; type < fleet_.size(); ++type) {
    fleet_[type] = std::max(fleet_[type], draft.totals().used[type]);
  }
  weights_.assign(problem_.trips.size(), kFirmWeight);
}

int Search::overflow() const {
  return beyond(draft_, fleet_) + std::max(0, draft_.totals().units - most_units_);
}

// Beside the draft's value before this step, only the difference means anything.
double Search::penalised() const {
  const Draft::Totals& totals = draft_.totals();
  double value = totals.cost + kFault * (totals.faults + overflow());
  for (size_t type = 0; type < prices_.size(); ++type) value += prices_[type] * totals.used[type];
  for (int index = 0; index < static_cast<int>(draft_.touched().size()); ++index) {
    int trip = draft_.touched()[index];
    value += weights_[trip] * (problem_.lack_of(trip, draft_[trip].train) -
                               problem_.lack_of(trip, draft_.train_before(index)));
  }
  return value;
}

double Search::unit_price(int block) const {
  const std::vector<int>& units = problem_.trains[block].units;
  const Draft::Totals& totals = draft_.totals();
  bool is_full = totals.units + static_cast<int>(units.size()) > most_units_;
  double price = 0;
  for (int type : units) {
    is_full |= totals.used[type] + std::count(units.begin(), units.end(), type) > fleet_[type];
    price += problem_.type_costs[type] + prices_[type];
  }
  return price + is_full * kFault / 4;
}

bool Search::recreate(Area& area, double threshold, double noise) {
  std::vector<int>& lacking = blocks_;
  for (int failures = 0, paths = 0; failures < 3 && paths < 40;) {
    draft_.refresh();
    lacking.clear();
    for (int trip : area.trips) {
      if (problem_.lack_of(trip, draft_[trip].train)) lacking.push_back(trip);
    }
    if (lacking.empty() && !overflow() && !draft_.totals().faults && area.blocks.empty()) break;
    if (draft_.totals().cost > threshold && !draft_.totals().faults) return false;
    path_.cost = 0;
    int chosen = kNone;
    for (int tries = 0; tries < kTries; ++tries) {
      int index = kNone, block = kEmpty;
      if (!area.blocks.empty() && (lacking.empty() || !tries || random_.percent(30))) {
        block = area.blocks[index = random_.below(static_cast<int>(area.blocks.size()))];
      } else if (!lacking.empty()) {
        int trip = random_.pick(lacking), train = draft_[trip].train;
        do {
          int type = kNone, ways = 0;
          for (int each = 0; each < static_cast<int>(fleet_.size()); ++each) {
            int longer = problem_.trains[train].with[each];
            if (longer == kNone || problem_.lack_of(trip, longer) == kNone) continue;
            if (!random_.below(++ways)) type = each;
          }
          train = problem_.trains[train].with[type];
          block = problem_.trains[block].with[type];
        } while (problem_.lack_of(trip, train) && random_.percent(60));
      } else {
        break;
      }
      if (path_.cost < 0 && block == path_.block) continue;
      router_.find(draft_, area, block, unit_price(block), weights_, noise, other_path_);
      if (other_path_.cost < path_.cost - 1e-9) {
        std::swap(path_, other_path_);
        chosen = index;
      } else if (other_path_.cost >= 0 && index != kNone && chosen == kNone) {
        area.blocks.erase(area.blocks.begin() + index);
        const std::vector<int>& units = problem_.trains[block].units;
        if (units.size() > 1) {
          for (int type : units) area.blocks.push_back(problem_.trains[kEmpty].with[type]);
        }
        --failures;
      }
    }
    if (path_.cost >= 0) {
      ++failures;
      continue;
    }
    if (chosen != kNone) area.blocks.erase(area.blocks.begin() + chosen);
    path_.add_to(draft_);
    for (int side : {kDeparture, kArrival}) {
      if (path_.trips.empty()) break;
      int trip = side == kArrival ? path_.trips.back() : path_.trips.front();
      std::vector<int>& loose = area.loose[side];
      if (std::find(loose.begin(), loose.end(), trip) == loose.end()) loose.push_back(trip);
    }
    ++paths;
  }
  draft_.refresh();
  return true;
}

void Search::settle() {
  lacking_.insert(lacking_.end(), draft_.touched().begin(), draft_.touched().end());
  std::sort(lacking_.begin(), lacking_.end());
  lacking_.erase(std::unique(lacking_.begin(), lacking_.end()), lacking_.end());
  auto is_served = [&](int trip) { return !problem_.lack_of(trip, draft_[trip].train); };
  lacking_.erase(std::remove_if(lacking_.begin(), lacking_.end(), is_served), lacking_.end());
  draft_.commit();
}

void Search::step(double temperature) {
  bool is_at_lack = !lacking_.empty() && random_.percent(kAtLack);
  int seed = is_at_lack ? random_.pick(lacking_) : random_.below(static_cast<int>(weights_.size()));
  double slack = -temperature * std::log(random_.fraction()), threshold = penalised() + slack;
  double most_cost = draft_.totals().cost + slack + 2 * kUnitPrice;
  for (int trip : lacking_) most_cost += weights_[trip] * problem_.lack_of(trip, draft_[trip].train);
  bool ok = recreate(ruin_.around(draft_, seed), most_cost, kNoise * temperature);
  static long n[8]; n[0]++; n[!ok?1:draft_.totals().faults?2:overflow()?3:penalised()>threshold+5?4:penalised()>threshold?5:std::abs(penalised()-threshold+slack)<1e-6?6:7]++; //DBG
  if (getenv("D") && n[0]%10000==0) {printf("t %.1f work %ld abort %ld fault %ld over %ld far %ld worse %ld same %ld diff %ld lack %zu units %d cost %.1f\n",clock()/1e6,router_.work(),n[1],n[2],n[3],n[4],n[5],n[6],n[7],lacking_.size(),draft_.totals().units,draft_.totals().cost); for(long&x:n)x=0;} //DBG
  if (ok &&
      penalised() <= threshold && !draft_.totals().faults && !overflow()) {
    settle();
  } else {
    draft_.roll_back();
  }
}

bool Search::keep_if_best() {
  auto rank = [&](const Draft& draft, double margin) {
    return std::tuple(beyond(draft, problem_.fleet), draft.totals().units,
                      draft.totals().cost + margin);
  };
  if (!lacking_.empty() || !(rank(draft_, 1e-7) < rank(best_, 0))) return false;
  best_ = draft_;
  return true;
}

void Search::take_one_away() {
  restart(whole_);
  weights_.assign(weights_.size(), kFirstWeight);
  int excess = beyond(draft_, problem_.fleet), units = most_units_;
  for (size_t type = 0; type < fleet_.size(); ++type) {
    if (draft_.totals().used[type] >= problem_.fleet[type]) prices_[type] += kScarcePrice;
  }
  for (int tries = 0; tries < 100; ++tries) {
    ruin_.whole_day(draft_, random_.below(static_cast<int>(weights_.size())));
    draft_.refresh();
    if (!draft_.totals().faults && (!excess || beyond(draft_, problem_.fleet) < excess)) break;
    draft_.roll_back();
  }
  settle();
  if (!excess) {
    most_units_ = units - 1;
    return;
  }
  most_units_ = 2 * units;
  for (size_t type = 0; type < fleet_.size(); ++type) {
    fleet_[type] = std::max(problem_.fleet[type], draft_.totals().used[type]);
  }
}

bool Search::shrink(int64_t work, int64_t patience) {
  bool has_shrunk = false;
  for (int64_t end = router_.work() + work; router_.work() < end;) {
    if (router_.work() >= give_up_at_) {
      take_one_away();
      give_up_at_ = router_.work() + patience;
    }
    step(kShrinkTemperature);
    for (int trip : lacking_) weights_[trip] = std::min(kMostWeight, weights_[trip] + kWeightStep);
    if (lacking_.empty()) {
      has_shrunk |= keep_if_best();
      whole_ = draft_;
      give_up_at_ = 0;
    }
  }
  return has_shrunk;
}

bool Search::polish(int64_t work, double temperature) {
  bool is_better = false;
  for (int64_t end = router_.work() + work; router_.work() < end;) {
    step(temperature);
    for (int trip : lacking_) weights_[trip] = std::min(kMostWeight, weights_[trip] + 1);
    if (keep_if_best()) {
      is_better = true;
      most_units_ = best_.totals().units;
    }
  }
  return is_better;
}

}  // namespace sidings
