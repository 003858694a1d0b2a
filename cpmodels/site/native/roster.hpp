// The duties of the staff, and when enough people with the right skills are free for another.
//
// A duty is added only if its people can walk to it and on to their next. Taking one out can break
// that rule, because a driver may have ridden further than one can walk. `missed_walks` counts it.
#pragma once

#include "journey.hpp"
#include "random.hpp"

namespace sidings {

// A move or a service, as the person who does it sees it.
struct Duty {
  int begin, end;
  int origin, goal;  // The tracks on which it begins and ends.
};

// The duties of all staff. At first there are only those from before the start.
class Roster {
 public:
  explicit Roster(const Problem& problem);

  // Adds a duty without checking it, or with `sign` -1 takes it out again.
  void book(int person, const Duty& duty, int sign);
  // Returns how often somebody has too little time to walk from one duty to the next.
  int missed_walks() const { return missed_walks_; }

  // Returns the first span in which a duty can begin, at its own time or later but by `last`, with
  // a different person for each of the skills.
  Span starts(const Numbers& skills, const Duty& duty, int last) const;
  // Chooses people who are free for a duty, those in `wanted` if it can. Returns whether it could.
  bool choose(const Numbers& skills, const Duty& duty, const Numbers& wanted, Random& random,
              Crew& crew) const;

 private:
  int walk(const Duty& before, const Duty& after) const;
  Span starts_of(int person, const Duty& duty) const;
  bool match(const Numbers& skills, Crew& crew) const;
  bool seat(const Numbers& skills, int place, Crew& crew, unsigned& tried) const;

  const Problem& problem_;
  std::vector<std::vector<Duty>> duties_;  // By person, in order of time.
  std::vector<Numbers> people_with_;       // By skill.
  int missed_walks_ = 0;
  mutable Numbers free_;  // The people whom `match` may take, in order of preference.
};

}  // namespace sidings
