#include <skerry/study/replicates/replicates.h>
#include <skerry/study/replicates/stride.h>
#include <skerry/support/per_cent.h>

#include <skerry/chance/years.h>
#include <skerry/output/encoding.h>
#include <skerry/output/provenance.h>
#include <skerry/study/replicates/chance_files.h>
#include <skerry/study/replicates/checks.h>
#include <skerry/support/stopping.h>
#include <skerry/support/threads.h>

#include <fmt/format.h>

namespace skerry::study {
namespace {

/// Of all that a replicate depends on. The build is left out, since stored replicates outlast only
/// a run that is resumed.
std::string digest_of(const Setup& setup, const fs::path& directory,
                      const fem::Communicator& world) {
  output::Provenance provenance(setup.scenario(), world);
  provenance.erase("Chance/Replicates");
  provenance.erase("Posterior/Runs");
  provenance.erase(output::Provenance::build_key);
  provenance.set("nodes", std::to_string(setup.mesh().network->space.owned));
  const auto digest = [](const output::Fingerprint& settings) {
    return output::digest(
        nlohmann::json(settings).dump(-1, ' ', true, nlohmann::json::error_handler_t::replace));
  };
  output::Fingerprint first = provenance.first_fingerprint();
  first["version"] = "0.1.0";
  std::string chosen;
  world.on_root([&] {
    chosen =
        has_store_of(directory, digest(first)) ? digest(first) : digest(provenance.fingerprint());
  });
  world.broadcast(chosen);
  return chosen;
}

/// This rank's share of those that are missing.
std::vector<std::uint32_t> own_replicates(const StoreReader& store, std::size_t all,
                                          const fem::Communicator& world, std::size_t& missing) {
  std::vector<std::uint32_t> own;
  for (std::uint32_t replicate = 0; replicate < all; ++replicate) {
    if (!store.has(replicate) && static_cast<int>(missing++ % world.size()) == world.rank())
      own.push_back(replicate);
  }
  return own;
}

/// As side_by_side().
bool work_through(const Setup& setup, std::optional<double> step, const RecordLayout& layout,
                  const std::vector<std::uint32_t>& own, unsigned threads, StoreWriter& writer,
                  const std::function<bool(std::size_t)>& attend) {
  return side_by_side(own.size(), threads, attend, [&](const NextItem& next) {
    solver::Specification run = setup.specify();
    run.protocol.time.step = step;
    Replicates replicates(setup, std::move(run));
    while (const auto k = next()) {
      Record record = layout.blank();
      const auto note = [&](const solver::State& state, const chance::Herd& herd) {
        layout.note(state, herd, replicates.protocol(), own[*k], record);
      };
      try {
        without_subnormals([&] { replicates.run(own[*k], note); });
      } catch (const std::runtime_error& error) {
        throw std::runtime_error(fmt::format("in replicate {}: {}", own[*k] + 1, error.what()));
      }
      writer.add(own[*k], record);
    }
  });
}

void warn_of_starts(const Setup& setup, const Notify& notify) {
  const solver::Evolution evolution = setup.evolution(setup.specify());
  const std::vector<double> totals = evolution.start().initial;
  for (const scenario::Chance::Whole& whole : setup.protocol().chance.whole) {
    const double total = totals[whole.species];
    if (total > 0 && total < 0.999)
      notify(fmt::format(
          "Warning: the initial density of {} adds up to {:.3g} animals, so many replicates start "
          "with none. With Chance, densities are animals for each unit of area.",
          setup.protocol().model().species[whole.species].name, total));
  }
}

}  // namespace

void Replicates::run(std::size_t replicate, const chance::Replicator::Observer& observe) {
  const chance::Ticket ticket{run_.protocol.chance.seed, replicate};
  formula::Values values = variation_.values;
  const std::optional<scenario::Posterior>& posterior = setup_.scenario().evidence.posterior;
  if (posterior) {
    values.merge(posterior->for_replicate(replicate));
    const std::optional<double> step = run_.protocol.time.step;
    run_ = variation_.courses.empty() ? setup_.specify_trial(values)
                                      : setup_.specify_between(values, variation_.courses);
    run_.protocol.time.step = step;
  }
  if (!replicator_ || !run_.protocol.chance.years.empty() || posterior) {
    formula::Courses courses = variation_.courses;
    courses.merge(chance::draw_years(run_.protocol, ticket));
    solver::Specification own = replicate_of(run_, setup_.parsed(), values, courses);
    if (variation_.edit) variation_.edit(own);
    replicator_.reset();
    replicator_ = std::make_unique<chance::Replicator>(own, setup_.mesh().network,
                                                       setup_.zoned().map_variables);
  }
  replicator_->run(ticket, observe);
}

nlohmann::ordered_json run_replicates(const Setup& setup, const Surveys& surveys,
                                      const RunOptions& options, output::Folder* folder,
                                      const Notify& notify, const fem::Communicator& world,
                                      std::vector<double>& survey_means) {
  const std::size_t all = setup.protocol().chance.replicates;
  const RecordLayout layout(setup, surveys);
  // Records with the surveys' numbers are longer than those that earlier releases stored.
  const StoreFormat format(
      digest_of(setup, options.directory, world) + (surveys.numbers() > 0 ? " with surveys" : ""),
      layout);
  world.on_root([&] { warn_of_starts(setup, notify); });
  std::size_t missing = 0;
  std::vector<std::uint32_t> own;
  world.together([&] {
    own = own_replicates({options.directory, format, all}, all, world, missing);
  });
  std::optional<double> step;
  world.together([&] { step = replicates_step(setup, notify); });
  notify(missing == all
             ? fmt::format("Running {} replicates.", all)
             : fmt::format("Resuming: {} of {} replicates are already done.", all - missing, all));
  bool is_complete = false;
  world.together([&] {
    StoreWriter writer(options.directory, world.rank(), format);
    const auto attend = [&](std::size_t done) {
      // The other ranks are taken to keep pace.
      const std::size_t left = missing * (own.size() - done) / own.size();
      if (options.progress && world.is_root() && left > 0)
        options.progress(static_cast<double>(all - left), static_cast<double>(all));
      return !options.should_stop || !options.should_stop();
    };
    is_complete =
        work_through(setup, step, layout, own,
                     thread_count(options.threads == 0 && world.size() > 1 ? 1 : options.threads),
                     writer, attend);
  });
  if (world.any(!is_complete)) throw Stopped();
  nlohmann::ordered_json summary;
  world.on_root([&] {
    if (options.progress) options.progress(static_cast<double>(all), static_cast<double>(all));
    StoreReader store(options.directory, format, all);
    summary = write_chance_files(setup, layout, store, *folder, survey_means);
    if (summary["moved_in_bulk"] > 0 && layout.regions > 1)
      notify(
          fmt::format("In {} of the replicates, animals were so many that they moved as a density. "
                      "The spread of a "
                      "zone's total is then too small, by at most the root of that total.",
                      per_cent(summary["moved_in_bulk"])));
  });
  return summary;
}

}  // namespace skerry::study
