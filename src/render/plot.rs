//! Curves over labelled axes.

use crate::algebra::Real;

/// Okabe and Ito's colours, which stay apart for colour-blind readers.
pub(super) const COLOURS: [(u8, u8, u8); 7] =
    [(0, 114, 178), (213, 94, 0), (0, 158, 115), (204, 121, 167), (230, 159, 0), (86, 180, 233), (0, 0, 0)];

/// A curve with fewer points has a mark at each.
pub(super) const MARKED: usize = 15;

/// Named curves over labelled axes.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Plot {
    /// For x, then y.
    pub(super) labels: [String; 2],
    pub(super) logarithmic: [bool; 2],
    curves: Vec<(String, Vec<[Real; 2]>)>,
}

impl Plot {
    /// An empty plot with these labels on its axes.
    pub fn new(x: &str, y: &str) -> Self {
        Self { labels: [x, y].map(str::to_owned), ..Self::default() }
    }

    /// Makes the x axis logarithmic. Points at zero are left out.
    pub fn log_x(mut self) -> Self {
        self.logarithmic[0] = true;
        self
    }

    /// Makes the y axis logarithmic. Points at zero are left out.
    pub fn log_y(mut self) -> Self {
        self.logarithmic[1] = true;
        self
    }

    /// Adds a curve, under this name in the legend.
    pub fn curve<N: Into<Real>>(mut self, name: &str, points: impl IntoIterator<Item = (N, N)>) -> Self {
        self.curves.push((name.to_owned(), points.into_iter().map(|(x, y)| [x.into(), y.into()]).collect()));
        self
    }

    /// The curves, with only the points that the axes can show.
    pub(super) fn visible(&self) -> impl Iterator<Item = (&str, Vec<[Real; 2]>)> {
        let shown = |point: &&[Real; 2]| (0..2).all(|axis| !self.logarithmic[axis] || point[axis] > Real::ZERO);
        self.curves
            .iter()
            .map(move |(name, points)| (name.as_str(), points.iter().filter(shown).copied().collect::<Vec<_>>()))
            .filter(|(_, points)| !points.is_empty())
    }
}
