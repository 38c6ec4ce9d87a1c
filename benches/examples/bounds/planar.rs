//! What must hold in the plane, from 100,000 items on: of the mean query, the worst, and the bytes.

use simplex_benches::bounds::Curve;
use simplex_geom::internal::exact_operations;
use simplex_query::Steps;

/// They lie on both sides of each changeover: the scan limit, and each new level of a tree.
pub(crate) const SIZES: &[usize] =
    &[10_000, 30_000, 100_000, 200_000, 400_000, 1_000_000, 5_000_000];

/// The fewest with which every limit is judged.
pub(crate) const QUICK_SIZES: &[usize] = &[10_000, 100_000, 400_000];

pub(crate) const LARGE: usize = 100_000;

/// The steps that a mean query may take: so many times sqrt n, and so many for each item reported.
#[derive(Clone, Copy)]
pub(crate) struct Target {
    pub(crate) verb: &'static str,
    pub(crate) per_root: f64,
    per_answer: f64,
}

pub(crate) const COUNT_POINTS: Target = Target { verb: "count", per_root: 40.0, per_answer: 0.0 };
pub(crate) const REPORT: Target = Target { verb: "report", per_root: 150.0, per_answer: 4.0 };
pub(crate) const SHOOT: Target = Target { verb: "shoot", per_root: 250.0, per_answer: 0.0 };
/// Counts and sums of segments or triangles are several walks, like a report.
pub(crate) const COUNT: Target = Target { verb: "count", per_root: 150.0, per_answer: 0.0 };
pub(crate) const SUM: Target = Target { verb: "sum", ..COUNT };
/// Reports of points hand over whole runs of ids, so they get no steps for their output.
pub(crate) const REPORT_POINTS: Target = Target { verb: "report", ..COUNT_POINTS };
pub(crate) const SUM_POINTS: Target = Target { verb: "sum", ..COUNT_POINTS };

impl Target {
    pub(crate) fn unit(self) -> String {
        match self.per_answer {
            0.0 => "√n".into(),
            each => format!("(√n + k / {})", self.per_root / each),
        }
    }

    fn in_units(self, steps: f64, n: usize, answer: f64) -> f64 {
        steps / ((n as f64).sqrt() + answer * self.per_answer / self.per_root)
    }

    /// The steps of one query in this target's unit. `ask` gives the size of its answer.
    pub(crate) fn of_one(self, n: usize, ask: impl FnOnce(&mut Steps) -> usize) -> f64 {
        let mut steps = Steps::default();
        let answer = ask(&mut steps);
        self.in_units(steps.get() as f64, n, answer as f64)
    }

    /// What the worst query may take, in that unit.
    pub(crate) fn most(self) -> f64 {
        2.0 * self.per_root
    }

    pub(crate) fn worst(self) -> Curve {
        let quantity = format!("worst {} steps / {}", self.verb, self.unit());
        Curve::new(&quantity, 0.0).then_from(LARGE).at_most(self.most())
    }

    /// The mean steps as they are and over their bound, the worst, and the mean exact operations. The growth of a report is judged
    /// with one step for each answer, as the paper's bound has it.
    pub(crate) fn curves(self) -> Vec<Curve> {
        let mean = |unit: &str| Curve::new(&format!("mean {} steps / {unit}", self.verb), 0.0);
        let flat =
            |curve: Curve| curve.exponent_at_most(0.1).then_from(LARGE).exponent_at_most(0.05);
        let steps = |paper| Curve::new(&format!("mean {} steps", self.verb), paper);
        let mut curves = match self.per_answer {
            0.0 => vec![steps(0.5), flat(mean("√n")).at_most(self.per_root)],
            _ => vec![
                steps(f64::NAN),
                Curve::new("k, the mean items reported", f64::NAN),
                mean(&self.unit()).then_from(LARGE).at_most(self.per_root),
                flat(mean("(√n + k)")),
            ],
        };
        curves.extend([
            self.worst(),
            Curve::new(&format!("{} exact operations / √n", self.verb), 0.0),
        ]);
        curves
    }

    /// The values of those curves. The mean is of the steps over the mean allowance.
    pub(crate) fn measure<Q>(
        self,
        n: usize,
        queries: &[Q],
        ask: impl Fn(&Q, &mut Steps) -> usize,
    ) -> Vec<f64> {
        let (mut total, mut answers, mut worst, before) = (0.0, 0.0, 0.0, exact_operations());
        for query in queries {
            let mut steps = Steps::default();
            let (answer, steps) = (ask(query, &mut steps) as f64, steps.get() as f64);
            (total, answers) = (total + steps, answers + answer);
            worst = self.in_units(steps, n, answer).max(worst);
        }
        let mean = |sum: f64| sum / queries.len() as f64;
        let exact = mean((exact_operations() - before) as f64) / (n as f64).sqrt();
        let (steps, answer) = (mean(total), mean(answers));
        let ratio = self.in_units(steps, n, answer);
        let mut values = match self.per_answer {
            0.0 => vec![steps, ratio],
            _ => vec![steps, answer, ratio, steps / ((n as f64).sqrt() + answer)],
        };
        values.extend([worst, exact]);
        values
    }
}

/// Adds the limit on growth to the limits on bytes.
pub(crate) fn in_linear_space(bytes: Curve) -> Curve {
    bytes.then_from(LARGE).grows_at_most(0.2)
}
