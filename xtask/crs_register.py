"""Prints crates/simplex-io/src/crs/register.txt from the databases of pyproj and GDAL."""

import re
import struct
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import suppress
from pathlib import Path

import numpy as np
import pyogrio.raw
import pyproj
from pyproj.database import get_database_metadata, query_crs_info
from pyproj.enums import PJType

KINDS = [
    PJType.GEOGRAPHIC_2D_CRS,
    PJType.PROJECTED_CRS,
    PJType.GEOGRAPHIC_3D_CRS,
    PJType.COMPOUND_CRS,
]
# The projections of Esri's codes that proj-core can compute.
PROJECTIONS = {"aea", "aeqd", "cass", "eqearth", "laea", "lcc", "merc", "poly", "tmerc", "utm"}
PROJECTIONS |= {"omerc", "stere", "sterea"}
WEB_MERCATORS = {"3785", "102113", "900913"}
# The datum is given by a code, and the rest are defaults.
NEEDLESS = re.compile(r"\+(datum|ellps|a|b|rf|R|towgs84|no_defs|type)\b|\+[xy]_0=0$|\+units=m$")


def checksum(wkt: str) -> str:
    """As `checksum` in register.rs."""
    state = 0xCBF29CE484222325
    for token in re.split(r'[\[\],"]', wkt):
        if re.fullmatch(r"[-+.\d][-+.\deE]*", token.strip()):
            data = struct.pack("<f", float(token) + 0.0)
        else:
            data = re.sub(r"[^a-z0-9]", "", token.lower()).encode()
        for byte in data:
            state = (state ^ byte) * 0x100000001B3 % 2**64
    return f"{state >> 16:012x}"


def definition(crs: pyproj.CRS) -> str:
    """The EPSG code of the base system and a PROJ string, or nothing."""
    base = crs.geodetic_crs.to_json_dict().get("id", {}) if crs.is_projected else {}
    try:
        words = crs.to_proj4().split()
    except pyproj.exceptions.CRSError:
        return ""
    if base.get("authority") != "EPSG" or words[0].removeprefix("+proj=") not in PROJECTIONS:
        return ""
    if words[0] == "+proj=lcc" and not any(it.startswith("+lat_2=") for it in words):
        # PROJ takes the first parallel again, and proj-wkt the equator.
        words += [it.replace("lat_1", "lat_2") for it in words if it.startswith("+lat_1=")]
    return " ".join(["", str(base["code"]), *(it for it in words if not NEEDLESS.match(it))])


def checksums(crs: pyproj.CRS, folder: Path) -> list[str]:
    """Those of Esri's WKT as pyproj writes it and as GDAL does, whose database may be newer."""
    texts = []
    with suppress(pyproj.exceptions.CRSError):
        texts.append(crs.to_wkt("WKT1_ESRI"))
    nothing = np.array([], object)
    for declared in crs.to_wkt(), crs.srs:
        (folder / "a.prj").unlink(missing_ok=True)
        pyogrio.raw.write(folder / "a.shp", nothing, [], [], crs=declared, geometry_type="Point")
        with suppress(FileNotFoundError):
            texts.append((folder / "a.prj").read_text())
    return list(dict.fromkeys(map(checksum, texts)))


def systems() -> Iterator[tuple[str, pyproj.CRS]]:
    """Current codes come before deprecated ones, and EPSG's before Esri's."""
    for authority in "EPSG", "ESRI":
        found = [it for kind in KINDS for it in query_crs_info(authority, kind, None, False, True)]
        found.sort(key=lambda it: (it.deprecated, KINDS.index(it.type)))
        for code in dict.fromkeys(it.code for it in found):
            if code in WEB_MERCATORS:
                yield code, pyproj.CRS("EPSG:3857")
            elif (int(code) > 32767) == (authority == "ESRI"):
                crs = pyproj.CRS(f"{authority}:{code}")
                crs = crs.sub_crs_list[0] if crs.is_compound else crs
                yield code, crs.to_2d() if len(crs.axis_info) > 2 else crs


def main() -> None:
    """Prints a line for each code and checksum."""
    warnings.simplefilter("ignore")
    versions = [get_database_metadata(f"{it}.VERSION") for it in ("EPSG", "ESRI")]
    print("# Made by xtask/crs_register.py. register.rs explains the columns.")
    print(f"# From the EPSG Dataset {versions[0]} (IOGP) and {versions[1]} (Esri), by way of PROJ.")
    seen = set()
    with tempfile.TemporaryDirectory() as folder:
        for code, crs in systems():
            for key in checksums(crs, Path(folder)):
                print(f"{code} {key}{'' if int(code) <= 32767 or key in seen else definition(crs)}")
                seen.add(key)


if __name__ == "__main__":
    main()
