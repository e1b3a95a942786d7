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
    pub(super) x: Axis,
    pub(super) y: Axis,
    curves: Vec<Curve>,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Axis {
    pub label: String,
    pub spacing: Spacing,
}

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub(super) enum Spacing {
    #[default]
    Linear,
    Logarithmic,
}

impl Axis {
    fn can_show(&self, value: Real) -> bool {
        self.spacing == Spacing::Linear || value > Real::ZERO
    }
}

#[derive(Clone, Debug)]
pub(super) struct Curve {
    pub name: String,
    pub samples: Vec<Sample>,
}

#[derive(Clone, Copy, Debug)]
pub(super) struct Sample {
    pub x: Real,
    pub y: Real,
}

impl Plot {
    /// An empty plot with these labels on its axes.
    pub fn new(x: &str, y: &str) -> Self {
        let axis = |label: &str| Axis { label: label.to_owned(), spacing: Spacing::Linear };
        Self { x: axis(x), y: axis(y), curves: Vec::new() }
    }

    /// Makes the x axis logarithmic. Points at zero are left out.
    pub fn log_x(mut self) -> Self {
        self.x.spacing = Spacing::Logarithmic;
        self
    }

    /// Makes the y axis logarithmic. Points at zero are left out.
    pub fn log_y(mut self) -> Self {
        self.y.spacing = Spacing::Logarithmic;
        self
    }

    /// Adds a curve, under this name in the legend.
    pub fn curve<N: Into<Real>>(mut self, name: &str, points: impl IntoIterator<Item = (N, N)>) -> Self {
        let samples = points.into_iter().map(|(x, y)| Sample { x: x.into(), y: y.into() }).collect();
        self.curves.push(Curve { name: name.to_owned(), samples });
        self
    }

    /// The curves, with only the points that the axes can show.
    pub(super) fn visible(&self) -> Vec<Curve> {
        let mut visible = Vec::new();
        for curve in &self.curves {
            let mut curve = curve.clone();
            curve.samples.retain(|sample| self.x.can_show(sample.x) && self.y.can_show(sample.y));
            if !curve.samples.is_empty() {
                visible.push(curve);
            }
        }
        visible
    }
}
