// Beam search through the timetable. Where nothing has to be cut it is an exhaustive search.
#pragma once

#include <atomic>
#include <optional>

#include "problem.hpp"

namespace sidings {

struct BeamOutcome {
  std::optional<Schedule> schedule;  // only if it is better than the score to beat
  Score bound;                       // no plan is better; kNoPlan proves that there is none
  int64_t work;                      // units looked at, a measure of time that repeats exactly
};

BeamOutcome beam_search(const Problem& problem, int width, uint64_t seed, const Score& to_beat,
                        const std::atomic<bool>& stop);

}  // namespace sidings
