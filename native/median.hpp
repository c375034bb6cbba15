#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace ft {

// The upper median of at least one value. NaN counts as infinite.
inline double median(std::vector<double> values) {
  for (double& value : values) value = std::isnan(value) ? INFINITY : value;
  std::nth_element(values.begin(), values.begin() + values.size() / 2, values.end());
  return values[values.size() / 2];
}

}  // namespace ft
