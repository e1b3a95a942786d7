//! A picture that is laid out: shapes and labels at their places. SVG and TikZ are both written from this.

use super::geometry::{Curve, Point, Rect};
use super::label::Label;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) struct Colour(pub u8, pub u8, pub u8);

impl Colour {
    pub(crate) const BLACK: Self = Self(0, 0, 0);
    pub(crate) const WHITE: Self = Self(255, 255, 255);
    /// For what is down or is a terminal, and for lines that stand back.
    pub(super) const SHADED: Self = Self(208, 208, 208);
    pub(super) const GREY: Self = Self(150, 150, 150);

    /// Black or white, whichever can be read on it.
    pub(super) fn ink(self) -> Self {
        let luma = 0.299 * f64::from(self.0) + 0.587 * f64::from(self.1) + 0.114 * f64::from(self.2);
        if luma > 140.0 { Self::BLACK } else { Self::WHITE }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Pen {
    pub colour: Colour,
    pub width: f64,
    /// The lengths of its dashes and of the gaps between them.
    pub dashes: &'static [f64],
}

impl Pen {
    pub(super) const PLAIN: Self = Self::new(Colour::BLACK, 0.6);
    pub(super) const DASHED: Self = Self { dashes: &[2.0, 1.5], ..Self::PLAIN };

    pub(super) const fn new(colour: Colour, width: f64) -> Self {
        Self { colour, width, dashes: &[] }
    }
}

#[derive(Clone, Copy, Debug)]
pub(crate) enum Step {
    Line(Point),
    /// Two control points, and the end.
    Curve(Point, Point, Point),
}

fn lines_to(points: &[Point]) -> Vec<Step> {
    points.iter().map(|&point| Step::Line(point)).collect()
}

#[derive(Clone, Debug)]
pub(crate) enum Shape {
    Path { start: Point, steps: Vec<Step>, is_closed: bool },
    Circle(Point, f64),
}

impl Shape {
    pub(super) fn polygon(corners: &[Point]) -> Self {
        Self::Path { start: corners[0], steps: lines_to(&corners[1..]), is_closed: true }
    }

    pub(super) fn rect(rect: Rect) -> Self {
        Self::polygon(&rect.corners())
    }

    fn move_by(&mut self, shift: Point) {
        match self {
            Self::Circle(centre, _) => *centre = *centre + shift,
            Self::Path { start, steps, .. } => {
                *start = *start + shift;
                for step in steps {
                    *step = match *step {
                        Step::Line(to) => Step::Line(to + shift),
                        Step::Curve(first, second, to) => Step::Curve(first + shift, second + shift, to + shift),
                    };
                }
            }
        }
    }

    /// Adds points that have the same bounds as the shape.
    fn add_extremes(&self, points: &mut Vec<Point>) {
        match self {
            Self::Circle(centre, radius) => points.extend_from_slice(&Rect::of([*centre]).widened(*radius).corners()),
            Self::Path { start, steps, .. } => {
                points.push(*start);
                for step in steps {
                    match *step {
                        Step::Line(to) => points.push(to),
                        Step::Curve(first, second, end) => {
                            let curve = Curve { start: points[points.len() - 1], controls: [first, second], end };
                            for [_, to] in curve.segments() {
                                points.push(to);
                            }
                        }
                    }
                }
            }
        }
    }
}

#[derive(Clone, Debug)]
pub(crate) struct Mark {
    pub shape: Shape,
    pub pen: Option<Pen>,
    pub fill: Option<Colour>,
    /// What a browser shows while the pointer rests on it.
    pub tip: Option<String>,
}

/// Which part of a label lies at its place.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(crate) enum Align {
    Left,
    Centre,
    Right,
    /// Centred, and read from the bottom to the top.
    Upward,
}

#[derive(Clone, Debug)]
pub(crate) struct Text {
    pub label: Label,
    /// At half its height.
    place: Point,
    pub align: Align,
    pub colour: Colour,
}

impl Text {
    pub(crate) fn baseline(&self) -> Point {
        let drop = 0.29 * self.label.size;
        self.place + if self.align == Align::Upward { Point::new(drop, 0.0) } else { Point::new(0.0, drop) }
    }

    fn bounds(&self) -> Rect {
        let size = self.label.extent();
        match self.align {
            Align::Left => Rect::around(self.place + Point::new(size.x / 2.0, 0.0), size),
            Align::Centre => Rect::around(self.place, size),
            Align::Right => Rect::around(self.place - Point::new(size.x / 2.0, 0.0), size),
            Align::Upward => Rect::around(self.place, Point::new(size.y, size.x)),
        }
    }
}

/// Later marks lie on top of earlier ones, and all texts on top of them.
#[derive(Clone, Debug, Default)]
pub(crate) struct Picture {
    pub marks: Vec<Mark>,
    pub texts: Vec<Text>,
}

impl Picture {
    pub(super) fn mark(&mut self, shape: Shape, pen: Option<Pen>, fill: Option<Colour>) -> &mut Mark {
        self.marks.push_mut(Mark { shape, pen, fill, tip: None })
    }

    /// A shape with a black outline.
    pub(super) fn outlined(&mut self, shape: Shape, fill: Colour) -> &mut Mark {
        self.mark(shape, Some(Pen::PLAIN), Some(fill))
    }

    pub(super) fn line(&mut self, points: &[Point], pen: Pen) -> &mut Mark {
        self.mark(Shape::Path { start: points[0], steps: lines_to(&points[1..]), is_closed: false }, Some(pen), None)
    }

    pub(super) fn curve(&mut self, curve: Curve, pen: Pen) -> &mut Mark {
        let Curve { start, controls: [first, second], end } = curve;
        let step = if curve.is_straight() { Step::Line(end) } else { Step::Curve(first, second, end) };
        self.mark(Shape::Path { start, steps: vec![step], is_closed: false }, Some(pen), None)
    }

    /// A curve with an arrowhead of this length at its end.
    pub(super) fn arrow(&mut self, curve: Curve, pen: Pen, head: f64) -> &mut Mark {
        let mut length: f64 = 0.0;
        for [from, to] in curve.segments() {
            length += (to - from).length();
        }
        let shaft = curve.between(0.0, (1.0 - 0.7 * head / length.max(1e-9)).max(0.1));
        let tip = curve.end;
        let along = (tip - shaft.end).unit() * head;
        let barb = |side: f64| tip - along + along.left() * side;
        self.mark(Shape::polygon(&[tip, barb(0.36), tip - along * 0.75, barb(-0.36)]), None, Some(pen.colour));
        self.curve(shaft, pen)
    }

    pub(super) fn text(&mut self, label: Label, place: Point, align: Align) -> &mut Text {
        self.texts.push_mut(Text { label, place, align, colour: Colour::BLACK })
    }

    /// A box with lines of text in its middle.
    pub(super) fn boxed(&mut self, rect: Rect, lines: &[Label], fill: Colour) -> &mut Mark {
        for (index, line) in lines.iter().enumerate() {
            let down = (index as f64 - (lines.len() - 1) as f64 / 2.0) * line.extent().y;
            self.text(line.clone(), rect.centre() + Point::new(0.0, down), Align::Centre).colour = fill.ink();
        }
        self.outlined(Shape::rect(rect), fill)
    }

    /// Adds another picture, moved by `shift`.
    pub(super) fn place(&mut self, mut other: Self, shift: Point) {
        for mark in &mut other.marks {
            mark.shape.move_by(shift);
        }
        for text in &mut other.texts {
            text.place = text.place + shift;
        }
        self.marks.append(&mut other.marks);
        self.texts.append(&mut other.texts);
    }

    pub(crate) fn bounds(&self) -> Rect {
        let mut points = Vec::new();
        for mark in &self.marks {
            mark.shape.add_extremes(&mut points);
        }
        for text in &self.texts {
            points.extend_from_slice(&text.bounds().corners());
        }
        Rect::of(points)
    }

    /// Pictures one below the other, with their middles in line.
    pub(crate) fn stacked(pictures: impl IntoIterator<Item = Self>) -> Self {
        const GAP: f64 = 12.0;
        let (mut all, mut top) = (Self::default(), 0.0);
        for picture in pictures {
            let bounds = picture.bounds();
            all.place(picture, Point::new(-bounds.centre().x, top - bounds.low.y));
            top += bounds.size().y + GAP;
        }
        all
    }

    /// Pictures side by side, in rows of at most this width.
    pub(super) fn in_rows(pictures: Vec<Self>, width: f64) -> Vec<Self> {
        const GAP: f64 = 16.0;
        let (mut rows, mut used) = (Vec::<Self>::new(), 0.0);
        for picture in pictures {
            let bounds = picture.bounds();
            if rows.is_empty() || used + bounds.size().x > width {
                rows.push(Self::default());
                used = 0.0;
            }
            let last = rows.len() - 1;
            rows[last].place(picture, Point::new(used, 0.0) - bounds.low);
            used += bounds.size().x + GAP;
        }
        rows
    }
}
