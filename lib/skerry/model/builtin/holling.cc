#include <skerry/model/builtin/shared_parameters.h>

namespace skerry::model::builtin {
namespace {

const bool registered = register_model(holling());

}  // namespace
}  // namespace skerry::model::builtin
