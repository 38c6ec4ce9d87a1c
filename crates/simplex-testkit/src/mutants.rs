//! Planar inputs made by distorting and mixing others, for a search that mutates them.

use crate::hard::{self, any_size};
use crate::rng::power_of_two;
use crate::{Rng, traps, workloads};

/// A change to every item of a layer.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Distortion {
    /// Turns the plane so that the x axis gets this slope.
    Turn(f64),
    /// Divides y by two to this power.
    Squeeze(i32),
    /// Moves the plane this far along both axes.
    Shift(f64),
    /// Scales each item about the origin, by its own factor within so many binades of one.
    Scatter(i32),
    /// Shrinks each item towards its first vertex, by up to so many binades.
    Shrink(i32),
    /// Rounds to multiples of two to minus this power.
    Snap(i32),
}

impl Distortion {
    fn draw(rng: &mut Rng) -> Self {
        match rng.below(6) {
            0 => Self::Turn(f64::from(rng.between(-12, 12)) / 4.0),
            1 => Self::Squeeze(rng.between(1, 50)),
            2 => Self::Shift(rng.pick(&[-0.5, 0.25, 1.0, 1e6])),
            3 => Self::Scatter(rng.pick(&[1, 4, 30, 300])),
            4 => Self::Shrink(rng.between(1, 20)),
            _ => Self::Snap(rng.between(2, 24)),
        }
    }

    fn apply(self, item: &mut [[f64; 2]], rng: &mut Rng) {
        let (first, factor) = (
            item[0],
            match self {
                Self::Scatter(binades) => any_size(rng, binades),
                Self::Shrink(binades) => power_of_two(-rng.between(0, binades)),
                Self::Squeeze(power) | Self::Snap(power) => power_of_two(power),
                Self::Turn(by) | Self::Shift(by) => by,
            },
        );
        for vertex in item {
            let [x, y] = *vertex;
            let moved = match self {
                Self::Turn(_) => [x - factor * y, y + factor * x],
                Self::Squeeze(_) => [x, y / factor],
                Self::Shift(_) => [x + factor, y + factor],
                Self::Scatter(_) => [x * factor, y * factor],
                Self::Shrink(_) => [0, 1].map(|k| first[k] + (vertex[k] - first[k]) * factor),
                Self::Snap(_) => vertex.map(|x| (x * factor).round() / factor),
            };
            *vertex = moved.map(|x| x.clamp(-1e300, 1e300));
        }
    }
}

/// The vertices of an item.
pub type Item = Vec<[f64; 2]>;

/// The names of the inputs whose items have so many vertices, from one to three.
fn bases(vertices: usize) -> Vec<&'static str> {
    match vertices {
        1 => hard::PLANAR.iter().chain(&hard::FANS).map(|it| it.0).collect(),
        2 => traps::SEGMENTS.iter().chain(&traps::RAYS).map(|it| it.0).collect(),
        _ => traps::TRIANGLES.iter().map(|it| it.0).chain(["fat"]).collect(),
    }
}

fn base(vertices: usize, name: &str, rng: &mut Rng, n: usize) -> Vec<Item> {
    let points = hard::PLANAR.iter().chain(&hard::FANS).find(|it| it.0 == name);
    let segments = traps::SEGMENTS.iter().chain(&traps::RAYS).find(|it| it.0 == name);
    let triangles = traps::TRIANGLES.iter().find(|it| it.0 == name);
    match (vertices, points, segments) {
        (1, Some((_, make)), _) => make(rng, n).into_iter().map(|point| vec![point]).collect(),
        (2, _, Some((_, make))) => make(rng, n, 0).0.into_iter().map(Vec::from).collect(),
        _ => {
            let make =
                triangles.map_or(workloads::simplices_fat as traps::TriangleGenerator, |it| it.1);
            make(rng, n, 0).0.into_iter().map(Vec::from).collect()
        }
    }
}

/// How to make an input of any size.
#[derive(Clone, Debug, PartialEq)]
pub struct Recipe {
    /// Of each item: 1, 2 or 3.
    pub vertices: usize,
    /// Equal shares of the items, each the name of an input and what is done to it.
    pub layers: Vec<(&'static str, Vec<Distortion>)>,
}

impl Recipe {
    /// One input, distorted once.
    pub fn draw(vertices: usize, rng: &mut Rng) -> Self {
        Self { vertices, layers: vec![(rng.pick(&bases(vertices)), vec![Distortion::draw(rng)])] }
    }

    /// The same with a layer or a distortion more, or one less.
    pub fn mutated(&self, rng: &mut Rng) -> Self {
        let (mut layers, at) = (self.layers.clone(), rng.below(self.layers.len()));
        match rng.below(6) {
            0 if layers.len() > 1 => drop(layers.remove(at)),
            0 | 1 if layers.len() < 4 => layers.extend(Self::draw(self.vertices, rng).layers),
            2 => *layers[at].1.last_mut().expect("it has one") = Distortion::draw(rng),
            _ => layers[at].1.push(Distortion::draw(rng)),
        }
        Self { layers, ..*self }
    }

    /// About `n` items.
    pub fn items(&self, n: usize) -> Vec<Item> {
        let rng = &mut Rng::new(1);
        let mut all = Vec::new();
        for (name, distortions) in &self.layers {
            let mut items = base(self.vertices, name, rng, n / self.layers.len());
            for distortion in distortions {
                items.iter_mut().for_each(|item| distortion.apply(item, rng));
            }
            all.append(&mut items);
        }
        all
    }
}

/// Moves one vertex of a query: to a vertex of an item, along an item or the query, or by an ulp.
pub fn mutate_query(query: &mut [[f64; 2]], items: &[Item], rng: &mut Rng) {
    let (at, item) = (rng.below(query.len()), &items[rng.below(items.len())]);
    let (from, to) = match rng.below(4) {
        0 => (rng.pick(item), rng.pick(item)),
        1 => (query[at], rng.pick(query)),
        _ => (query[at], rng.pick(item)),
    };
    let share = match rng.below(8) {
        0 | 1 => 1.0,
        2 => rng.unit(),
        3 => -any_size(rng, 60),
        _ => power_of_two(-rng.between(0, 12)) * (rng.unit() - 0.5),
    };
    let moved = [0, 1].map(|k| (from[k] * (1.0 - share) + to[k] * share).clamp(-1e300, 1e300));
    query[at] = if moved == query[at] || moved.iter().any(|x| x.is_nan()) {
        from.map(f64::next_up)
    } else {
        moved
    };
}
