// The pricing problem of parking: the most valuable set of stays for one dead-end track.
#pragma once

#include <tuple>
#include <vector>

namespace sidings {

// Each stay is (enters, leaves, length), in order of entering. Returns the chosen indices.
std::vector<int> best_track_filling(const std::vector<std::tuple<int, int, int>>& stays,
                                    const std::vector<double>& prizes, int room);

}  // namespace sidings
