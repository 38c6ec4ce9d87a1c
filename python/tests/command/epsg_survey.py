"""Compares the command with pyproj on EPSG's projected systems. As a script, on all of them.

The script takes another authority, such as ESRI, as its argument.
"""

import subprocess
import sys
import tempfile
import warnings
from collections import Counter
from pathlib import Path

import geopandas
import numpy as np
import pyproj
import shapely
from pyproj.database import query_crs_info

sys.path.append(str(Path(__file__).parents[1]))
import scenes

METRES = 5


def all_codes(authority="EPSG"):
    return sorted({f"{authority}:{it.code}" for it in query_crs_info(authority, "PROJECTED_CRS")})


def places(crs):
    """Some longitudes and latitudes across the area that a system is meant for."""
    west, south, east, north = crs.area_of_use.bounds
    shares = np.array([[0.5, 0.5], [0.2, 0.3], [0.8, 0.75]])
    longitudes = west + shares[:, 0] * ((east - west) % 360 or 360)
    return (longitudes + 180) % 360 - 180, south + shares[:, 1] * (north - south)


def locate(folder, zones, points):
    """Whether each point is found in the zone of its own row, or None if the files are refused."""
    words = [scenes.PROGRAM, "locate", zones, points, "--threads", "1"]
    done = subprocess.run(words, cwd=folder, capture_output=True, text=True)
    if done.returncode == 1 and "convert one" in done.stderr:
        return None
    assert done.returncode == 0, done.stderr
    return all(len(set(row.split(","))) == 1 for row in done.stdout.split()[1:])


def judge(code, folder):
    """What becomes of degrees against each kind of file, and of a shapefile against GeoParquet."""
    crs = pyproj.CRS(code)
    longitudes, latitudes = places(crs)
    try:
        x, y = pyproj.Transformer.from_crs(4326, crs, always_xy=True).transform(
            longitudes, latitudes
        )
    except pyproj.exceptions.ProjError:
        x = y = np.full(len(longitudes), np.inf)
    is_known = np.isfinite([x, y]).all()
    centres = shapely.points(np.column_stack([x, y]) if is_known else [[5e5, 5e5]])
    discs = shapely.buffer(centres, METRES / crs.axis_info[0].unit_conversion_factor)
    zones = geopandas.GeoDataFrame(geometry=discs, crs=crs)
    (folder / "zones.prj").unlink(missing_ok=True)
    with warnings.catch_warnings(action="ignore"):
        zones.to_file(folder / "zones.shp")
    zones.to_parquet(folder / "zones.parquet")
    geopandas.GeoDataFrame(geometry=centres, crs=crs).to_parquet(folder / "centres.parquet")
    rows = "".join(f"{lon},{lat}\n" for lon, lat in zip(longitudes, latitudes, strict=True))
    (folder / "degrees.csv").write_text(f"lon,lat\n{rows}")

    verdicts = {"join": "joined" if locate(folder, "zones.shp", "centres.parquet") else "wrong"}
    for name in "zones.shp", "zones.parquet":
        if name == "zones.shp" and not (folder / "zones.prj").exists():
            verdicts[name] = "undeclared"  # GDAL cannot write this system as a .prj file.
            continue
        is_right = locate(folder, name, "degrees.csv")
        verdicts[name] = "refused" if is_right is None else "carried" if is_right else "wrong"
    return verdicts


if __name__ == "__main__":
    counts = Counter()
    with tempfile.TemporaryDirectory() as scratch:
        for code in all_codes(*sys.argv[1:]):
            verdicts = judge(code, Path(scratch))
            counts.update(verdicts.items())
            if "wrong" in verdicts.values():
                print(code, verdicts, flush=True)
    for (case, verdict), count in sorted(counts.items()):
        print(case, verdict, count)
    sys.exit(any(verdict == "wrong" for _, verdict in counts))
