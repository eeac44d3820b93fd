//! Declarations of keys. The checks, the messages, the schema and the reference in `docs/` all come from them.

use crate::words::{count, exact, listed};

/// No number in a scenario may be larger: whole numbers stay exact, and products stay finite.
pub(crate) const LARGEST: f64 = 1e15;

#[derive(Clone, Copy, Debug)]
pub(crate) struct Range {
    pub low: f64,
    pub high: f64,
    pub includes_low: bool,
    pub includes_high: bool,
}

pub(crate) const ANY: Range = Range::from_to(-LARGEST, LARGEST);
pub(crate) const NOT_NEGATIVE: Range = Range::from_to(0.0, LARGEST);
pub(crate) const POSITIVE: Range = Range::above(0.0, LARGEST);
pub(crate) const SHARE: Range = Range::from_to(0.0, 1.0);

impl Range {
    pub const fn from_to(low: f64, high: f64) -> Range {
        Range { low, high, includes_low: true, includes_high: true }
    }

    pub const fn above(low: f64, high: f64) -> Range {
        Range { includes_low: false, ..Range::from_to(low, high) }
    }

    pub fn contains(self, value: f64) -> bool {
        (value > self.low || self.includes_low && value == self.low)
            && (value < self.high || self.includes_high && value == self.high)
    }

    pub fn described(self) -> String {
        let (low, high) = (exact(self.low), exact(self.high));
        match (self.includes_low, self.includes_high) {
            _ if self.low == -LARGEST => "a number".to_owned(),
            (true, _) if self.high == LARGEST => format!("a number, {low} or more"),
            (false, _) if self.high == LARGEST => format!("a number above {low}"),
            (true, true) => format!("a number from {low} to {high}"),
            (false, true) => format!("a number above {low} and at most {high}"),
            (true, false) => format!("a number, {low} or more and below {high}"),
            (false, false) => format!("a number above {low} and below {high}"),
        }
    }

    /// What is wrong with a value, if anything.
    pub fn complaint(self, value: f64) -> Option<String> {
        (!self.contains(value)).then(|| {
            let hint = match () {
                () if self.high == 1.0 && (2.0..=100.0).contains(&value) => {
                    format!("; write {value}% as {}", value / 100.0)
                }
                () if value.abs() > LARGEST && self.high == LARGEST => format!("; the limit is {}", exact(LARGEST)),
                () => String::new(),
            };
            format!("expected {}, found {}{hint}", self.described(), exact(value))
        })
    }
}

/// What a value may look like.
#[derive(Clone, Copy, Debug)]
pub(crate) enum Form {
    Number(Range),
    /// From and to, both included.
    Whole(i64, i64),
    Flag,
    Text,
    /// Letters, digits, `_` and `-`: safe in a path.
    Name,
    /// A path, relative to the scenario's file.
    File,
    Word(&'static [&'static str]),
    List(&'static Form),
    Table(&'static [Key]),
    /// The first of these that has the value's shape.
    Either(&'static [Form]),
    /// A value for another scenario, which checks it.
    Any,
    /// A table of those, by their paths.
    Paths,
}

impl Form {
    pub fn described(&self) -> String {
        match self {
            Form::Number(range) => range.described(),
            Form::Whole(low, high) if *high as f64 >= LARGEST => format!("a whole number, {low} or more"),
            Form::Whole(low, high) if low == high => low.to_string(),
            Form::Whole(low, high) => format!("a whole number from {low} to {}", count(*high as usize)),
            Form::Any => "any value".to_owned(),
            Form::Paths => "a table of \"path\" = value".to_owned(),
            Form::Flag => "true or false".to_owned(),
            Form::Text => "text in quotes".to_owned(),
            Form::Name => "a name of letters, digits, _ and -".to_owned(),
            Form::File => "a file name in quotes".to_owned(),
            Form::Word(words) => listed(words.iter().map(|word| format!("\"{word}\"")), "or"),
            Form::List(Form::List(entry)) => format!("a matrix (a list of rows), each entry {}", entry.described()),
            Form::List(Form::Table(_)) => "a list of tables".to_owned(),
            Form::List(item) => format!("a list, each item {}", item.described()),
            Form::Table(keys) if keys.len() > 3 => "a table".to_owned(),
            Form::Table(keys) => format!("a table with {}", listed(keys.iter().map(|key| key.name), "or")),
            Form::Either(forms) => {
                let each = |(position, form): (usize, &Form)| match form {
                    Form::List(Form::List(_)) if position > 0 => "a matrix of them".to_owned(),
                    Form::List(_) if position > 0 => "a list of them".to_owned(),
                    form => form.described(),
                };
                forms.iter().enumerate().map(each).collect::<Vec<_>>().join(", or ")
            }
        }
    }
}

/// `one_or_list!(form)`: one value for all, or a list with one for each.
macro_rules! one_or_list {
    ($form:expr) => {
        $crate::scenario::keys::Form::Either(&[$form, $crate::scenario::keys::Form::List(&$form)])
    };
}
pub(crate) use one_or_list;

/// What leaving a key out means.
#[derive(Clone, Copy, Debug, PartialEq)]
pub(crate) enum Absent {
    Refused,
    /// This TOML value.
    Default(&'static str),
    /// No limit, which `inf` also says.
    Unlimited,
    /// Something that depends on other keys, in words.
    Means(&'static str),
}

#[derive(Clone, Copy, Debug)]
pub(crate) struct Key {
    pub name: &'static str,
    pub form: Form,
    pub about: &'static str,
    pub absent: Absent,
    /// The values of the table's `kind` that use this key; empty for all.
    pub kinds: &'static [&'static str],
    /// Keys that stand in for this one. They cannot be given with it, and they set aside `absent`.
    pub excludes: &'static [&'static str],
}

/// A required key.
pub(crate) const fn key(name: &'static str, form: Form, about: &'static str) -> Key {
    Key { name, form, about, absent: Absent::Refused, kinds: &[], excludes: &[] }
}

impl Key {
    pub const fn default(self, value: &'static str) -> Key {
        Key { absent: Absent::Default(value), ..self }
    }

    pub const fn unlimited(self) -> Key {
        Key { absent: Absent::Unlimited, ..self }
    }

    pub const fn otherwise(self, meaning: &'static str) -> Key {
        Key { absent: Absent::Means(meaning), ..self }
    }

    pub const fn optional(self) -> Key {
        self.otherwise("none")
    }

    pub const fn only_for(self, kinds: &'static [&'static str]) -> Key {
        Key { kinds, ..self }
    }

    pub const fn or_else(self, excludes: &'static [&'static str]) -> Key {
        Key { excludes, ..self }
    }
}

/// Smaller numbers than this would take products and squares out of range.
pub(crate) const SOME: Form = Form::Number(Range::from_to(1.0 / LARGEST, LARGEST));
pub(crate) const AMOUNT: Form = Form::Number(NOT_NEGATIVE);

/// The keys that open every scenario.
pub(crate) const FORMAT: Key = key("format", Form::Whole(1, super::FORMAT), "The version of the scenario format.");
pub(crate) const MODEL: Key = key("model", Form::Text, "Which model to run.");
pub(crate) const TITLE: Key = key("title", Form::Text, "A heading for the results.").optional();

/// For an infinite horizon, which has no value without discounting.
pub(crate) const DISCOUNT_RATE: Key = key("discount_rate", Form::Number(Range::above(0.0, 1.0)), "Continuous, a year.");

pub(crate) const SHEET: Key = key("sheet", Form::Text, "Which sheet of a workbook.").otherwise("the one that fits");

pub(crate) const REPLICATES: Key = key("replicates", Form::Whole(1, 100_000_000), "Futures simulated.").default("1000");
pub(crate) const SEED: Key = key("seed", Form::Whole(0, i64::MAX), "The same seed gives the same answer.").default("1");
