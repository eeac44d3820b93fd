//! Figures as data. A model says what to draw in its own units, and nothing of how.

pub(crate) struct Figure {
    /// Names its file: a fixed word and perhaps a number, so that no user's text decides where a file goes.
    pub name: String,
    pub title: String,
    /// How to read it.
    pub caption: String,
    pub drawing: Drawing,
}

pub(crate) enum Drawing {
    /// In rows of this many, where there is room.
    Panels(Vec<Chart>, usize),
    LifeCycle(LifeCycle),
    Outline(Outline),
    /// Only for the page; it has no file.
    Animation(Box<Animation>),
}

impl Figure {
    /// One panel under another.
    pub fn new(
        name: impl Into<String>,
        title: impl Into<String>,
        caption: impl Into<String>,
        panels: Vec<Chart>,
    ) -> Figure {
        Figure { name: name.into(), title: title.into(), caption: caption.into(), drawing: Drawing::Panels(panels, 1) }
    }

    pub fn in_columns(mut self, wanted: usize) -> Figure {
        if let Drawing::Panels(_, columns) = &mut self.drawing {
            *columns = wanted;
        }
        self
    }
}

#[derive(Clone, Default)]
pub(crate) struct Chart {
    pub title: String,
    pub x: Axis,
    pub y: Axis,
    /// Drawn in order. Those with a label are in the legend.
    pub layers: Vec<Layer>,
    /// A map: one unit is as long across as up.
    pub is_map: bool,
}

impl Chart {
    pub fn new(x: Axis, y: Axis) -> Chart {
        Chart { x, y, ..Chart::default() }
    }

    pub fn titled(self, title: impl Into<String>) -> Chart {
        Chart { title: title.into(), ..self }
    }

    pub fn add(&mut self, label: impl Into<String>, ink: Ink, mark: Mark) {
        self.layers.push(Layer { label: label.into(), ink, mark });
    }

    /// Adds a layer of these items, unless there are none to explain in the legend.
    pub fn add_if_any<T>(&mut self, label: &str, ink: Ink, items: Vec<T>, mark: impl FnOnce(Vec<T>) -> Mark) {
        if !items.is_empty() {
            self.add(label, ink, mark(items));
        }
    }

    /// Adds the stretches of a curve whose points are to be shown.
    pub fn add_parts(
        &mut self,
        label: &str,
        ink: Ink,
        stroke: Stroke,
        curve: &[Point],
        is_shown: impl Fn(&Point) -> bool,
    ) {
        for part in curve.split(|point| !is_shown(point)).filter(|part| part.len() > 1) {
            self.add(label, ink, Mark::Line(part.to_vec(), stroke));
        }
    }

    pub fn with(mut self, label: impl Into<String>, ink: Ink, mark: Mark) -> Chart {
        self.add(label, ink, mark);
        self
    }
}

#[derive(Clone, Default, PartialEq)]
pub(crate) enum Scale {
    #[default]
    Linear,
    /// Ticks only at whole numbers.
    Whole,
    /// The same, without thousands set apart.
    Calendar,
    /// Values from 0 to 1, shown from 0 to 100.
    Percent,
    /// What is too small for it is drawn at its foot.
    Log,
    /// Names for the positions 0, 1, 2, ...
    Named(Vec<String>),
}

#[derive(Clone, Default)]
pub(crate) struct Axis {
    /// With its unit.
    pub label: String,
    pub scale: Scale,
    /// Values that it must reach, whatever is drawn.
    pub includes: Vec<f64>,
    /// Ends where the data do, not at the next round number.
    pub is_tight: bool,
}

impl Axis {
    pub fn new(label: impl Into<String>, scale: Scale) -> Axis {
        Axis { label: label.into(), scale, ..Axis::default() }
    }

    pub fn from_zero(label: impl Into<String>, scale: Scale) -> Axis {
        Axis::new(label, scale).including(0.0)
    }

    /// Years or days.
    pub fn time(label: &str) -> Axis {
        Axis::new(label, Scale::Whole).tight()
    }

    pub fn including(mut self, value: f64) -> Axis {
        self.includes.push(value);
        self
    }

    pub fn tight(self) -> Axis {
        Axis { is_tight: true, ..self }
    }
}

/// The colours of Okabe and Ito, which readers with any colour vision can tell apart.
#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Ink {
    Blue,
    Red,
    Green,
    Orange,
    Purple,
    Sky,
    Grey,
    Black,
}

impl Ink {
    pub fn nth(series: usize) -> Ink {
        [Ink::Blue, Ink::Red, Ink::Green, Ink::Orange, Ink::Purple, Ink::Sky][series % 6]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Stroke {
    Bold,
    Thin,
    Dashed,
    Dotted,
}

impl Stroke {
    /// So that series differ in black and white too.
    pub fn nth(series: usize) -> Stroke {
        [Stroke::Bold, Stroke::Dashed, Stroke::Dotted][series % 3]
    }
}

#[derive(Clone, Copy, PartialEq)]
pub(crate) enum Symbol {
    Dot,
    /// A faint dot, for a cloud behind the marks that matter.
    Speck,
    Ring,
    Cross,
    Star,
    /// A short upright stroke.
    Tick,
}

pub(crate) type Point = [f64; 2];

/// The lower left and upper right corners of the rectangle round these points.
pub(crate) fn bounds(points: impl Iterator<Item = Point>) -> [Point; 2] {
    points.fold([[f64::MAX; 2], [f64::MIN; 2]], |[low, high], [x, y]| {
        [[low[0].min(x), low[1].min(y)], [high[0].max(x), high[1].max(y)]]
    })
}

/// The ends of so many equal steps.
pub(crate) fn spaced(first: f64, last: f64, steps: u32) -> impl Iterator<Item = f64> + Clone {
    (0..=steps).map(move |step| first + (last - first) * f64::from(step) / f64::from(steps))
}

#[derive(Clone)]
pub(crate) struct Layer {
    pub label: String,
    pub ink: Ink,
    pub mark: Mark,
}

#[derive(Clone)]
pub(crate) enum Mark {
    Line(Vec<Point>, Stroke),
    /// At each x, a low and a high. Bands over one another add up to a darker one.
    Band(Vec<[f64; 3]>),
    Points(Vec<Point>, Symbol),
    /// Each a place and a direction there. All are drawn equally long.
    Arrows(Vec<[Point; 2]>),
    /// Thin lines, by their ends.
    Segments(Vec<[Point; 2]>),
    /// Filled rings; one within another is a hole.
    Shapes(Vec<Vec<Point>>),
    /// Left, right and height, from 0.
    Bars(Vec<[f64; 3]>),
    /// Stretches of x, shaded over the whole height.
    Spans(Vec<[f64; 2]>),
    /// Rectangles, by their lower left and upper right corners.
    Hatching(Vec<[Point; 2]>),
    /// Names, each hanging below its point. One that would cover another is left out.
    Names(Vec<(Point, String)>),
    /// Filled rectangles, by their corners.
    Areas(Vec<[Point; 2]>),
    /// A line up the chart at this x.
    Moment(f64, Stroke),
    /// A line across the chart at this height.
    Level(f64),
    /// Centres, and radii in the units of x. Without shading they have the layer's ink.
    Discs(Vec<(Point, f64)>, Option<Shading>),
    /// Rows at 0, 1, 2, ..., each of equal slices whose middles run from the first x to the last.
    Surface {
        across: [f64; 2],
        columns: usize,
        shading: Shading,
    },
    /// Unit squares centred on whole numbers from `origin`, row by row from the bottom.
    Cells {
        origin: Point,
        columns: usize,
        shading: Shading,
    },
}

impl Mark {
    /// Values at 0, 1, 2, ...
    pub fn series(values: impl IntoIterator<Item = f64>, stroke: Stroke) -> Mark {
        Mark::Line(values.into_iter().enumerate().map(|(step, value)| [step as f64, value]).collect(), stroke)
    }

    pub fn band(low: &[f64], high: &[f64]) -> Mark {
        Mark::Band(low.iter().zip(high).enumerate().map(|(step, (low, high))| [step as f64, *low, *high]).collect())
    }
}

/// Values shown as colour. The layer's label names them in the key.
#[derive(Clone)]
pub(crate) struct Shading {
    /// `None` is pale grey.
    pub values: Vec<Option<f64>>,
    pub range: (f64, f64),
    pub scale: Scale,
    /// One hue below 0, another above, and white for 0.
    pub is_signed: bool,
}

pub(crate) struct LifeCycle {
    pub stages: Vec<String>,
    /// From, to and rate.
    pub survival: Vec<(usize, usize, f64)>,
    pub births: Vec<(usize, usize, f64)>,
}

/// A tree of rules, depth first.
pub(crate) struct Outline {
    pub heading: String,
    /// Empty for numbers, which lie in `range`.
    pub classes: Vec<String>,
    pub range: [f64; 2],
    pub branches: Vec<Branch>,
}

pub(crate) struct Branch {
    pub depth: usize,
    pub label: String,
    pub note: String,
    pub leaf: Option<Leaf>,
}

pub(crate) enum Leaf {
    Shares(Vec<f64>),
    /// The least, the quartiles and the most.
    Spread([f64; 5]),
}

/// A map year by year, beside a chart by year.
pub(crate) struct Animation {
    pub places: Vec<Point>,
    /// The radius of the fullest disc, in the units of the places.
    pub largest_radius: f64,
    /// The unit of the places; `None` if they are only a layout.
    pub unit: Option<&'static str>,
    pub frames: Vec<Frame>,
    pub chart: Chart,
}

pub(crate) struct Frame {
    pub year: usize,
    pub note: String,
    /// For each place: its radius as a share of the largest, and whether it has a cross.
    pub discs: Vec<(f64, bool)>,
}
