//! Figures as SVG. A figure is laid out afresh for each width, so that its text keeps its size on a phone.

mod canvas;
mod legend;
mod life_cycle;
mod marks;
mod outline;
pub(super) mod panels;
mod shades;
pub(crate) mod shapes;
mod ticks;

use super::figure::{Drawing, Figure};

/// In pixels: a journal's two columns, and a phone.
pub(super) const WIDE: f64 = 720.0;
pub(super) const NARROW: f64 = 360.0;

/// `None` for a figure that only a page can show.
pub(super) fn draw(figure: &Figure, width: f64) -> Option<String> {
    match &figure.drawing {
        Drawing::Panels(charts, columns) => Some(panels::draw(charts, *columns, width, &figure.title).0),
        Drawing::LifeCycle(cycle) => Some(life_cycle::draw(cycle, width, &figure.title)),
        Drawing::Outline(tree) => Some(outline::draw(tree, width, &figure.title)),
        Drawing::Animation(_) => None,
    }
}
