"""No GIS file may reach a server or read another file. The server is a mock on loopback."""

import ctypes
import json
import socketserver
import threading
from pathlib import Path

import h5py
import numpy as np
import pytest
from conftest import attempt, mesh, refusal
from osgeo import gdal

from tools.maps import STRETCH, plot, square_island, write_raster, write_shapes

LANDLOCK_VERSION = ctypes.CDLL(None).syscall(444, None, 0, 1)
ONES = np.ones((10, 10), np.uint8)


@pytest.fixture
def url():
    calls = []

    class Listener(socketserver.BaseRequestHandler):
        def handle(self):
            calls.append(self.request.recv(200))
            self.request.sendall(b"HTTP/1.0 404 Not Found\r\n\r\n")

    with socketserver.TCPServer(("127.0.0.1", 0), Listener) as server:
        threading.Thread(target=server.serve_forever, args=[0.01], daemon=True).start()
        yield f"http://127.0.0.1:{server.server_address[1]}/x"
        server.shutdown()
    assert calls == []


def mask_from(source, code=""):
    return f"""<VRTDataset rasterXSize="10" rasterYSize="10">
      <Metadata><MDI key="INTERNAL_MASK_FLAGS_1">2</MDI></Metadata>
      <VRTRasterBand dataType="Byte" band="1" {'subClass="VRTDerivedRasterBand"' if code else ''}>{code}
      <SimpleSource><SourceFilename>{source}</SourceFilename></SimpleSource></VRTRasterBand></VRTDataset>"""


def zone_of(raster):
    return mesh(square_island(), 2, "--raster-zone", f"a={raster}@1").source["a"] / STRETCH


@pytest.mark.parametrize("raster", ["a.tif", "a.img", "a.nc"])
def test_side_files_reach_no_server(url, raster):
    write_raster(raster, ONES)
    for source in (f"/vsicurl_streaming/{url}.tif", f'NETCDF:"{url}.nc":v', f"/vsicurl/{url}.tif", url):
        for ending in (".msk", ".ovr", ".aux"):
            Path(raster + ending).write_text(mask_from(source))
        assert zone_of(raster) == pytest.approx(100, rel=1e-4)


def test_a_side_file_runs_no_code_and_reads_no_other_file(monkeypatch):
    monkeypatch.setenv("GDAL_VRT_ENABLE_PYTHON", "YES")
    code = f"""<PixelFunctionType>f</PixelFunctionType><PixelFunctionLanguage>Python</PixelFunctionLanguage>
      <PixelFunctionCode>def f(*a, **k): open("{Path.cwd()}/ran", "w")</PixelFunctionCode>"""
    write_raster("a.tif", ONES)
    other = Path(write_raster("other.tif", np.triu(ONES))).resolve()
    for mask in (mask_from(other), mask_from(other, code)):
        Path("a.tif.msk").write_text(mask)
        assert zone_of("a.tif") == pytest.approx(100, rel=1e-4)
    assert not Path("ran").exists()


def test_a_true_mask_is_still_read():
    raster = gdal.Open(write_raster("a.tif", ONES), gdal.GA_Update)
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", "NO")  # later versions of GDAL default to YES
    raster.CreateMaskBand(gdal.GMF_PER_DATASET)
    gdal.SetConfigOption("GDAL_TIFF_INTERNAL_MASK", None)
    raster.GetRasterBand(1).GetMaskBand().WriteArray(255 * np.triu(ONES))
    del raster
    assert Path("a.tif.msk").exists() and zone_of("a.tif") == pytest.approx(55, rel=1e-4)


@pytest.mark.skipif(LANDLOCK_VERSION < 1, reason="this kernel has no Landlock")
def test_netcdf_cannot_take_its_values_from_another_file():
    Path("private").write_bytes(ONES.tobytes())
    with h5py.File("a.nc", "w") as file:
        values = file.create_dataset("v", (10, 10), "u1", external=[(str(Path("private").resolve()), 0, 100)])
        for axis, (name, units) in enumerate({"lat": "degrees_north", "lon": "degrees_east"}.items()):
            file[name] = (69 if axis else -49.6) + 0.1 * np.arange(-5, 5)
            file[name].attrs["units"] = np.bytes_(units)
            file[name].make_scale(name)
            values.dims[axis].attach_scale(file[name])
    assert gdal.Open("a.nc").ReadAsArray().sum() == 100  # as GDAL reads it, left to itself
    assert "damaged" in refusal(
        "mesh", square_island(), "--size", 2, "--raster-zone", "a=a.nc@1", "-o", "m.msh"
    )


def test_shapes_and_systems_reach_no_server(url):
    coast = write_shapes("a.geojson", [plot(0, 0, 10, 10)])
    linked = json.loads(Path(coast).read_text()) | {"crs": {"type": "link", "properties": {"href": url}}}
    Path("linked.geojson").write_text(json.dumps(linked))
    Path("remote.shp").write_text(
        f'<OGRVRTDataSource><OGRVRTLayer name="x"><SrcDataSource>/vsicurl_streaming/{url}</SrcDataSource>'
        "</OGRVRTLayer></OGRVRTDataSource>"
    )
    for arguments in (
        [url],
        [f"/vsicurl/{url}"],
        ["linked.geojson"],
        ["remote.shp"],
        ["linked.geojson", "--crs", url],
        [coast, "--raster-zone", f"a=/vsicurl/{url}@1"],
        [coast, "--raster-zone", f'a=NETCDF:"{url}":v@1'],
    ):
        refusal("mesh", *arguments, "--size", 2, "-o", "m.msh")
    gml = Path(write_shapes("a.gml", [plot(0, 0, 10, 10)]))
    Path("a.xsd").unlink()
    gml.write_text(gml.read_text().replace("a.xsd", f"{url}?SERVICE=WFS&amp;REQUEST=DescribeFeatureType"))
    kml = Path(write_shapes("a.kml", [plot(0, 0, 10, 10)]))
    link = (
        f"<NetworkLink><Link><href>{url}</href></Link></NetworkLink><Placemark><styleUrl>{url}#s</styleUrl>"
    )
    kml.write_text(kml.read_text().replace("<Placemark>", link, 1))
    for file in (gml, kml):
        assert mesh(file, 2).source["all"] == pytest.approx(100 * STRETCH, rel=1e-4)


@pytest.mark.parametrize("option", ["+nadgrids={url}", "+nadgrids=/tmp/a.gsb", "+init=../a:1"])
def test_a_system_may_name_no_file(url, option):
    Path("a.csv").write_text("x,y\n0,0\n1,0\n1,1\n0,0\n")
    Path("a.prj").write_text("+proj=longlat +ellps=intl " + option.format(url=url))
    assert "by its path" in attempt("mesh", "a.csv", "--size", 20, "-o", "m.msh").stderr


@pytest.mark.skipif(LANDLOCK_VERSION < 1, reason="this kernel has no Landlock")
def test_a_side_file_may_link_only_to_its_own_kind():
    write_raster("a.grd", ONES, format="RRASTER")
    Path("a.gri").rename("stored.gri")
    Path("a.gri").symlink_to("stored.gri")
    assert zone_of("a.grd") == pytest.approx(100, rel=1e-4)
    Path("stored.gri").rename("private")
    Path("a.gri").unlink()
    Path("a.gri").symlink_to("private")
    assert "beside it" in refusal(
        "mesh", "coast.gpkg", "--size", 2, "--raster-zone", "a=a.grd@1", "-o", "m.msh"
    )
