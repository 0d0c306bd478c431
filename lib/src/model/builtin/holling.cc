#include "model/builtin/shared_parameters.h"

namespace skerry::model::builtin {
namespace {

const bool has_holling = register_model(holling());

}  // namespace
}  // namespace skerry::model::builtin
