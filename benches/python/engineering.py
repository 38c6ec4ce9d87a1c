"""Surfaces beside Embree and libigl, and hexahedra beside VTK. Builds are timed apart."""

from collections.abc import Callable, Iterator
from functools import partial
from typing import Any, NamedTuple

import igl
import numpy as np
import rivals
import trimesh
from embreex import mesh_construction, rtcore_scene
from numpy.random import Generator
from numpy.testing import assert_allclose
from workloads import Array

import simplex_index as si

Timer = Callable[[Callable[[], Any]], tuple[Any, float]]
Row = tuple[str, float, str, float]


class Scene(NamedTuple):
    """A closed surface, and how many rays, sides and nearest points the rivals have time for."""

    name: str
    vertices: Array
    faces: Array
    # For points of the surface, some inside from which nothing hides them.
    eyes: Callable[[Array], Array]
    counts: tuple[int, int, int]


def on_grid(numbers: Array) -> Array:
    """Multiples of 2^-24, whose differences and midpoints are exact."""
    return np.ldexp(np.round(np.ldexp(numbers, 24)), -24)


def scan(rng: Generator, name: str, centre: Array) -> Scene:
    """A bumpy ball of 327,680 even triangles."""
    sphere = trimesh.creation.icosphere(subdivisions=7)
    outward = np.array(sphere.vertices)
    bumps = np.sin(outward * [5, 4, 6] + [0, 1, 2]).prod(axis=1, keepdims=True)
    return Scene(
        name,
        centre + on_grid(outward * (50 + 4 * bumps)),
        np.array(sphere.faces),
        lambda targets: centre + on_grid(rng.uniform(-5, 5, targets.shape)),
        (10**6, 10**6, 10**5),
    )


def pipes(rng: Generator) -> Scene:
    """289 slanted cylinders of 256 sides. Each sliver of a wall is 4,000 times as long as wide."""
    pipe = trimesh.creation.cylinder(radius=1, height=100, sections=256)
    slant = trimesh.geometry.align_vectors([0, 0, 1], [1, 0.9, 1.1])[:3, :3].T
    middles = np.mgrid[0:51:3, 0:51:3, 50:51].reshape(3, -1, 1).transpose(1, 2, 0)
    firsts = len(pipe.vertices) * np.arange(len(middles))

    def eyes(targets: Array) -> Array:
        x, y, z = (targets @ slant.T).T
        axis = np.column_stack([3 * np.round(x / 3), 3 * np.round(y / 3), z.clip(1, 99)])
        return on_grid(rng.uniform(axis - 0.2, axis + 0.2) @ slant)

    vertices = on_grid((middles + pipe.vertices).reshape(-1, 3) @ slant)
    faces = np.add.outer(firsts, pipe.faces).reshape(-1, 3)
    return Scene("pipes", vertices, faces, eyes, (20_000, 500, 2_000))


def embree(vertices: Array, faces: Array) -> Any:
    scene = rtcore_scene.EmbreeScene(robust=True)
    mesh_construction.TriangleMesh(scene, vertices.astype(np.float32), faces.astype(np.int32))
    # It builds at the first ray.
    scene.run(np.zeros((1, 3), np.float32), np.ones((1, 3), np.float32))
    return scene


def libigl(kind: Any, *arguments: Any) -> Any:
    tree = kind()
    tree.init(*arguments)
    return tree


def closed(vertices: Array, faces: Array) -> si.Surface:
    """With the search for open edges, which the first `side` makes."""
    surface = si.Surface(vertices, faces)
    surface.open_edges()
    return surface


def race(rng: Generator, timed: Timer, scene: Scene) -> Iterator[Row]:
    name, vertices, faces, eyes, (rays, sides, nearest) = scene
    # Embree and the fast winding number work in single precision, so they get a centred scene.
    centre = np.round(vertices.mean(axis=0))
    surface, own = timed(partial(si.Surface, vertices, faces))
    tracer, seconds = timed(partial(embree, vertices - centre, faces))
    yield f"build, {name}", own, "Embree", seconds
    tree, seconds = timed(partial(libigl, igl.AABB, vertices, faces))
    yield f"build, {name}", own, "libigl's box tree", seconds
    _, own = timed(partial(closed, vertices, faces))
    winder, seconds = timed(partial(libigl, igl.FastWindingNumberBVH, vertices - centre, faces))
    yield f"build for sides, {name}", own, "libigl", seconds

    corners = vertices[faces[rng.integers(len(faces), size=rays)]]
    shares = rng.dirichlet([1, 1, 1], rays)[:, :, None]
    targets = corners[:, 0] + on_grid((shares * (corners - corners[:, :1])).sum(axis=1))
    aims = {"": targets, " at vertices": corners[:, 0], " at edges": corners[:, :2].mean(axis=1)}
    for aim, ends in aims.items():
        origins = eyes(ends)
        hits, own = timed(partial(surface.shoot, origins, ends - origins))
        assert_allclose(hits.t, 1, 0 if aim else 1e-4)
        singles = [it.astype(np.float32) for it in (origins - centre, ends - origins)]
        items, seconds = timed(partial(tracer.run, *singles))
        rival = f"Embree, which leaks {np.mean(items < 0):.2%}"
        yield f"{rays:,} first hits{aim}, {name}", own, rival, seconds

    # Half are inside, and half are outside.
    origins, scale = eyes(targets), rng.uniform(0.5, 1.5, (rays, 1))
    points = origins + scale * (targets - origins)
    found, own = timed(partial(surface.side, points[:sides]))
    turns, seconds = timed(partial(winder.winding_number, points[:sides] - centre))
    assert np.mean((np.abs(turns) > 0.5) == (found < 0)) > 0.99
    yield f"{sides:,} sides, {name}", own, "libigl", seconds

    found, own = timed(partial(surface.nearest, points[:nearest]))
    (squares, *_), seconds = timed(
        partial(tree.squared_distance, vertices, faces, points[:nearest])
    )
    assert_allclose(found.distance, np.sqrt(squares), atol=1e-7)
    yield f"{nearest:,} nearest points, {name}", own, "libigl", seconds


def surfaces(rng: Generator, timed: Timer) -> Iterator[Row]:
    yield from race(rng, timed, scan(rng, "scan", np.zeros(3)))
    yield from race(rng, timed, scan(rng, "scan on a map", np.array([5e5, 5e6, 0])))
    yield from race(rng, timed, pipes(rng))


def hexahedra(rng: Generator, timed: Timer, side: int = 60) -> Iterator[Row]:
    """A block of cells that are all a little warped, and a linear field on it."""
    grid = np.mgrid[: side + 1, : side + 1, : side + 1].reshape(3, -1).T
    vertices = grid + rng.uniform(-0.2, 0.2, grid.shape)
    square = np.array([[0, 0, 0], [1, 0, 0], [1, 1, 0], [0, 1, 0]])
    steps = np.vstack([square, square + np.array([0, 0, 1])]) @ [(side + 1) ** 2, side + 1, 1]
    cells = np.flatnonzero((grid < side).all(axis=1))[:, None] + steps
    points, slope = rng.uniform(0.2, side - 0.2, (10**6, 3)), [1, 2, 3]
    mesh, building = timed(partial(si.Mesh, vertices, cells))
    ours, own = timed(partial(mesh.interpolate, values := vertices @ slope, points))
    assert_allclose(ours, points @ slope, 1e-12)
    for locator in "vtkCellTreeLocator", "vtkStaticCellLocator":
        probe, seconds = timed(partial(rivals.vtk_probe, vertices, cells, values, locator))
        yield f"build, {len(cells):,} hexahedra", building, locator, seconds
        theirs, seconds = timed(partial(probe, points))
        assert np.isclose(theirs, ours, atol=1e-3).mean() > 0.99
        yield "a million probes of hexahedra", own, locator, seconds
