//! SVG text, and the measures of the type that is set in it.

use crate::report::escaped;
use crate::report::figure::{Ink, Stroke, Symbol};
use unicode_width::UnicodeWidthChar;

pub(super) const FONT: f64 = 13.0;
pub(super) const LINE: f64 = 17.0;
pub(super) const AXIS_COLOUR: &str = "#444";

/// The widths of ' ' to '~' in Helvetica and Arial, in hundredths of the type size, rounded up.
const WIDTHS: &[u8; 95] = &[
    28, 28, 36, 56, 56, 89, 67, 20, 34, 34, 39, 59, 28, 34, 28, 28, 56, 56, 56, 56, 56, 56, 56, 56, 56, 56, 28, 28, 59,
    59, 59, 56, 102, 67, 67, 73, 73, 67, 62, 78, 73, 28, 50, 67, 56, 84, 73, 78, 67, 78, 73, 67, 62, 73, 67, 95, 67,
    67, 62, 28, 28, 28, 47, 56, 34, 56, 56, 50, 56, 56, 28, 56, 56, 23, 23, 50, 23, 84, 56, 56, 56, 56, 34, 50, 28, 56,
    50, 73, 50, 50, 50, 34, 26, 34, 59,
];

pub(super) fn width_of(text: &str) -> f64 {
    let width = |letter: char| match WIDTHS.get((letter as usize).wrapping_sub(32)) {
        Some(width) => f64::from(*width) / 100.0,
        None if letter.is_alphabetic() && letter.width() == Some(1) => 0.8,
        None => 1.05,
    };
    text.chars().map(width).sum::<f64>() * FONT
}

/// Cut short, if need be, to fit.
pub(super) fn fitted(text: &str, room: f64) -> String {
    let mut text = crate::words::shortened(text, 200);
    if width_of(&text) > room {
        while !text.is_empty() && width_of(&text) + width_of("…") > room {
            text.pop();
        }
        text.push('…');
    }
    text
}

/// Broken at spaces into at most `most` lines.
pub(super) fn wrapped(text: &str, room: f64, most: usize) -> Vec<String> {
    let mut lines: Vec<String> = Vec::new();
    for word in text.split_whitespace() {
        let is_full = lines.len() == most;
        match lines.last_mut() {
            Some(line) if is_full || width_of(line) + width_of(" ") + width_of(word) <= room => {
                *line += &format!(" {word}")
            }
            _ => lines.push(word.to_owned()),
        }
    }
    lines.iter().map(|line| fitted(line, room)).collect()
}

pub(super) fn colour(ink: Ink) -> &'static str {
    match ink {
        Ink::Blue => "#0072b2",
        Ink::Red => "#d55e00",
        Ink::Green => "#009e73",
        Ink::Orange => "#e69f00",
        Ink::Purple => "#cc79a7",
        Ink::Sky => "#56b4e9",
        Ink::Grey => "#8a8a8a",
        Ink::Black => "#111",
    }
}

pub(super) fn stroked(ink: Ink, stroke: Stroke) -> String {
    let pattern = match stroke {
        Stroke::Bold => r#"stroke-width="2.2""#,
        Stroke::Thin => r#"stroke-width="1""#,
        Stroke::Dashed => r#"stroke-width="1.8" stroke-dasharray="7 4""#,
        Stroke::Dotted => r#"stroke-width="2" stroke-dasharray="2 3""#,
    };
    format!(r#"fill="none" stroke="{}" stroke-linejoin="round" {pattern}"#, colour(ink))
}

#[derive(Clone, Copy)]
pub(super) enum Anchor {
    Start,
    Middle,
    End,
}

#[derive(Default)]
pub(super) struct Canvas(String);

impl Canvas {
    /// `y` is the middle of the line of text.
    pub fn text(&mut self, x: f64, y: f64, anchor: Anchor, text: &str) {
        self.styled_text(x, y, anchor, text, "");
    }

    pub fn styled_text(&mut self, x: f64, y: f64, anchor: Anchor, text: &str, style: &str) {
        let anchor = ["", r#" text-anchor="middle""#, r#" text-anchor="end""#][anchor as usize];
        self.0 += &format!(r#"<text x="{x:.1}" y="{:.1}"{anchor}{style}>{}</text>"#, y + 0.35 * FONT, escaped(text));
    }

    /// Reading upwards.
    pub fn upright_text(&mut self, x: f64, y: f64, anchor: Anchor, text: &str) {
        self.styled_text(x, y, anchor, text, &format!(r#" transform="rotate(-90 {x:.1} {y:.1})""#));
    }

    pub fn path(&mut self, outline: &str, style: &str) {
        if !outline.is_empty() {
            self.0 += &format!(r#"<path d="{outline}" {style}/>"#);
        }
    }

    pub fn symbols(&mut self, places: impl Iterator<Item = [f64; 2]>, symbol: Symbol, ink: Ink, is_crowded: bool) {
        let size = if is_crowded { 2.0 } else { 3.5 };
        let outline = |[x, y]: [f64; 2]| match symbol {
            Symbol::Dot => disc([x, y], size),
            Symbol::Speck => disc([x, y], 2.0),
            Symbol::Ring => disc([x, y], size + 1.0),
            Symbol::Tick => format!("M{x:.1} {:.1}v16", y - 8.0),
            Symbol::Cross => format!("M{:.1} {:.1}l{2} {2}m0 -{2}l-{2} {2}", x - size, y - size, 2.0 * size),
            Symbol::Star => {
                format!("M{x:.1} {:.1}l2.2 5.9 6.4.3-5 4 1.7 6.1-5.3-3.5-5.3 3.5 1.7-6.1-5-4 6.4-.3z", y - 9.0)
            }
        };
        let style = match symbol {
            Symbol::Dot => format!(r#"fill="{}" fill-opacity=".85""#, colour(ink)),
            Symbol::Speck => format!(r#"fill="{}" fill-opacity=".35""#, colour(ink)),
            Symbol::Cross | Symbol::Ring | Symbol::Tick => {
                format!(r#"fill="none" stroke="{}" stroke-width="{:.1}""#, colour(ink), size / 2.0)
            }
            Symbol::Star => format!(r##"fill="{}" stroke="#fff""##, colour(ink)),
        };
        self.path(&places.map(outline).collect::<String>(), &style);
    }

    pub fn finish(self, width: f64, height: f64, title: &str) -> String {
        let height = height.ceil();
        // Where Helvetica and its twins are missing, the font used is scaled until its digits are as wide as theirs.
        format!(
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"{width}\" height=\"{height}\" viewBox=\"0 0 {width} {height}\" \
             role=\"img\" font-family=\"Helvetica, Arial, 'Liberation Sans', sans-serif\" font-size=\"{FONT}\" \
             style=\"font-size-adjust: ch-width 0.556\" fill=\"#222\">\
             <title>{}</title><rect width=\"100%\" height=\"100%\" fill=\"#fff\"/>{}</svg>\n",
            escaped(title),
            self.0
        )
    }
}

pub(super) fn polyline(points: impl IntoIterator<Item = [f64; 2]>) -> String {
    let mut steps: Vec<String> = points.into_iter().map(|[x, y]| format!("{x:.1} {y:.1}")).collect();
    steps.dedup();
    if steps.is_empty() { String::new() } else { format!("M{}", steps.join("L")) }
}

/// Centred on a point; nothing if it has no direction.
pub(super) fn arrow([x, y]: [f64; 2], direction: [f64; 2]) -> String {
    let [right, down] = direction.map(|part| part / libm::hypot(direction[0], direction[1]));
    let at = |along: f64, aside: f64| [x + along * right - aside * down, y + along * down + aside * right];
    if !(right + down).is_finite() {
        return String::new();
    }
    polyline([at(-6.0, 0.0), at(6.0, 0.0)]) + &polyline([at(2.0, -2.5), at(6.0, 0.0), at(2.0, 2.5)])
}

pub(super) fn rectangle([left, top]: [f64; 2], [right, bottom]: [f64; 2]) -> String {
    format!("M{left:.1} {top:.1}H{right:.1}V{bottom:.1}H{left:.1}z")
}

pub(super) fn disc([x, y]: [f64; 2], radius: f64) -> String {
    let radius = (radius * 10.0).round() / 10.0;
    format!("M{:.1} {y:.1}a{radius} {radius} 0 0 0 {1} 0a{radius} {radius} 0 0 0 -{1} 0", x - radius, 2.0 * radius)
}
