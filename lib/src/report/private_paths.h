// Removes directory names from a report, because the page may be shared with other people.
#pragma once

#include "report/data.h"

namespace skerry::report {

/// Reduces each path in the page's messages and settings to its file name.
void remove_folders_from(Json& data);

}  // namespace skerry::report
