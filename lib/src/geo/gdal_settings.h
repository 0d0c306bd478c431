// Keeps settings that were made for other programs from changing what Skerry reads. GDAL has
// hundreds of options, many of which change values or positions. It takes them from the
// environment, from ~/.gdal/gdalrc, and from a host program such as Python.
#pragma once

namespace skerry::geo {

/// Until show_foreign_settings(), GDAL, PROJ, NetCDF and HDF5 see on this thread only the options
/// set afterwards with CPLSetThreadLocalConfigOption. The two calls do not nest. A thread can
/// override an option but cannot unset one, and Skerry must not change the process's settings. So
/// the libraries' look-ups are redirected to functions that find nothing while the settings are
/// hidden on the calling thread, and otherwise pass the call on.
void hide_foreign_settings();
void show_foreign_settings();

}  // namespace skerry::geo
