//! A tree as an indented outline, which fits any width however many leaves it has.

use super::canvas::{AXIS_COLOUR, Anchor, Canvas, LINE, fitted, polyline, rectangle, stroked, width_of, wrapped};
use super::marks::filled;
use crate::report::figure::{Ink, Leaf, Outline, Stroke};
use crate::words::amount;

const EDGE: f64 = 4.0;

pub(super) fn draw(outline: &Outline, width: f64, title: &str) -> String {
    let (mut canvas, indent) = (Canvas::default(), width / 40.0);
    let (left, right) = (0.76 * width, width - EDGE);
    let note_edge = left - 8.0;
    let mut top = heading(&mut canvas, outline, [left, right]);
    let mut parents: Vec<f64> = Vec::new();
    for branch in &outline.branches {
        let (x, y) = (EDGE + indent * branch.depth as f64, top + LINE / 2.0);
        parents.truncate(branch.depth);
        if let Some(parent) = parents.last() {
            canvas.path(
                &polyline([[x - 0.7 * indent, *parent], [x - 0.7 * indent, y], [x - 2.0, y]]),
                &stroked(Ink::Grey, Stroke::Thin),
            );
        }
        let lines = wrapped(&branch.label, note_edge - width_of(&branch.note) - 10.0 - x, 3);
        lines.iter().zip(0..).for_each(|(text, line)| canvas.text(x, y + LINE * f64::from(line), Anchor::Start, text));
        canvas.styled_text(note_edge, y, Anchor::End, &branch.note, r##" fill="#666""##);
        match &branch.leaf {
            Some(Leaf::Shares(shares)) => {
                let mut from = left;
                for (class, share) in shares.iter().enumerate() {
                    canvas.path(
                        &rectangle([from, y - 6.0], [from + share * (right - left), y + 6.0]),
                        &filled(Ink::nth(class), 0.85),
                    );
                    from += share * (right - left);
                }
            }
            Some(Leaf::Spread(values)) => {
                let [least, lower, median, upper, most] = values
                    .map(|it| left + (right - left) * (it - outline.range[0]) / (outline.range[1] - outline.range[0]));
                canvas.path(&polyline([[left, y], [right, y]]), r##"stroke="#e8e8e8""##);
                canvas.path(&polyline([[least, y], [most, y]]), &format!(r#"stroke="{AXIS_COLOUR}""#));
                canvas.path(&rectangle([lower, y - 6.0], [upper, y + 6.0]), &filled(Ink::Sky, 1.0));
                canvas.path(&polyline([[median, y - 6.0], [median, y + 6.0]]), &stroked(Ink::Black, Stroke::Bold));
            }
            None => {}
        }
        top += LINE * lines.len().max(1) as f64 + 4.0;
        parents.push(top - 4.0);
    }
    canvas.finish(width, top + EDGE, title)
}

/// The response's name, with its classes or its range. Returns the height taken.
fn heading(canvas: &mut Canvas, outline: &Outline, [left, right]: [f64; 2]) -> f64 {
    let mut y = EDGE + LINE / 2.0;
    canvas.styled_text(right, y, Anchor::End, &fitted(&outline.heading, 0.8 * right), r#" font-weight="bold""#);
    for (class, name) in outline.classes.iter().enumerate().take(6) {
        y += LINE;
        canvas.path(&rectangle([right - 14.0, y - 6.0], [right, y + 6.0]), &filled(Ink::nth(class), 0.85));
        canvas.text(right - 20.0, y, Anchor::End, &fitted(name, 0.7 * right));
    }
    if outline.classes.is_empty() {
        let [low, high] = outline.range.map(amount);
        y += LINE;
        if width_of(&low) + width_of(&high) + 8.0 < right - left {
            canvas.text(left, y, Anchor::Start, &low);
            canvas.text(right, y, Anchor::End, &high);
        } else {
            canvas.text(right, y, Anchor::End, &format!("{low} to {high}"));
        }
    }
    y + LINE / 2.0 + 4.0
}
