// Keeps the settings that were made for other programs from changing what Skerry reads.
//
// GDAL has hundreds of options, and many change values or places. It takes them from the
// environment, from ~/.gdal/gdalrc, and from a host such as Python. A thread can give an option a
// value of its own, but cannot unset one, and the process's settings are not ours to change. So the
// calls with which GDAL, PROJ, NetCDF and HDF5 look up a setting are redirected to functions that
// find nothing while Skerry is at work on that thread, and otherwise pass the call on.
#pragma once

namespace skerry::geo {

/// From here until show_foreign_settings(), those libraries see on this thread only the options
/// that are then set with CPLSetThreadLocalConfigOption. The two calls do not nest.
void hide_foreign_settings();
void show_foreign_settings();

}  // namespace skerry::geo
