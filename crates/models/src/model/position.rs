//! Where the nodes of a network lie. Only pictures use that.

/// In any unit, with y growing upward.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Position {
    pub x: f64,
    pub y: f64,
    /// Whether x and y are degrees of longitude and of latitude.
    pub is_geographic: bool,
}

/// A built-in with more nodes gets no positions, since no picture could show it.
pub(crate) const MOST_PLACED: usize = 100_000;

impl Position {
    pub(crate) fn new(x: f64, y: f64) -> Self {
        Self { x: x + 0.0, y: y + 0.0, is_geographic: false }
    }

    /// At this share of a clockwise turn from the top of a circle.
    pub(crate) fn on_circle(share: f64, radius: f64) -> Self {
        let (x, y) = libm::sincos(share * std::f64::consts::TAU);
        let [x, y] = [x, y].map(|own| (own * radius * 1000.0).round() / 1000.0);
        Self::new(x, y)
    }

    /// From two finite numbers, if that is what the texts are.
    pub fn parse(texts: [&str; 2], is_geographic: bool) -> Option<Self> {
        let [x, y] = texts.map(|text| text.trim().parse().ok().filter(|own: &f64| own.is_finite()));
        Some(Self { is_geographic, ..Self::new(x?, y?) })
    }

    /// The same from a drawing, whose y grows downward.
    pub(crate) fn on_screen(texts: [&str; 2]) -> Option<Self> {
        Self::parse(texts, false).map(|own| Self::new(own.x, -own.y))
    }
}
