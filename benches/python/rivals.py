"""Each rival's way to do a job, from data in the form that suits it best."""

from collections.abc import Callable
from typing import Any

import numpy as np
import shapely
from workloads import Array

Job = Callable[[], Array]

# The two tables of a SedonaDB session.
ZONES = "(SELECT zone, ST_GeomFromWKB(wkb) AS shape FROM zones) z"
TRIPS = "(SELECT ST_Point(x, y) AS place FROM trips) t"


def _by_polygon(count: int, polygons: Array, counts: Array) -> Array:
    table = np.zeros(count, np.int64)
    table[polygons] = counts
    return table


def pycanopy_tally(polygons: Array, points: Array) -> Job:
    import polars
    import pycanopy

    zones = polars.DataFrame(
        {"zone": np.arange(len(polygons)), "geometry": list(shapely.to_wkb(polygons))}
    )
    trips = polars.DataFrame({"px": points[:, 0], "py": points[:, 1]})

    def job() -> Array:
        frame = pycanopy.SpatialFrame.from_wkb_polygons(zones, "geometry")
        joined = frame.lazy().within_join(trips, x_col="px", y_col="py")
        found = joined.group_by(["zone"]).agg(n=pycanopy.agg.count())
        return _by_polygon(len(polygons), found["zone"].to_numpy(), found["n"].to_numpy())

    return job


def sedonadb_session(polygons: Array, points: Array) -> Callable[[str], Any]:
    import pyarrow
    import sedonadb

    session = sedonadb.connect()
    tables = {
        "zones": pyarrow.table({"zone": np.arange(len(polygons)), "wkb": shapely.to_wkb(polygons)}),
        "trips": pyarrow.table({"x": points[:, 0], "y": points[:, 1]}),
    }
    for name, table in tables.items():
        batches = pyarrow.Table.from_batches(table.to_batches(1 << 16))
        session.create_data_frame(batches).to_memtable().to_view(name)
    return lambda query: session.sql(query).to_arrow_table()


def sedonadb_tally(polygons: Array, points: Array) -> Job:
    ask = sedonadb_session(polygons, points)
    query = f"""
        SELECT zone, count(*) AS n FROM {ZONES} JOIN {TRIPS} ON ST_Intersects(z.shape, t.place)
        GROUP BY zone
    """

    def job() -> Array:
        found = ask(query)
        return _by_polygon(len(polygons), found["zone"].to_numpy(), found["n"].to_numpy())

    return job


def celltree_locator(vertices: Array, cells: Array) -> Callable[[Array], Array]:
    from numba_celltree import CellTree2d

    locate: Callable[[Array], Array] = CellTree2d(vertices, cells, -1).locate_points
    return locate


def vtk_locator(vertices: Array, cells: Array) -> Callable[[Array], Array]:
    """A probe of the cells' ids."""
    probe = vtk_probe(vertices, cells, np.arange(1, len(cells) + 1), "vtkCellTreeLocator")
    return lambda points: probe(points) - 1


def vtk_probe(
    vertices: Array, cells: Array, values: Array, locator: str
) -> Callable[[Array], Array]:
    """Of values on cells or vertices, in tetrahedra or hexahedra. Its locator is built once."""
    import vtk
    from vtk.util import numpy_support as arrays

    def as_points(array: Array) -> "vtk.vtkPoints":
        points = vtk.vtkPoints()
        points.SetData(arrays.numpy_to_vtk(array))
        return points

    vtk.vtkSMPTools.SetBackend("STDThread")
    grid, connectivity = vtk.vtkUnstructuredGrid(), vtk.vtkCellArray()
    connectivity.SetData(
        cells.shape[1], arrays.numpy_to_vtkIdTypeArray(cells.astype(np.int64).ravel(), deep=True)
    )
    grid.SetPoints(as_points(vertices))
    grid.SetCells({4: vtk.VTK_TETRA, 8: vtk.VTK_HEXAHEDRON}[cells.shape[1]], connectivity)
    field = arrays.numpy_to_vtk(values, deep=True)
    field.SetName("field")
    (grid.GetCellData() if len(values) == len(cells) else grid.GetPointData()).AddArray(field)
    tree = getattr(vtk, locator)()
    tree.SetDataSet(grid)
    tree.BuildLocator()
    tree.UseExistingSearchStructureOn()

    def locate(points: Array) -> Array:
        cloud, probe = vtk.vtkPolyData(), vtk.vtkProbeFilter()
        cloud.SetPoints(as_points(points))
        probe.SetInputData(cloud)
        probe.SetSourceData(grid)
        probe.SetCellLocator(tree)
        probe.Update()
        found: Array = arrays.vtk_to_numpy(probe.GetOutput().GetPointData().GetArray("field"))
        return found

    return locate
