#include "geo/raster_stack.h"

#include "geo/ascii_grid.h"
#include "geo/gis_file.h"
#include "geo/raster_dataset.h"
#include "support/diagnostics.h"

namespace skerry::geo {

BandDates read_band_dates(RasterRequest request) {
  if (is_ascii_grid(request.file)) return {1};
  const Notify ignore = ignore_diagnostic;
  BandDates dates;
  request.bands = {0};
  blame({request.file.string()}, [&] {
    read_gis_file(request.file, ignore, [&](GdalSession& session, const Notify&) {
      const RasterDataset dataset(request.file, request.choices, session);
      // Called only as checks: they refuse a request for one band, and a grid with no
      // georeferencing.
      std::ignore = dataset.choose_bands(request, request.choices, ignore);
      std::ignore = dataset.head();
      dates = dataset.dates();
    });
  });
  return dates;
}

}  // namespace skerry::geo
