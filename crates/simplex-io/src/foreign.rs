//! Formats that are not read, and what to do about each.

use std::path::Path;

use simplex_shapes::internal::{Fault, fault};

pub(crate) const CONVERT: &str = "convert it, as with `ogr2ogr new.gpkg FILE`";
const MESH: &str =
    "for a mesh, use `Mesh` of the Python package simplex-index, with meshio to read it";
const SURFACE: &str =
    "for a surface, use `Surface` of the Python package simplex-index, with trimesh to read it";
const SAVE: &str = "save it as CSV";
const UNPACK: &str = "unpack it, or pipe it in as `-`";

/// How a format shows.
enum Sign {
    Start(&'static [u8]),
    /// In markup, near its start.
    Tag(&'static [u8]),
    /// Anywhere near its start.
    Holds(&'static [u8]),
    Extension(&'static str),
}
use Sign::{Extension, Holds, Start, Tag};

/// The first that fits is taken.
const FORMATS: [(&[Sign], &str, &str); 30] = [
    (&[Start(b"\xfd7zX")], "compressed with xz", UNPACK),
    (&[Start(b"BZh")], "compressed with bzip2", UNPACK),
    (&[Start(b"\x04\x22\x4d\x18")], "compressed with LZ4", UNPACK),
    (
        &[Start(b"7z\xbc\xaf"), Start(b"Rar!"), Extension("tar"), Extension("tgz")],
        "an archive",
        "unpack it",
    ),
    (&[Start(b"\xd0\xcf\x11\xe0"), Extension("xlsx"), Extension("ods")], "a workbook", SAVE),
    (&[Start(b"\xff\xfe\0\0"), Start(b"\0\0\xfe\xff")], "UTF-32", "save it as UTF-8"),
    (&[Start(b"ARROW1"), Start(b"FEA1")], "Arrow or Feather", "save it as Parquet"),
    (&[Start(b"PARE")], "encrypted Parquet", "save it without encryption"),
    (&[Start(b"\x93NUMPY")], "a NumPy array", "use the Python package simplex-index"),
    (&[Start(b"\x89HDF"), Start(b"CDF\x01"), Start(b"CDF\x02")], "HDF5 or NetCDF", MESH),
    (&[Start(b"LASF")], "a LAS point cloud", "export it as CSV, as with `pdal translate`"),
    (
        &[Start(b"II*\0"), Start(b"MM\0*")],
        "a TIFF raster",
        "make shapes of it, as with gdal_polygonize",
    ),
    (&[Start(b"$MeshFormat")], "a Gmsh mesh", MESH),
    (&[Start(b"# vtk"), Tag(b"<VTKFile")], "a VTK mesh", MESH),
    (&[Start(b"ply\n"), Start(b"ply\r")], "a PLY surface", SURFACE),
    (&[Start(b"solid "), Extension("stl")], "an STL surface", SURFACE),
    (&[Extension("obj"), Start(b"mtllib ")], "an OBJ surface", SURFACE),
    (&[Start(b"OFF\n"), Start(b"OFF\r"), Extension("off")], "an OFF surface", SURFACE),
    (&[Start(b"MeshVersionFormatted"), Tag(b"<Xdmf"), Extension("inp")], "a mesh", MESH),
    (&[Start(b"glTF"), Extension("gltf")], "a glTF surface", SURFACE),
    (&[Tag(b"<kml"), Extension("kml"), Extension("kmz")], "KML", CONVERT),
    (&[Tag(b"<gpx")], "GPX", CONVERT),
    (&[Tag(b"<osm"), Extension("pbf")], "OpenStreetMap data", CONVERT),
    (&[Tag(b"opengis.net/gml")], "GML", CONVERT),
    (&[Tag(b"<html"), Tag(b"<!DOCTYPE html")], "a web page", "download the data itself"),
    (&[Start(b"<?xml")], "XML", CONVERT),
    (&[Holds(b"\"FeatureCollection\"")], "GeoJSON below other text", "remove that text"),
    (&[Extension("gdb"), Extension("gdbtable")], "a file geodatabase", CONVERT),
    (&[Extension("dxf"), Extension("mif"), Extension("dwg")], "a CAD or MapInfo file", CONVERT),
    (
        &[Extension("dbf"), Extension("shx"), Extension("prj"), Extension("cpg")],
        "a part of a shapefile",
        "name the .shp file beside it",
    ),
];

/// What to say of a file that could not be read, if its name or first bytes tell what it is.
pub(crate) fn recognise(name: &str, head: &[u8]) -> Option<Fault> {
    let name = name.strip_suffix(".gz").or(name.strip_suffix(".zst")).unwrap_or(name);
    let text = head.strip_prefix(b"\xef\xbb\xbf").unwrap_or(head).trim_ascii_start();
    let shows = |sign: &Sign| match *sign {
        Start(start) => head.starts_with(start) || text.starts_with(start),
        Tag(tag) => text.starts_with(b"<") && memchr::memmem::find(text, tag).is_some(),
        Holds(word) => !text.starts_with(b"{") && memchr::memmem::find(text, word).is_some(),
        Extension(end) => {
            Path::new(name).extension().is_some_and(|it| it.eq_ignore_ascii_case(end))
        }
    };
    let (_, what, advice) = FORMATS.iter().find(|(signs, ..)| signs.iter().any(shows))?;
    Some(unread(what, advice))
}

pub(crate) fn unread(what: &str, advice: &str) -> Fault {
    fault!("the file is {what}, which is not read; {advice}")
}

/// For a format whose reader is not compiled in.
#[allow(dead_code, reason = "with all features, none is")]
pub(crate) fn left_out(what: &str, feature: &str) -> Fault {
    fault!("the file is {what}, and this program was built without the feature `{feature}`")
}
