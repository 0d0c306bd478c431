"""Writes GIS files with GDAL's Python bindings, and measures true areas with OGR."""

import struct
from collections.abc import Sequence
from typing import Any

import numpy as np
from osgeo import gdal, gdal_array, ogr, osr
from scipy.io import netcdf_file

from tools.results import Array

gdal.UseExceptions()
ogr.UseExceptions()

UTM = 32742
WEST, SOUTH = 495_000, 4_500_000
STRETCH = 1 / 0.9996**2  # true area over that in UTM, near its central meridian


def system(code: int | str) -> Any:
    reference = osr.SpatialReference()
    reference.SetFromUserInput(f"EPSG:{code}" if isinstance(code, int) else code)
    reference.SetAxisMappingStrategy(osr.OAMS_TRADITIONAL_GIS_ORDER)
    return reference


def polygon(points: Any) -> Any:
    ring = np.array([*points, points[0]], "<f8")
    return ogr.CreateGeometryFromWkb(struct.pack("<BIII", 1, ogr.wkbPolygon, 1, len(ring)) + ring.tobytes())


def box(west: float, south: float, east: float, north: float) -> Any:
    return polygon([(west, south), (east, south), (east, north), (west, north)])


def plot(west: float, south: float, east: float, north: float) -> Any:
    """A box in UTM, given in kilometres from the corner of the tests' square island."""
    return box(WEST + 1000 * west, SOUTH + 1000 * south, WEST + 1000 * east, SOUTH + 1000 * north)


def moved(shape: Any, source: int | str, target: int | str) -> Any:
    """Its edges stay where they were, and so become curved."""
    copy = shape.Clone()
    west, east, south, north = copy.GetEnvelope()
    copy.Segmentize(max(east - west, north - south, 1e-9) / 200)
    copy.Transform(osr.CoordinateTransformation(system(source), system(target)))
    return copy


def true_area(shape: Any, code: int | str) -> float:
    """In km² on the ellipsoid."""
    middle = moved(shape.Centroid(), code, 4326)
    return moved(shape, code, f"+proj=cea +lon_0={middle.GetX()} +datum=WGS84").Area() / 1e6


def write_shapes(
    name: str, shapes: Sequence[Any], code: int | str = UTM, driver: str = "", /, **fields: Sequence[Any]
) -> str:
    """The format goes by the name, unless a driver is given."""
    memory = gdal.GetDriverByName("Memory").Create("", 0, 0, 0, gdal.GDT_Unknown)
    kinds = {shape.GetGeometryType() for shape in shapes}
    layer = memory.CreateLayer("shapes", system(code), kinds.pop() if len(kinds) == 1 else ogr.wkbUnknown)
    types = {str: ogr.OFTString, int: ogr.OFTInteger, float: ogr.OFTReal}
    for field, values in fields.items():
        layer.CreateField(ogr.FieldDefn(field, types[type(values[0])]))
    for k, shape in enumerate(shapes):
        feature = ogr.Feature(layer.GetLayerDefn())
        feature.SetGeometry(shape)
        for field, values in fields.items():
            feature[field] = values[k]
        layer.CreateFeature(feature)
    gdal.VectorTranslate(name, memory, format=driver or None)
    return name


def write_raster(
    name: str,
    values: Array,
    place: Sequence[float] = (),
    code: int | str | None = UTM,
    no_data: float | None = None,
    scale: tuple[float, float] | None = None,
    names: Sequence[str] = (),
    **options: Any,
) -> str:
    """`values` is [band][row][column], or one band. By default it covers the square island."""
    bands = np.array(values, ndmin=3)
    count, rows, columns = bands.shape
    kind = gdal_array.NumericTypeCodeToGDALTypeCode(bands.dtype)
    memory = gdal.GetDriverByName("MEM").Create("", columns, rows, count, kind)
    memory.SetGeoTransform(place or (WEST, 1e4 / columns, 0, SOUTH + 1e4, 0, -1e4 / rows))
    if code is not None:
        memory.SetSpatialRef(system(code))
    for k in range(count):
        band = memory.GetRasterBand(k + 1)
        band.WriteArray(bands[k])
        if no_data is not None:
            band.SetNoDataValue(no_data)
        if scale is not None:
            band.SetScale(scale[0])
            band.SetOffset(scale[1])
        if names:
            band.SetDescription(names[k])
    gdal.Translate(name, memory, **options)
    return name


def write_netcdf(name: str, values: Array, axes: dict[str, Any], **time: Any) -> str:
    """`time` has the attributes of the axis of that name, and may have its `bounds`."""
    with netcdf_file(name, "w") as file:
        for axis, places in axes.items():
            file.createDimension(axis, len(places))
            variable = file.createVariable(axis, "d", [axis])
            variable[:] = places
            variable.units = {"lat": "degrees_north", "lon": "degrees_east"}.get(axis, "m")
        if "bounds" in time:
            file.createDimension("ends", 2)
            file.createVariable("time_bnds", "d", ["time", "ends"])[:] = time["bounds"]
            time["bounds"] = "time_bnds"
        for key, value in time.items():
            setattr(file.variables["time"], key, value)
        file.createVariable("v", "d", list(axes))[:] = values
    return name


def square_island() -> str:
    """10 km by 10 km in UTM."""
    return write_shapes("coast.gpkg", [plot(0, 0, 10, 10)])
