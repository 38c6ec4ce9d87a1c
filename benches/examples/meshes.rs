//! `cargo xtask bench meshes`: times point location in meshes, through `Mesh` and `StabIndex`.

use std::fs;
use std::path::Path;
use std::process::ExitCode;
use std::str::FromStr;

use anyhow::{Context, Result, bail, ensure};
use clap::Parser;
use rayon::prelude::*;
use simplex_benches::markdown::{figure, table};
use simplex_benches::timed;
use simplex_mesh::{Mesh, Point};
use simplex_stab::{Search, Simplex, StabIndex};
use simplex_testkit::Rng;
use simplex_testkit::meshes::{self, curved_layer, squeezed};
use spade::{DelaunayTriangulation, Point2, Triangulation};

const VERTICES: usize = 250_000;
const POINTS: usize = 500_000;

/// Times point location on all cores, checks that the answers are equal, and prints a Markdown table.
#[derive(Parser)]
#[command(name = "cargo xtask bench meshes", bin_name = "cargo xtask bench meshes")]
struct Arguments {
    /// Planar meshes, or folders with vertices.csv, cells.csv and points.csv that have no headers
    #[arg(default_values = ["graded", "boundary-layer", "curved-layer"])]
    meshes: Vec<String>,
}

fn main() -> ExitCode {
    simplex_benches::exit(run(&Arguments::parse()))
}

fn run(arguments: &Arguments) -> Result<()> {
    let mut rows = Vec::new();
    for name in &arguments.meshes {
        let rng = &mut Rng::new(1);
        let figures = match name.as_str() {
            "graded" => race(&graded(rng)?, &rng.many(POINTS, central))?,
            "boundary-layer" => {
                let thin = |point| squeezed(point, 1e-3);
                race(&graded(rng)?.moved(thin), &rng.many(POINTS, |rng| thin(central(rng))))?
            }
            "curved-layer" => {
                let mesh = curved_layer((VERTICES / 4).isqrt());
                race(&mesh, &rng.many(POINTS, |rng| mesh.point_in_a_cell(rng)))?
            }
            folder => from_files(folder.as_ref())?,
        };
        let name = Path::new(name).file_name().unwrap_or_default().display().to_string();
        rows.push([vec![name], figures].concat());
    }
    let header = "Mesh|Cells|Found, %|locate_batch, ns|locate, ns|interpolate_batch, ns|Build, s|Bytes a cell\
                  |StabIndex report, ns|Build, s|Bytes a cell";
    println!("{}", table(&Vec::from_iter(header.split('|').map(String::from)), 1, &rows));
    Ok(())
}

/// A normal point, drawn in towards the origin by a random factor.
fn central(rng: &mut Rng) -> [f64; 2] {
    let radius = (-2.0 * (1.0 - rng.unit()).ln()).sqrt() * rng.unit();
    rng.direction().map(|along: f64| radius * along)
}

/// The Delaunay mesh of such points.
fn graded(rng: &mut Rng) -> Result<meshes::Mesh<2, 3>> {
    let points = rng.many(VERTICES, |rng| Point2::from(central(rng)));
    let mesh = DelaunayTriangulation::<Point2<f64>>::bulk_load(points)?;
    let cells = mesh.inner_faces().map(|face| face.vertices().map(|it| it.index() as u32));
    let vertices = mesh.vertices().map(|vertex| vertex.position().into());
    Ok(meshes::Mesh { vertices: vertices.collect(), cells: cells.collect() })
}

fn from_files(folder: &Path) -> Result<Vec<String>> {
    fn rows<T: FromStr, const N: usize>(path: &Path) -> Result<Vec<[T; N]>> {
        let text = fs::read_to_string(path).with_context(|| path.display().to_string())?;
        let row = |(at, line): (usize, &str)| {
            let cells: Option<Vec<T>> = line.split(',').map(|it| it.trim().parse().ok()).collect();
            let row = cells.and_then(|cells| cells.try_into().ok());
            row.with_context(|| format!("{}: line {} is not {N} numbers", path.display(), at + 1))
        };
        text.lines().enumerate().map(row).collect()
    }
    let [vertices, cells, points] =
        ["vertices.csv", "cells.csv", "points.csv"].map(|it| folder.join(it));
    let text = fs::read_to_string(&vertices).with_context(|| vertices.display().to_string())?;
    match text.lines().next().map(|line| line.split(',').count()) {
        Some(2) => race::<2, 3>(
            &meshes::Mesh { vertices: rows(&vertices)?, cells: rows(&cells)? },
            &rows(&points)?,
        ),
        Some(3) => race::<3, 4>(
            &meshes::Mesh { vertices: rows(&vertices)?, cells: rows(&cells)? },
            &rows(&points)?,
        ),
        _ => bail!("{}: a vertex has two or three coordinates", vertices.display()),
    }
}

fn race<const D: usize, const N: usize>(
    input: &meshes::Mesh<D, N>,
    points: &[[f64; D]],
) -> Result<Vec<String>> {
    let points = points.iter().copied().map(Point::new).collect::<Result<Vec<_>, _>>()?;
    let (mesh, mesh_build) = timed(|| Mesh::new(&input.vertices, &input.cells));
    let (mesh, cells) = (mesh?, input.cells.len());
    let simplices = (0..cells).map(|id| Simplex::from_vertices(&input.cell(id)));
    let simplices = simplices.collect::<Result<Vec<_>, _>>()?;
    let (index, index_build) = timed(|| StabIndex::new(&simplices));
    let index = index?;

    let (located, in_batch) = timed(|| mesh.locate_batch(&points));
    let (singly, one_by_one) =
        timed(|| points.par_iter().map(|it| mesh.locate(it)).collect::<Vec<_>>());
    let own = Rng::new(2).many(input.vertices.len(), Rng::unit);
    let (values, interpolating) = timed(|| mesh.interpolate_batch(&points, &own));
    let least = |ids: &mut Vec<u32>, point| {
        ids.clear();
        index.report(point, ids);
        ids.iter().min().copied()
    };
    let (reported, reporting) =
        timed(|| points.par_iter().map_init(Vec::new, least).collect::<Vec<_>>());
    ensure!(singly == located, "`locate` and `locate_batch` differ");
    ensure!(reported == located, "the two indexes differ, as they may where a cell is flat");
    ensure!(
        values?.iter().map(Option::is_some).eq(located.iter().map(Option::is_some)),
        "a value is missing"
    );
    for &vertex in input.cells.as_flattened() {
        let value = mesh.interpolate(&Point::new(input.vertices[vertex as usize])?, &own)?;
        ensure!(value == Some(own[vertex as usize]), "vertex {vertex} does not get its own value");
    }

    let each = |seconds: f64| 1e9 * seconds / points.len() as f64;
    let found = 100.0 * located.iter().flatten().count() as f64 / points.len() as f64;
    let [ours, theirs] = [mesh.heap_bytes(), index.heap_bytes()].map(|it| it as f64 / cells as f64);
    let of_mesh = [each(in_batch), each(one_by_one), each(interpolating), mesh_build, ours];
    let of_index = [each(reporting), index_build, theirs];
    Ok([&[cells as f64, found][..], &of_mesh, &of_index].concat().into_iter().map(figure).collect())
}
