#include <skerry/study/planning/workshop.h>

#include <skerry/study/implementations.h>

namespace skerry::study::planning {

using inference::Numbers;

void Workshop::begin(const std::string& stage, std::size_t tasks) {
  crew.begin(stage, std::to_string(stages_++), tasks);
}

std::vector<Candidate> Workshop::each(std::size_t count,
                                      const std::function<Candidate(std::size_t)>& task) {
  std::vector<Candidate> found;
  for (const Numbers& numbers : crew.map(count, [&](std::size_t k) {
         Candidate one = task(k);
         one.plan.insert(one.plan.end(), one.figures.begin(), one.figures.end());
         return one.plan;
       })) {
    const auto middle = numbers.begin() + static_cast<std::ptrdiff_t>(choices.size);
    found.push_back({{numbers.begin(), middle}, {middle, numbers.end()}});
  }
  return found;
}

std::vector<std::vector<Appraisal>> Workshop::by_draw(const Appraiser& appraiser,
                                                      const std::vector<Plan>& plans) {
  const std::size_t draws = appraiser.draws.size();
  const std::vector<Numbers> found = crew.map(plans.size() * draws, [&](std::size_t k) {
    try {
      return appraiser.at(plans[k / draws], appraiser.draws[k % draws]).figures;
    } catch (const std::runtime_error&) {
      return Figures();
    }
  });
  std::vector<std::vector<Appraisal>> all(plans.size());
  for (std::size_t k = 0; k < found.size(); ++k) all[k / draws].push_back({found[k]});
  return all;
}

std::vector<Candidate> Workshop::appraise(const Appraiser& appraiser,
                                          const std::vector<Plan>& plans) {
  std::vector<Candidate> found;
  for (const std::vector<Appraisal>& own : by_draw(appraiser, plans))
    found.push_back({plans[found.size()], appraiser.combined(own).figures});
  return found;
}

std::shared_ptr<const Setup> Workshop::set_up(const scenario::Section& document) const {
  const Study::Implementation& own = study.implementation();
  const auto variant = Study::Implementation::make(document, own.meshes, options.threads, {}, {});
  return {variant, &variant->setup};
}

Appraiser Workshop::scorer_of(std::shared_ptr<const Setup> setup) const {
  static const Choices none;
  Appraiser other(std::move(setup), none, {});
  other.step = scorer->step;
  other.gap = std::min(other.gap, scorer->gap);
  other.draws = scorer->draws;
  other.is_final = true;
  return other;
}

}  // namespace skerry::study::planning
