//! A stock of degenerate points. The shapes made from it are in `shapes`.

use quickcheck::{Arbitrary, Gen};

use crate::Rng;
use crate::rng::{power_of_two, step};

/// How points are placed, before scaling.
#[derive(Clone, Copy, Debug)]
enum Layout {
    /// Integers from `-reach` to `reach`.
    Grid { reach: i32 },
    /// Exactly on a few lines, planes or higher flats with small integer directions.
    Flats { dimension: usize, count: usize },
    /// On one line of arbitrary slope, but for rounding.
    NearLine,
    /// A few ulps from one point.
    Speck,
    /// In general position.
    Uniform,
}

/// What coordinates are multiplied by.
#[derive(Clone, Copy, Debug)]
enum Scale<const D: usize> {
    /// A fixed factor for each axis.
    Fixed([f64; D]),
    /// For each point, one of these factors.
    ByPoint([f64; 3]),
    /// For each coordinate, one of these factors.
    ByCoordinate([f64; 3]),
}

/// A source of degenerate shapes. It mostly reuses points that it has given out before, so the
/// data and the queries drawn from one pool share vertices, lines and planes.
///
/// A seed fixes the layout (grid, flats, nearly a line, a speck, uniform), the scale (one,
/// subnormal to 1e308, or mixed), and how often points repeat or are nudged by an ulp.
#[derive(Clone, Debug)]
pub struct Pool<const D: usize> {
    rng: Rng,
    layout: Layout,
    scale: Scale<D>,
    /// Fixes the flats, the line or the speck of the layout.
    anchor: u64,
    nudges: bool,
    fresh_one_in: usize,
    stock: Vec<[f64; D]>,
}

impl<const D: usize> Pool<D> {
    /// A pool at any scale.
    pub fn new(seed: u64) -> Self {
        let mut pool = Self::moderate(seed);
        let rng = &mut pool.rng;
        pool.scale = match rng.below(10) {
            0..4 => pool.scale,
            4..7 => Scale::Fixed([extreme_factor(rng); D]),
            7 => Scale::Fixed(std::array::from_fn(|_| extreme_factor(rng))),
            8 => Scale::ByPoint([1.0, extreme_factor(rng), extreme_factor(rng)]),
            _ => Scale::ByCoordinate([1.0, extreme_factor(rng), extreme_factor(rng)]),
        };
        pool
    }

    /// A pool that is as degenerate, but has no extreme scale.
    pub fn moderate(seed: u64) -> Self {
        let mut rng = Rng::new(seed);
        let layout = match rng.below(10) {
            0..4 => Layout::Grid { reach: rng.pick(&[1, 2, 2, 4, 12]) },
            4..7 => Layout::Flats { dimension: 1 + rng.below(D - 1), count: 1 + rng.below(3) },
            7 => Layout::NearLine,
            8 => Layout::Speck,
            _ => Layout::Uniform,
        };
        Self {
            layout,
            // A tenth makes points that are collinear in decimal and not in binary.
            scale: Scale::Fixed([rng.pick(&[1.0, 1.0, 1.0, 0.1]); D]),
            anchor: rng.bits(),
            nudges: rng.one_in(3),
            fresh_one_in: rng.pick(&[1, 2, 2, 2, 8]),
            stock: Vec::new(),
            rng,
        }
    }

    /// This pool with all further points multiplied by `factor`, and by nothing else.
    pub fn scaled(self, factor: f64) -> Self {
        Self { scale: Scale::Fixed([factor; D]), stock: Vec::new(), ..self }
    }

    /// The pool's random numbers, for a test's other choices.
    pub fn rng(&mut self) -> &mut Rng {
        &mut self.rng
    }

    /// A length from 0 to `max`, and now and then a very short one.
    pub fn size(&mut self, max: usize) -> usize {
        let max = if self.rng.one_in(8) { max.min(3) } else { max };
        self.rng.below(max + 1)
    }

    /// `count` results of `draw`, as in `pool.many(50, Pool::segment)`.
    pub fn many<T>(&mut self, count: usize, mut draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        (0..count).map(|_| draw(self)).collect()
    }

    /// Up to `max` results of `draw`, and perhaps none.
    pub fn up_to<T>(&mut self, max: usize, draw: impl FnMut(&mut Self) -> T) -> Vec<T> {
        let count = self.size(max);
        self.many(count, draw)
    }

    /// A point: a new one, an earlier one, or the middle of two earlier ones.
    pub fn point(&mut self) -> [f64; D] {
        let point = if self.stock.len() < 3 || self.rng.one_in(self.fresh_one_in) {
            let point = self.fresh();
            self.stock.push(point);
            point
        } else if self.rng.one_in(4) {
            let [a, b] = [(); 2].map(|()| self.rng.pick(&self.stock));
            std::array::from_fn(|axis| a[axis].midpoint(b[axis]))
        } else {
            self.rng.pick(&self.stock)
        };
        if self.nudges && self.rng.one_in(4) { self.nudge(point) } else { point }
    }

    /// `point` with one coordinate moved by an ulp, unless that overflows.
    pub fn nudge(&mut self, mut point: [f64; D]) -> [f64; D] {
        let x = &mut point[self.rng.below(D)];
        *x = finite(if self.rng.one_in(2) { x.next_up() } else { x.next_down() });
        point
    }

    fn fresh(&mut self) -> [f64; D] {
        let point = self.unscaled();
        let factors = match self.scale {
            Scale::Fixed(factors) => factors,
            Scale::ByPoint(choices) => [self.rng.pick(&choices); D],
            Scale::ByCoordinate(choices) => std::array::from_fn(|_| self.rng.pick(&choices)),
        };
        std::array::from_fn(|axis| match finite(point[axis] * factors[axis]) {
            0.0 if self.rng.one_in(8) => -0.0,
            x => x,
        })
    }

    fn unscaled(&mut self) -> [f64; D] {
        let rng = &mut self.rng;
        match self.layout {
            Layout::Grid { reach } => lattice(rng, reach),
            Layout::Flats { dimension, count } => {
                let mut flat = Rng::new(self.anchor ^ rng.below(count) as u64);
                (0..dimension).fold(lattice(&mut flat, 2), |point, _| {
                    step(point, lattice(&mut flat, 2), f64::from(rng.between(-16, 16)) / 4.0)
                })
            }
            Layout::NearLine => {
                let mut line = Rng::new(self.anchor);
                step(line.point(), line.direction(), rng.unit())
            }
            Layout::Speck => {
                let centre = Rng::new(self.anchor).point().map(|x| x + 1.0);
                step(centre, lattice(rng, 4), f64::EPSILON)
            }
            Layout::Uniform => rng.point().map(|x| 2.0 * x - 1.0),
        }
    }
}

impl<const D: usize> Arbitrary for Pool<D> {
    fn arbitrary(source: &mut Gen) -> Self {
        // quickcheck's integers favour a few special values; chosen bytes do not.
        let bytes: [u8; 256] = std::array::from_fn(|byte| byte as u8);
        Self::new(u64::from_le_bytes([(); 8].map(|()| *source.choose(&bytes).expect("not empty"))))
    }
}

/// A point with integer coordinates from `-reach` to `reach`.
pub(crate) fn lattice<const D: usize>(rng: &mut Rng, reach: i32) -> [f64; D] {
    std::array::from_fn(|_| f64::from(rng.between(-reach, reach)))
}

pub(crate) fn finite(value: f64) -> f64 {
    value.clamp(f64::MIN, f64::MAX)
}

/// Mostly a factor at which values, or their products of degree 2 to 4, leave `f32` or `f64`.
pub(crate) fn extreme_factor(rng: &mut Rng) -> f64 {
    const EDGES: [i32; 14] =
        [-1074, -1070, -1024, -537, -512, -350, -265, -140, 127, 255, 340, 511, 1019, 1023];
    match rng.below(8) {
        0 => rng.pick(&[1e-320, 1e-170, 1e-110, 1e110, 1e160, 1e307, 1e308]),
        1 | 2 => power_of_two(rng.between(-1074, 1023)),
        _ => power_of_two(rng.pick(&EDGES)),
    }
}
