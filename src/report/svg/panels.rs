//! Charts laid out on a canvas: frames, axes and labels, with room measured for every text.

use super::canvas::{AXIS_COLOUR, Anchor, Canvas, LINE, fitted, polyline, rectangle, width_of, wrapped};
use super::marks::{self, Frame};
use super::ticks::Ruler;
use super::{NARROW, legend};
use crate::report::figure::{Axis, Chart, Scale};

const TICK: f64 = 5.0;
const EDGE: f64 = 4.0;
/// Bold type is about this much wider.
const BOLD: f64 = 1.12;
const LONGEST_NAME: f64 = 140.0;

/// A chart's measures, before it has a place.
struct Plan<'a> {
    chart: &'a Chart,
    /// Its frame at the canvas's corner.
    frame: Frame,
    y_label: Vec<String>,
    /// Room needed left and right of the frame.
    margins: (f64, f64),
    /// The length of the tick labels, if they must stand upright to fit.
    upright: Option<f64>,
}

/// The SVG, and where each chart's frame is in it.
pub(in crate::report) fn draw(charts: &[Chart], columns: usize, width: f64, title: &str) -> (String, Vec<Frame>) {
    let is_map = charts.iter().all(|chart| chart.is_map);
    let columns =
        if width > NARROW { columns } else { columns.min(1 + usize::from(is_map)) }.clamp(1, charts.len().max(1));
    let cell = width / columns as f64;
    let tallest = match charts.len() {
        1 if is_map => (0.85 * cell).min(440.0),
        1 => (0.42 * cell).clamp(180.0, 290.0),
        _ if is_map => cell,
        _ => (0.27 * width).clamp(150.0, 190.0),
    };
    // Margins depend on the ticks, and ticks on what the margins leave; a few rounds settle both. Panels share
    // their margins, so that axes line up.
    let (mut margins, mut plans) = ((0.0, 0.0), Vec::new());
    for _ in 0..5 {
        plans =
            charts.iter().map(|chart| Plan::new(chart, (cell - margins.0 - margins.1).max(20.0), tallest)).collect();
        let needed = plans
            .iter()
            .fold(margins, |(left, right): (f64, f64), plan| (left.max(plan.margins.0), right.max(plan.margins.1)));
        if std::mem::replace(&mut margins, needed) == needed {
            break;
        }
    }
    let mut canvas = Canvas::default();
    let mut top = legend::draw(&mut canvas, charts, width);
    let mut letters = ('a'..='z').filter(|_| charts.len() > 1 && !is_map).map(|letter| format!("({letter}) "));
    for row in plans.chunks_mut(columns) {
        let titles: Vec<Vec<String>> = row
            .iter()
            .map(|plan| {
                wrapped(&(letters.next().unwrap_or_default() + &plan.chart.title), (cell - margins.0 - EDGE) / BOLD, 2)
            })
            .collect();
        let (title_lines, mut bottom) = (titles.iter().map(Vec::len).max().unwrap_or(0), top);
        for (column, (plan, title)) in row.iter_mut().zip(titles).enumerate() {
            let start = column as f64 * cell;
            (plan.frame.left, plan.frame.top) = (start + margins.0, top + LINE * title_lines as f64 + 10.0);
            for (line, text) in title.iter().enumerate() {
                canvas.styled_text(
                    plan.frame.left,
                    top + LINE * (line as f64 + 0.6),
                    Anchor::Start,
                    text,
                    r#" font-weight="bold""#,
                );
            }
            bottom = plan.draw(&mut canvas, (start, start + cell)).max(bottom);
        }
        top = bottom + 6.0;
    }
    (canvas.finish(width, top, title), plans.into_iter().map(|plan| plan.frame).collect())
}

impl<'a> Plan<'a> {
    fn new(chart: &'a Chart, mut width: f64, mut height: f64) -> Plan<'a> {
        let (mut xs, mut ys) = (Vec::new(), Vec::new());
        chart.layers.iter().for_each(|layer| layer.mark.reach(&mut xs, &mut ys));
        let across = |width: f64| Ruler::new(&chart.x, &xs, width, |label| width_of(label) + 16.0);
        let (mut y_axis, mut room) = (chart.y.clone(), if chart.is_map { 36.0 } else { 30.0 });
        if let Scale::Named(names) = &mut y_axis.scale {
            // Each name gets a line, up to a point.
            names.iter_mut().for_each(|name| *name = fitted(name, LONGEST_NAME));
            (room, height) = (
                LINE,
                if chart.y.label.is_empty() {
                    26.0 * names.len().max(2) as f64
                } else {
                    height.max((LINE + 1.0) * names.len().min(21) as f64)
                },
            );
        }
        let up = |height: f64| Ruler::new(&y_axis, &ys, height, |_| room);
        let (mut x, mut y, mut upright) = (across(width), up(height), None);
        if chart.is_map {
            let pixels = (width / (x.high - x.low)).min(height / (y.high - y.low));
            (width, height) = (pixels * (x.high - x.low), pixels * (y.high - y.low));
            (x, y) = (across(width), up(height));
        }
        if let Scale::Named(names) = &chart.x.scale
            && x.ticks.len() < names.len()
        {
            let short = Scale::Named(names.iter().map(|name| fitted(name, LONGEST_NAME)).collect());
            x = Ruler::new(&Axis::new("", short), &xs, width, |_| LINE);
            upright = Some(x.ticks.iter().map(|(_, label)| width_of(label)).fold(0.0, f64::max));
        }
        let y_label = wrapped(&chart.y.label, height + 16.0, 2);
        let widest = y.ticks.iter().map(|(_, label)| width_of(label)).fold(0.0, f64::max);
        let overhang = |tick: Option<&(f64, String)>, end: f64| {
            tick.filter(|_| upright.is_none())
                .map_or(0.0, |(value, label)| width_of(label) / 2.0 - width * (x.share(*value) - end).abs())
        };
        let left = (LINE * y_label.len() as f64 + 6.0 + widest + TICK + 3.0).max(overhang(x.ticks.first(), 0.0)) + EDGE;
        let margins = (left.ceil(), (overhang(x.ticks.last(), 1.0).max(8.0) + EDGE).ceil());
        Plan { chart, frame: Frame { left: 0.0, top: 0.0, width, height, x, y }, y_label, margins, upright }
    }

    /// Draws it between `start` and `end`, and returns how far down it reaches.
    fn draw(&self, canvas: &mut Canvas, (start, end): (f64, f64)) -> f64 {
        let frame = &self.frame;
        let (left, right, bottom) = (frame.left, frame.left + frame.width, frame.top + frame.height);
        let heights = || frame.y.ticks.iter().map(|(value, label)| (frame.place([frame.x.low, *value])[1], label));
        let places = || frame.x.ticks.iter().map(|(value, label)| (frame.place([*value, frame.y.low])[0], label));
        if !self.chart.is_map {
            canvas.path(
                &heights().map(|(y, _)| polyline([[left, y], [right, y]])).collect::<String>(),
                r##"stroke="#e8e8e8""##,
            );
        }
        let is_crowded = self.chart.layers.iter().any(|layer| layer.mark.is_crowded());
        self.chart.layers.iter().for_each(|layer| marks::draw(canvas, frame, layer, is_crowded));

        let mut axes = match self.chart.is_map {
            true => rectangle([left, frame.top], [right, bottom]),
            false => polyline([[left, frame.top], [left, bottom], [right, bottom]]),
        };
        for (y, label) in heights() {
            axes += &polyline([[left - TICK, y], [left, y]]);
            canvas.text(left - TICK - 3.0, y, Anchor::End, label);
        }
        for (x, label) in places() {
            axes += &polyline([[x, bottom], [x, bottom + TICK]]);
            match self.upright {
                Some(_) => canvas.upright_text(x, bottom + TICK + 4.0, Anchor::End, label),
                None => canvas.text(x, bottom + TICK + 11.0, Anchor::Middle, label),
            }
        }
        canvas.path(&axes, &format!(r#"fill="none" stroke="{AXIS_COLOUR}""#));

        for (line, text) in self.y_label.iter().enumerate() {
            canvas.upright_text(
                start + EDGE + LINE * (line as f64 + 0.5),
                frame.top + frame.height / 2.0,
                Anchor::Middle,
                text,
            );
        }
        let (middle, mut below) = ((left + right) / 2.0, bottom + TICK + 6.0 + self.upright.unwrap_or(LINE - 2.0));
        for text in wrapped(&self.chart.x.label, 2.0 * (middle - start).min(end - middle) - 2.0 * EDGE, 3) {
            canvas.text(middle, below + LINE / 2.0, Anchor::Middle, &text);
            below += LINE;
        }
        below
    }
}
