// Converts between vectors and the flat lists of numbers that a TaskRunner's tasks return.
#pragma once

#include "numerics/prior.h"
#include "tasks/task_runner.h"

namespace skerry::numerics {

inline Numbers packed(const Vector& vector, const Numbers& more = {}) {
  Numbers numbers(vector.begin(), vector.end());
  numbers.insert(numbers.end(), more.begin(), more.end());
  return numbers;
}

inline Vector vector_in(const Numbers& numbers, Eigen::Index size, std::size_t first = 0) {
  return Eigen::Map<const Vector>(numbers.data() + first, size);
}

/// Returns the loss at each point, evaluating `batch` points in each task.
inline Numbers losses_at(const std::vector<Vector>& points, std::size_t batch,
                         tasks::TaskRunner& runner,
                         const std::function<double(const Vector&)>& loss) {
  Numbers all;
  for (const Numbers& part : runner.map((points.size() + batch - 1) / batch, [&](std::size_t task) {
         Numbers losses;
         for (std::size_t k = task * batch; k < std::min(points.size(), (task + 1) * batch); ++k)
           losses.push_back(loss(points[k]));
         return losses;
       }))
    all.insert(all.end(), part.begin(), part.end());
  return all;
}

}  // namespace skerry::numerics
