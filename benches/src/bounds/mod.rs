//! Growth of counted steps and bytes, checked against the paper's bounds.
//!
//! A [`Study`] builds one structure on one input at growing sizes, and gives one value for each
//! of its [`Curve`]s at each size. Nothing is timed, so every run prints the same table.

mod curve;

use std::path::PathBuf;

use anyhow::{Result, ensure};
use clap::Parser;
pub use curve::Curve;
use rayon::prelude::*;

use crate::markdown::{figure, table, whole};
use crate::plot::Plot;

/// One structure on one input.
pub struct Study {
    /// The structure and its settings, such as "PointIndex<2>, guaranteed".
    pub structure: String,
    /// The name of the input.
    pub input: String,
    /// The sizes of a full run, ascending.
    pub sizes: &'static [usize],
    /// The sizes of `--quick`, which should take under a second. None leaves the study out.
    pub quick_sizes: &'static [usize],
    /// What is measured, and what must hold of it.
    pub curves: Vec<Curve>,
    /// Builds the structure at a size, and gives each curve's value.
    pub measure: Box<dyn Fn(usize) -> Vec<f64> + Sync>,
}

/// Counts steps and bytes at growing sizes, and fails if they outgrow their bounds.
#[derive(Parser)]
#[command(name = "cargo xtask bounds", bin_name = "cargo xtask bounds")]
struct Arguments {
    /// Run only the studies whose structure and input contain all of these words
    words: Vec<String>,
    /// Use fewer inputs and smaller sizes
    #[arg(long)]
    quick: bool,
    /// Use these sizes, such as 1e5,1e6
    #[arg(short = 'n', long, value_delimiter = ',')]
    sizes: Vec<f64>,
    /// Name the studies and run none
    #[arg(long)]
    list: bool,
    /// Write an SVG plot of each structure's curves into this folder
    #[arg(long, value_name = "FOLDER")]
    plot: Option<PathBuf>,
}

/// One curve of a study, with its (size, value) points.
struct Measured<'a> {
    study: &'a Study,
    curve: &'a Curve,
    points: Vec<(f64, f64)>,
}

/// Runs the `studies` that the command line chooses, and prints a table for each structure.
pub fn main(studies: &[Study]) -> Result<()> {
    let arguments = Arguments::parse();
    let given = Vec::from_iter(arguments.sizes.iter().map(|&size| size as usize));
    let sizes = |study: &Study| match if arguments.quick { study.quick_sizes } else { study.sizes }
    {
        own if own.is_empty() || given.is_empty() => own,
        _ => &given[..],
    };
    let name = |study: &Study| format!("{}: {}", study.structure, study.input);
    let wanted = |study: &&Study| {
        let name = name(study).to_lowercase();
        !sizes(study).is_empty() && arguments.words.iter().all(|w| name.contains(&w.to_lowercase()))
    };
    let mut chosen: Vec<&Study> = studies.iter().filter(wanted).collect();
    ensure!(!chosen.is_empty(), "no study matches; --list names them");
    chosen.sort_by_key(|study| studies.iter().position(|s| s.structure == study.structure));
    if arguments.list {
        chosen.iter().for_each(|study| println!("{}", name(study)));
        return Ok(());
    }

    let mut faults = Vec::new();
    for group in chosen.chunk_by(|a, b| a.structure == b.structure) {
        let rows: Vec<_> = group.iter().flat_map(|study| measure(study, sizes(study))).collect();
        println!("### {}\n\n{}", group[0].structure, render(&rows));
        for Measured { study, curve, points } in &rows {
            for (fault, miss) in curve.faults(points) {
                let text = format!("{}: {} {fault}", name(study), curve.quantity);
                match miss {
                    Some(reason) => println!("Known miss: {text}. {reason}\n"),
                    None => faults.push(format!("\n  {text}")),
                }
            }
        }
        if let Some(folder) = &arguments.plot {
            plots(&rows).into_iter().try_for_each(|plot| plot.save(folder))?;
        }
    }
    ensure!(faults.is_empty(), "some bounds do not hold:{}", faults.concat());
    Ok(())
}

fn measure<'a>(study: &'a Study, sizes: &[usize]) -> Vec<Measured<'a>> {
    let values: Vec<Vec<f64>> = sizes.par_iter().map(|&n| (study.measure)(n)).collect();
    let complete = values.iter().all(|values| values.len() == study.curves.len());
    assert!(complete, "{} must give one value a curve", study.structure);
    let row = |(i, curve)| {
        let points = sizes.iter().zip(&values).map(|(&n, values)| (n as f64, values[i])).collect();
        Measured { study, curve, points }
    };
    study.curves.iter().enumerate().map(row).collect()
}

fn render(rows: &[Measured]) -> String {
    let mut sizes: Vec<f64> = rows.iter().flat_map(|row| &row.points).map(|&(n, _)| n).collect();
    sizes.sort_by(f64::total_cmp);
    sizes.dedup();
    let header = ["input", "quantity"].map(String::from).into_iter();
    let header = header
        .chain(sizes.iter().map(|&n| format!("n = {}", whole(n as usize))))
        .chain(["exponent", "paper", "limit", "holds"].map(String::from));
    let line = |Measured { study, curve, points }: &Measured| {
        let at = |n: &f64| points.iter().find(|p| p.0 == *n).map_or(String::new(), |p| figure(p.1));
        let limits = curve.limits();
        let verdict = match &curve.faults(points)[..] {
            [] if limits.is_empty() => "",
            [] => "yes",
            faults if faults.iter().all(|(_, miss)| miss.is_some()) => "known miss",
            _ => "NO",
        };
        let exponents = [curve::exponent(points), curve.paper].map(|e| format!("{e:.2}"));
        let cells = [study.input.clone(), curve.quantity.clone()].into_iter();
        cells.chain(sizes.iter().map(at)).chain(exponents).chain([limits, verdict.into()]).collect()
    };
    table(&header.collect::<Vec<_>>(), 2, &rows.iter().map(line).collect::<Vec<_>>())
}

/// One plot for each quantity, with a line for each input.
fn plots(rows: &[Measured]) -> Vec<Plot> {
    let mut plots: Vec<Plot> = Vec::new();
    for Measured { study, curve, points } in rows {
        let line = (study.input.clone(), points.clone());
        match plots.iter_mut().find(|plot| plot.quantity == curve.quantity) {
            Some(plot) => plot.lines.push(line),
            None => plots.push(Plot {
                title: format!("{}: {}", study.structure, curve.quantity),
                against: "items",
                quantity: curve.quantity.clone(),
                lines: vec![line],
                guide: Some(curve.paper),
            }),
        }
    }
    plots
}
