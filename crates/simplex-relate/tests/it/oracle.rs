//! Relations and sizes by brute force in fractions: a sample of every point, piece and face, each located alone.

use num_rational::Ratio;
use simplex_relate::Predicate;

type Number = Ratio<i128>;
type Point = [Number; 2];
type Path = Vec<[i32; 2]>;

#[derive(Debug, Default, Clone)]
pub(crate) struct Geometry {
    pub(crate) parts: Vec<Vec<Path>>,
    /// A point is a line of one vertex.
    pub(crate) lines: Vec<Path>,
}

/// The rows and columns of the standard's matrix.
const INTERIOR: usize = 0;
const BOUNDARY: usize = 1;
const EXTERIOR: usize = 2;

fn point(vertex: [i32; 2]) -> Point {
    vertex.map(|it| Number::from_integer(it.into()))
}

fn edges(path: &Path, is_ring: bool) -> impl Iterator<Item = [Point; 2]> {
    let count = if is_ring { path.len() } else { path.len().max(2) - 1 };
    (0..count).map(|at| [point(path[at]), point(path[(at + 1) % path.len()])])
}

fn cross([a, b]: [Point; 2], [c, d]: [Point; 2]) -> Number {
    (b[0] - a[0]) * (d[1] - c[1]) - (b[1] - a[1]) * (d[0] - c[0])
}

fn is_on(edge @ [a, b]: [Point; 2], p: Point) -> bool {
    a.min(b) <= p && p <= a.max(b) && cross(edge, [a, p]) == 0.into()
}

/// Where an edge crosses an upright line, taking in its left end and not its right.
fn height([a, b]: [Point; 2], x: Number) -> Option<Number> {
    ((a[0] <= x) != (b[0] <= x)).then(|| a[1] + (b[1] - a[1]) * (x - a[0]) / (b[0] - a[0]))
}

fn to_f64(number: Number) -> f64 {
    *number.numer() as f64 / *number.denom() as f64
}

impl Geometry {
    fn rings(&self) -> impl Iterator<Item = [Point; 2]> {
        self.parts.iter().flatten().flat_map(|ring| edges(ring, true))
    }

    fn loose(&self) -> impl Iterator<Item = [Point; 2]> {
        self.lines.iter().flat_map(|line| edges(line, false))
    }

    pub(crate) fn dimension(&self) -> i8 {
        if self.parts.is_empty() { self.loose().any(|[a, b]| a != b).into() } else { 2 }
    }

    fn locate(&self, p: Point) -> usize {
        let is_inside = |rings: &Vec<Path>| {
            rings
                .iter()
                .flat_map(|it| edges(it, true))
                .filter(|&it| height(it, p[0]) > Some(p[1]))
                .count()
                % 2
                == 1
        };
        let ends =
            self.lines.iter().flat_map(|it| [it[0], it[it.len() - 1]]).filter(|&it| point(it) == p);
        match () {
            () if self.rings().any(|it| is_on(it, p)) => BOUNDARY,
            () if self.parts.iter().any(is_inside) => INTERIOR,
            () if ends.count() % 2 == 1 => BOUNDARY,
            () if self.loose().any(|it| is_on(it, p)) => INTERIOR,
            () => EXTERIOR,
        }
    }
}

pub(crate) struct Truth {
    /// The dimension of what each pair of locations shares, or -1.
    matrix: [[i8; 3]; 3],
    dimensions: [i8; 2],
    /// The length or area of the first geometry that lies in the second, and in all.
    pub(crate) sizes: [f64; 2],
}

impl Truth {
    pub(crate) fn of(first: &Geometry, second: &Geometry) -> Self {
        let all =
            Vec::from_iter([first, second].into_iter().flat_map(|it| it.rings().chain(it.loose())));
        let mut nodes = all.concat();
        for (&own @ [a, b], &other) in
            all.iter().flat_map(|own| all.iter().map(move |other| (own, other)))
        {
            if cross(own, other) != 0.into() {
                let share = cross([a, other[0]], other) / cross(own, other);
                nodes.extend(
                    Some([0, 1].map(|k| a[k] + share * (b[k] - a[k])))
                        .filter(|&p| is_on(own, p) && is_on(other, p)),
                );
            }
        }
        nodes.sort();
        nodes.dedup();
        let mut samples = Vec::from_iter(nodes.iter().map(|&node| (node, 0, 0.0)));
        for &edge in &all {
            for &[a, b] in
                Vec::from_iter(nodes.iter().copied().filter(|&it| is_on(edge, it))).array_windows()
            {
                samples.push((
                    [0, 1].map(|k| (a[k] + b[k]) / 2),
                    1,
                    to_f64(b[0] - a[0]).hypot(to_f64(b[1] - a[1])),
                ));
            }
        }
        for &[a, b] in nodes.array_windows().filter(|[a, b]| a[0] != b[0]) {
            let x = (a[0] + b[0]) / 2;
            let mut heights = Vec::from_iter(all.iter().filter_map(|&edge| height(edge, x)));
            heights.sort();
            for &[low, high] in heights.array_windows().filter(|[low, high]| low != high) {
                samples.push(([x, (low + high) / 2], 2, to_f64((high - low) * (b[0] - a[0]))));
            }
        }
        samples.sort_by_key(|it| (it.0, it.1));
        samples.dedup_by_key(|it| (it.0, it.1));
        let mut truth = Self {
            matrix: [[-1; 3]; 3],
            dimensions: [first, second].map(Geometry::dimension),
            sizes: [0.0; 2],
        };
        for (sample, dimension, size) in samples {
            let [own, other] = [first, second].map(|it| it.locate(sample));
            truth.matrix[own][other] = truth.matrix[own][other].max(dimension);
            if dimension == truth.dimensions[0] && own != EXTERIOR {
                truth.sizes[0] += if other == EXTERIOR { 0.0 } else { size };
                truth.sizes[1] += size;
            }
        }
        truth
    }

    pub(crate) fn holds(&self, predicate: Predicate) -> bool {
        let fits = |pattern: &str| {
            pattern.bytes().zip(self.matrix.as_flattened()).all(|(wanted, &found)| match wanted {
                b'*' => true,
                b'T' => found >= 0,
                b'F' => found < 0,
                digit => found == (digit - b'0') as i8,
            })
        };
        let (meet, [left, right]) = (!fits("FF*FF****"), self.dimensions);
        // A ring that encloses nothing is all boundary, and may be all that sticks out.
        let is_outside = [!fits("**F**F***"), !fits("******FF*")];
        match predicate.name() {
            "intersects" => meet,
            "within" => fits("T*F**F***"),
            "contains" => fits("T*****FF*"),
            "contains_properly" => meet && fits("***FF*FF*"),
            "covers" => meet && fits("******FF*"),
            "covered_by" => meet && fits("**F**F***"),
            "touches" => meet && fits("F********"),
            "crosses" if left == right => left == 1 && fits("0********"),
            "crosses" => fits("T********") && is_outside[usize::from(left > right)],
            _ => left == right && fits(&format!("{left}********")) && is_outside == [true; 2],
        }
    }
}
