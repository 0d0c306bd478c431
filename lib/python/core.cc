// skerry._core: thin bindings of the public C++ interface, which the package's Python files wrap.
// Arrays are passed as bytes, so the module works with every version of NumPy.
#include <skerry/skerry.h>

#include <pybind11/pybind11.h>
#include <pybind11/stl.h>

#include <atomic>
#include <chrono>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <mutex>
#include <thread>
#include <utility>

namespace {

namespace py = pybind11;
using namespace skerry;
using Text = std::string;

/// The thread that is shutting the interpreter down, once that has begun.
std::atomic<std::thread::id> ending_thread;

/// Releases the GIL for its lifetime. Python kills a thread that asks for the GIL during shutdown,
/// which would abort the process, so such a thread sleeps until the process exits.
class ReleasedGil {
 public:
  ReleasedGil() = default;
  ReleasedGil(const ReleasedGil&) = delete;
  ReleasedGil& operator=(const ReleasedGil&) = delete;
  ~ReleasedGil() {
    while (ending_thread != std::thread::id() && ending_thread != std::this_thread::get_id())
      std::this_thread::sleep_for(std::chrono::seconds(1));
  }

 private:
  py::gil_scoped_release released_;
};
using WithoutGil = py::call_guard<ReleasedGil>;

/// Decodes UTF-8 leniently, since a message may quote invalid bytes from a file.
py::str decoded(const Text& text, const char* errors = "replace") {
  return py::reinterpret_steal<py::str>(
      PyUnicode_DecodeUTF8(text.data(), std::ssize(text), errors));
}

template <class Item>
py::bytearray bytes_of(const std::vector<Item>& items) {
  return {reinterpret_cast<const char*>(items.data()), items.size() * sizeof(Item)};
}

/// The stop flag and message queue of work on another thread, which never calls Python itself.
class Task {
 public:
  void stop() { stopped_ = true; }
  [[nodiscard]] StopCheck should_stop() const {
    return [this] { return stopped_.load(); };
  }

  [[nodiscard]] Notify notify() {
    return [this](const Diagnostic& note) {
      const std::scoped_lock lock(mutex_);
      notes_.push_back(note);
    };
  }

  py::list take_notes() {
    std::vector<Diagnostic> taken;
    {
      const std::scoped_lock lock(mutex_);
      taken.swap(notes_);
    }
    py::list notes;
    for (const Diagnostic& note : taken)
      notes.append(py::make_tuple(decoded(note.text()), note.is_warning()));
    return notes;
  }

 private:
  std::atomic<bool> stopped_ = false;
  std::mutex mutex_;
  std::vector<Diagnostic> notes_;
};

/// Lets Python handle signals between steps, at most twenty times a second.
Simulation interruptible(Simulation run) {
  using Clock = std::chrono::steady_clock;
  run.add_observer([last = Clock::now()](const Simulation&) mutable {
    if (Clock::now() - last < std::chrono::milliseconds(50)) return;
    const py::gil_scoped_acquire gil;
    last = Clock::now();
    if (PyErr_CheckSignals() != 0) throw py::error_already_set();
  });
  return run;
}

void bind_errors(py::module_& module) {
  static const py::handle input_error = PyErr_NewExceptionWithDoc(
      "skerry.InputError",
      "Something that was given is wrong. The message names the place and the remedy.",
      PyExc_ValueError, nullptr);
  module.attr("InputError") = input_error;
  py::register_local_exception_translator([](std::exception_ptr failure) {
    try {
      std::rethrow_exception(std::move(failure));
    } catch (const InputError& error) {
      PyErr_SetObject(input_error.ptr(), decoded(error.what()).ptr());
    } catch (const py::builtin_exception&) {
      throw;
    } catch (const std::runtime_error& error) {
      PyErr_SetObject(PyExc_RuntimeError, decoded(error.what()).ptr());
    }
  });
}

void bind_simulation(py::module_& module) {
  py::class_<Simulation>(module, "Simulation")
      .def(
          "copy", [](const Simulation& run) { return interruptible(run); }, WithoutGil())
      .def("time", &Simulation::time)
      .def("steps", &Simulation::steps)
      .def("next_record_time", &Simulation::next_record_time)
      .def("advance_to", &Simulation::advance_to, WithoutGil())
      .def("step", &Simulation::step, WithoutGil())
      .def("parameters", &Simulation::parameters)
      .def("set_parameters", &Simulation::set_parameters, WithoutGil())
      .def("total", &Simulation::total)
      .def("removed", &Simulation::removed)
      .def("density", [](const Simulation& run,
                         const Text& species) { return bytes_of(run.density(species)); })
      .def("set_density",
           [](Simulation& run, const Text& species, const Text& bytes) {
             std::vector<double> values(bytes.size() / sizeof(double));
             std::memcpy(values.data(), bytes.data(), values.size() * sizeof(double));
             run.set_density(species, values);
           })
      .def("summary", &Simulation::summary, WithoutGil())
      .def("records", [](const Simulation& run) {
        py::list tables;
        for (const Records::Table& table : run.records().tables)
          tables.append(py::make_tuple(table.name, table.label_columns, table.number_columns,
                                       table.labels, bytes_of(table.numbers)));
        return py::make_tuple(bytes_of(run.records().times), tables);
      });
}

void bind_study(py::module_& module) {
  py::class_<Scenario>(module, "Scenario")
      .def(py::init<>())
      .def_static(
          "from_file", [](const Text& file) { return Scenario(file); }, WithoutGil())
      .def_static("from_text", &Scenario::from_text, WithoutGil())
      .def("set_at", [](Scenario& scenario, const std::vector<Text>& path,
                        const Text& value) { scenario.set_at(path, value); })
      .def("text",
           [](const Scenario& scenario) { return decoded(scenario.text(), "surrogateescape"); });

  py::class_<Study>(module, "Study")
      .def_static(
          "load",
          [](const Scenario& scenario, unsigned threads, Task& task) {
            return Study(scenario, {{}, threads, task.notify()}, task.should_stop());
          },
          WithoutGil())
      .def(
          "variant",
          [](const Study& study, const Scenario& scenario, Task& task) {
            return study.variant(scenario, task.notify(), task.should_stop());
          },
          WithoutGil())
      .def(
          "start",
          [](const Study& study, const Values& values) {
            return interruptible(study.start(values));
          },
          WithoutGil())
      .def("scenario", &Study::scenario)
      .def("species", &Study::species)
      .def("zones", &Study::zones)
      .def("end_time", &Study::end_time)
      .def("parameters", &Study::parameters)
      .def("warnings", &Study::warnings)
      .def("dimension", &Study::dimension)
      .def("crs", &Study::crs)
      .def("nodes", [](const Study& study) { return bytes_of(study.nodes()); })
      .def("node_areas", [](const Study& study) { return bytes_of(study.node_areas()); })
      .def("cells", [](const Study& study) { return bytes_of(study.cells()); })
      .def("node_islands", [](const Study& study) { return bytes_of(study.node_islands()); })
      .def("cell_zones", [](const Study& study) { return bytes_of(study.cell_zones()); })
      .def("lon_lat", [](const Study& study) { return bytes_of(study.lon_lat()); });
}

void bind_planning(py::module_& module) {
  module.def(
      "optimise",
      [](const Study& study, const Text& directory, std::uint64_t seed,
         std::optional<std::size_t> starts, std::size_t rounds, bool overwrite, Task& task) {
        PlanOptions options;
        options.overwrite = overwrite;
        options.directory = directory;
        options.seed = seed;
        options.starts = starts;
        options.rounds = rounds;
        options.notify = task.notify();
        options.should_stop = task.should_stop();
        optimise(study, options);
      },
      WithoutGil());
}

void bind_fitting(py::module_& module) {
  module.def(
      "fit",
      [](const Study& study, const Text& directory, std::optional<std::size_t> draws,
         std::uint64_t seed, std::optional<std::size_t> starts, const std::vector<Text>& profiles,
         const Text& sampler, const Text& since, bool overwrite, Task& task) {
        FitOptions options;
        options.overwrite = overwrite;
        options.directory = directory;
        options.draws = draws;
        options.seed = seed;
        options.starts = starts;
        options.profiles = profiles;
        options.sampler = sampler;
        options.since = since;
        options.notify = task.notify();
        options.should_stop = task.should_stop();
        fit(study, options);
      },
      WithoutGil());
  py::class_<Likelihood>(module, "Likelihood")
      .def_static(
          "of",
          [](const Study& study, const Text& gradients, Task& task) {
            return Likelihood(study, task.notify(), gradients);
          },
          WithoutGil())
      .def("unknowns", &Likelihood::unknowns)
      .def("guesses", &Likelihood::guesses)
      .def("bounds", &Likelihood::bounds)
      .def("step", &Likelihood::step)
      .def("by_differences", &Likelihood::by_differences)
      .def(
          "log_likelihood",
          [](const Likelihood& likelihood, const std::vector<double>& values, bool wants_gradient) {
            std::vector<double> gradient;
            const double value =
                likelihood.log_likelihood(values, wants_gradient ? &gradient : nullptr);
            return std::pair(value, gradient);
          },
          WithoutGil())
      .def("log_prior", [](const Likelihood& likelihood, const std::vector<double>& values) {
        std::vector<double> gradient;
        const double value = likelihood.log_prior(values, &gradient);
        return std::pair(value, gradient);
      });
}

void bind_commands(py::module_& module) {
  module.def(
      "write_results",
      [](const Study& study, const Text& directory, bool resume, bool overwrite, Task& task) {
        RunOptions options;
        options.overwrite = overwrite;
        options.directory = directory;
        options.resume = resume;
        options.notify = task.notify();
        options.should_stop = task.should_stop();
        return study.write_results(options).finished;
      },
      WithoutGil());
  module.def(
      "analyse",
      [](const Study& study, const Text& along, const Text& invader, const Text& time,
         const Text& directory, bool overwrite, Task& task) {
        const Findings found = analyse(
            study, {along, invader, time, directory, task.notify(), task.should_stop(), overwrite});
        return std::pair(found.json, found.text);
      },
      WithoutGil());
  module.def(
      "verify",
      [](const Study& study, const Text& directory, Task& task) {
        const Findings found =
            verify(study, {directory, true, task.notify(), {}, task.should_stop()});
        return std::pair(found.json, found.text);
      },
      WithoutGil());
  module.def(
      "sweep",
      [](const Study& study, const std::vector<Text>& vary, const Text& sample, bool sensitivity,
         std::optional<std::size_t> runs, std::uint64_t seed, const Text& directory, bool overwrite,
         Task& task) {
        SweepOptions options;
        options.overwrite = overwrite;
        options.vary = vary;
        options.sample = sample;
        options.sensitivity = sensitivity;
        options.runs = runs;
        options.seed = seed;
        options.directory = directory;
        options.notify = task.notify();
        options.should_stop = task.should_stop();
        const SweepResult result = sweep(study, options);
        return std::pair(result.failed, result.first_error);
      },
      WithoutGil());
  module.def(
      "make_mesh",
      [](const Text& coast, const Text& file, const MeshOptions& options, Task& task) {
        const MeshResult made = make_mesh(coast, file, options, task.notify());
        std::ranges::for_each(made.diagnostics, task.notify());
        return made.account;
      },
      WithoutGil());
  module.def("write_report", [](const std::vector<Text>& directories, const Text& file) {
    Text page;
    {
      const ReleasedGil released;
      page = write_report({directories.begin(), directories.end()}, file);
    }
    return py::bytes(page);
  });
  module.def("write_funder_page", [](const Text& directory, const Text& file) {
    Text page;
    {
      const ReleasedGil released;
      page = write_funder_page(directory, file);
    }
    return py::bytes(page);
  });
  module.def("frames_in", [](const Text& directory) {
    py::dict files;
    for (const auto& [time, file] : frames_in(directory))
      files[py::float_(time)] = py::bytes(file.string());
    return files;
  });
  module.def("read_map", [](const Text& file) {
    StoredMap map;
    {
      const ReleasedGil released;
      map = read_map(file);
    }
    py::dict arrays;
    for (const auto& [name, values] : map.arrays) arrays[decoded(name)] = bytes_of(values);
    return py::make_tuple(map.dimension, bytes_of(map.nodes), bytes_of(map.cells), arrays);
  });
  module.def("model_listing", &model_listing);
  module.def("starter_scenario", &starter_scenario);
  module.def("version", &version);
  // exit() would destroy the libraries' global objects under a thread that still uses them.
  module.def("skip_destructors_at_exit", [] {
    ending_thread = std::this_thread::get_id();
    on_exit(
        [](int status, void*) {
          std::fflush(nullptr);
          std::_Exit(status);
        },
        nullptr);
  });
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  Ranks::keep_apart();
  bind_errors(module);
  py::class_<Task>(module, "Task")
      .def(py::init<>())
      .def("stop", &Task::stop)
      .def("take_notes", &Task::take_notes);
  bind_simulation(module);
  bind_study(module);
  bind_commands(module);
  bind_fitting(module);
  bind_planning(module);
}
