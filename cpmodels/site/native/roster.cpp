// The rules about staff. roster.hpp has the idea.
#include "roster.hpp"

#include <cassert>

namespace sidings {
namespace {

// Returns the first duty that begins after a time.
template <typename Duties>
auto first_after(Duties& duties, int time) {
  return std::partition_point(duties.begin(), duties.end(),
                              [&](const Duty& duty) { return duty.begin <= time; });
}

// Whether a list has a number.
bool has(const Numbers& numbers, int number) {
  return std::find(numbers.begin(), numbers.end(), number) != numbers.end();
}

}  // namespace

Roster::Roster(const Problem& problem)
    : problem_(problem), duties_(problem.staff.size()), people_with_(kDrive + 1) {
  for (const Chore& chore : problem.chores) {
    for (int skill : chore.skills) people_with_.resize(std::max(count(people_with_), skill + 1));
  }
  for (int number = 0; number < count(problem.staff); ++number) {
    const Person& person = problem.staff[number];
    for (int skill : person.skills) {
      if (skill < count(people_with_)) people_with_[skill].push_back(number);
    }
    if (person.track != kNone) {
      duties_[number].push_back({-1, person.free_from, person.track, person.track});
    }
  }
}

// Returns the time to walk from where one duty ends to where another begins.
int Roster::walk(const Duty& before, const Duty& after) const {
  return problem_.walks[before.goal][after.origin];
}

void Roster::book(int person, const Duty& duty, int sign) {
  auto& duties = duties_[person];
  auto next = first_after(duties, duty.begin);
  if (sign < 0) {
    assert(next != duties.begin() && next[-1].begin == duty.begin);
    next = duties.erase(next - 1);
  }
  auto is_missed = [&](const Duty& one, const Duty& other) {
    return one.end + walk(one, other) > other.begin;
  };
  bool has_before = next != duties.begin(), has_after = next != duties.end();
  if (has_before) missed_walks_ += sign * is_missed(next[-1], duty);
  if (has_after) missed_walks_ += sign * is_missed(duty, *next);
  if (has_before && has_after) missed_walks_ -= sign * is_missed(next[-1], *next);
  if (sign > 0) duties.insert(next, duty);
}

// Returns the first span in which one person can begin a duty, at its own time or later.
Span Roster::starts_of(int person, const Duty& duty) const {
  const auto& duties = duties_[person];
  const Pairs& shifts = problem_.staff[person].shifts;
  int time = duty.end - duty.begin;
  for (auto next = first_after(duties, duty.begin);; ++next) {
    Span gap{duty.begin, kForever};
    if (next != duties.begin())
      gap.first = std::max(gap.first, next[-1].end + walk(next[-1], duty));
    if (next != duties.end()) gap.last = next->begin - walk(duty, *next) - time;
    auto shift = std::partition_point(shifts.begin(), shifts.end(),
                                      [&](auto each) { return each.second - time < gap.first; });
    for (; !gap.empty() && shift != shifts.end() && shift->first <= gap.last; ++shift) {
      Span both = gap & Span{shift->first, shift->second - time};
      if (!both.empty()) return both;
    }
    if (next == duties.end()) return {};
  }
}

// Finds a free person for one place in a crew, if need be by moving others to other places. This is
// the usual augmenting path of a bipartite matching. `tried` has a bit for each place on the path.
bool Roster::seat(const Numbers& skills, int place, Crew& crew, unsigned& tried) const {
  tried |= 1u << place;
  for (bool may_unseat : {false, true}) {
    for (int person : free_) {
      if (!has(problem_.staff[person].skills, skills[place])) continue;
      int other = static_cast<int>(std::find(crew.begin(), crew.end(), person) - crew.begin());
      if (other == count(crew) ||
          (may_unseat && !(tried >> other & 1) && seat(skills, other, crew, tried))) {
        crew[place] = person;
        return true;
      }
    }
  }
  return false;
}

// Fills a crew from the free people, and returns whether there are enough.
bool Roster::match(const Numbers& skills, Crew& crew) const {
  crew.fill(kNone);
  for (int place = 0; place < count(skills); ++place) {
    unsigned tried = 0;
    if (!seat(skills, place, crew, tried)) return false;
  }
  return true;
}

Span Roster::starts(const Numbers& skills, const Duty& duty, int last) const {
  for (Duty tried = duty; tried.begin <= last;) {
    // Until `change`, the same people are free.
    int change = kForever;
    free_.clear();
    for (int skill : skills) {
      for (int person : people_with_[skill]) {
        Span own = starts_of(person, tried);
        if (own.empty()) continue;
        bool is_free = own.first == tried.begin;
        if (is_free && skills.size() == 1) return own;
        if (is_free) free_.push_back(person);
        change = std::min(change, is_free ? own.last + 1 : own.first);
      }
    }
    if (Crew crew; match(skills, crew)) return {tried.begin, change - 1};
    if (change == kForever) break;
    tried.end += change - tried.begin;
    tried.begin = change;
  }
  return {};
}

// It mostly prefers those whose last duty ended latest, which leaves the others long gaps.
bool Roster::choose(const Numbers& skills, const Duty& duty, const Numbers& wanted, Random& random,
                    Crew& crew) const {
  Pairs ranked;
  bool is_random = random.percent(30);
  for (int skill : skills) {
    for (int person : people_with_[skill]) {
      if (starts_of(person, duty).first != duty.begin) continue;
      auto next = first_after(duties_[person], duty.begin);
      int idle = duty.begin - (next == duties_[person].begin() ? 0 : next[-1].end);
      ranked.emplace_back(has(wanted, person) ? -1
                          : is_random         ? random.below(kForever)
                                              : idle,
                          person);
    }
  }
  std::sort(ranked.begin(), ranked.end());
  free_.clear();
  for (auto [rank, person] : ranked) free_.push_back(person);
  return match(skills, crew);
}

}  // namespace sidings
