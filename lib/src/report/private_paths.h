// A page may be passed on, so it names each file by its name alone.
#pragma once

#include "report/data.h"

namespace skerry::report {

/// Takes the folders out of the paths in a page's messages and settings.
void remove_folders_from(Json& data);

}  // namespace skerry::report
