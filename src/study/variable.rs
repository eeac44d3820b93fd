//! Something that a study varies or a plan chooses: its values, and the keys that get them.
//!
//! A *setting* is the position of a listed value, or else the number itself. NaN leaves the scenario as it is.

use super::base::Base;
use crate::Problem;
use crate::report::figure::spaced;
use crate::scenario::{Checked, Draft, Field, KeyPath, Node, Value, all, first_repeat};
use crate::words::{amount, exact, listed, shortened, significant};
use serde_json::{Value as Json, json};
use statrs::distribution::{Beta, ContinuousCDF, LogNormal, Normal, Triangular};

const USUAL_STEPS: usize = 5;

pub(crate) struct Variable {
    pub name: String,
    keys: Vec<KeyPath>,
    pub values: Values,
    pub steps: Option<usize>,
    /// `None` replaces the scenario's own.
    operation: Option<Operation>,
    with: Vec<(KeyPath, Vec<Node>)>,
    /// What a plan's yes-or-no choice keeps or leaves out.
    included: Option<KeyPath>,
}

#[derive(Clone, Copy, PartialEq)]
enum Operation {
    Multiply,
    Add,
}

pub(crate) enum Values {
    /// Each with what stands for it in results.
    Listed(Vec<(Node, Json)>),
    Spread(Spread),
}

pub(crate) struct Spread {
    pub low: f64,
    pub high: f64,
    pub is_log: bool,
    pub is_whole: bool,
    distribution: Option<(String, Box<dyn ContinuousCDF<f64, f64> + Send + Sync>)>,
}

fn distribution(table: &Field) -> Checked<(String, Box<dyn ContinuousCDF<f64, f64> + Send + Sync>)> {
    fn boxed<T: ContinuousCDF<f64, f64> + Send + Sync + 'static, E>(
        made: Result<T, E>,
    ) -> Option<Box<dyn ContinuousCDF<f64, f64> + Send + Sync>> {
        Some(Box::new(made.ok()?))
    }
    let (kind, number) = (table.at("kind").text()?, |key| table.at(key).number());
    if kind == "triangular" {
        let (low, mode, high) = (number("low")?, number("mode")?, number("high")?);
        let made = boxed(Triangular::new(low, high, mode))
            .ok_or_else(|| table.refuse("expected `low` below `high`, and `mode` between them"))?;
        return Ok((format!("triangular from {} to {}, likeliest at {}", exact(low), exact(high), exact(mode)), made));
    }
    let (mean, spread) = (number("mean")?, number("standard_deviation")?);
    let (variance, size) =
        (libm::log1p(spread * spread / (mean * mean)), mean * (1.0 - mean) / (spread * spread) - 1.0);
    let (made, needs) = match kind {
        "normal" => (boxed(Normal::new(mean, spread)), "a mean"),
        "lognormal" => (
            boxed(LogNormal::new(libm::log(mean) - variance / 2.0, variance.sqrt()))
                .filter(|_| mean > 0.0 && variance.is_finite()),
            "a mean above 0",
        ),
        _ => (
            boxed(Beta::new(mean * size, (1.0 - mean) * size)).filter(|_| size < 1e7),
            "a mean between 0 and 1, and a standard deviation below the square root of mean × (1 - mean), but not \
             3,000 times so",
        ),
    };
    let words = format!("{kind}, with a mean of {} and a standard deviation of {}", exact(mean), exact(spread));
    Ok((words, made.ok_or_else(|| table.refuse(format!("a {kind} distribution needs {needs}")))?))
}

impl Spread {
    fn read(table: &Field) -> Checked<Spread> {
        let (is_log, is_whole) = (table.at("scale").text()? == "log", table.at("whole").flag()?);
        let (range, distribution) =
            (table.optional("range", Field::ends)?, table.optional("distribution", distribution)?);
        table.require(range.is_some() || distribution.is_some(), || "give it `values` or a `range`".to_owned())?;
        let (low, high) = range.unwrap_or((f64::NEG_INFINITY, f64::INFINITY));
        let (low, high) = if is_whole { (low.ceil(), high.floor()) } else { (low, high) };
        let complaint = match &distribution {
            _ if low > high => "there is no whole number in this range",
            Some(_) if is_log => "a distribution takes no `scale`",
            Some((_, it)) if it.cdf(high) - it.cdf(low) < 1e-9 => "this range leaves nothing of the distribution",
            None if is_log && low <= 0.0 => "a log scale needs a range above 0",
            _ => return Ok(Spread { low, high, is_log, is_whole, distribution }),
        };
        Err(table.get("range").unwrap_or_else(|| table.clone()).refuse(complaint))
    }

    /// From `low` at 0 to `high` at 1.
    pub fn along(&self, share: f64, high: f64) -> f64 {
        if self.is_log { self.low * libm::pow(high / self.low, share) } else { self.low + share * (high - self.low) }
    }

    fn quantile(&self, share: f64) -> f64 {
        let value = match &self.distribution {
            Some((_, it)) => {
                let value = it.inverse_cdf(
                    (it.cdf(self.low) + share * (it.cdf(self.high) - it.cdf(self.low))).clamp(1e-15, 1.0 - 1e-15),
                );
                if self.is_whole { value.round() } else { value }
            }
            None if self.is_whole => self.along(share, self.high + 1.0).floor(),
            None => self.along(share, self.high),
        };
        value.clamp(self.low, self.high)
    }
}

fn listed_values(table: &Field, list: &Field) -> Checked<Vec<(Node, Json)>> {
    let items = list.items()?;
    list.require(!items.is_empty(), || "expected at least one value".to_owned())?;
    let plain = |item: &Field| {
        item.require(!item.is_list() && !item.is_table(), || {
            "values that are lists or tables need `labels`, a word for each".to_owned()
        })?;
        item.require(item.node().as_number().is_none_or(f64::is_finite), || {
            "this number needs `labels`, a word for each value".to_owned()
        })
        .map(|()| json!(item.node()))
    };
    let shown = match table.get("labels") {
        Some(labels) => {
            all(as_long(&labels, labels.items()?, items.len())?.iter().map(|label| label.text().map(Json::from)))?
        }
        None => all(items.iter().map(plain))?,
    };
    if let Some((_, later)) = first_repeat(&shown.iter().map(Json::to_string).collect::<Vec<_>>()) {
        return Err(list.refuse(format!("{} is there twice", shown[later])));
    }
    Ok(items.iter().map(|item| item.node().clone()).zip(shown).collect())
}

fn as_long<T>(field: &Field, items: Vec<T>, wanted: usize) -> Checked<Vec<T>> {
    field
        .require(items.len() == wanted, || {
            format!("expected a list of {wanted}, one for each of the `values`, found {}", items.len())
        })
        .map(|()| items)
}

impl Variable {
    pub fn read(table: &Field) -> Checked<Variable> {
        let (name, included) =
            (table.at("name").text()?.to_owned(), table.optional("include", |it| KeyPath::new(it.text()?, it))?);
        let keys = table.optional("key", KeyPath::all)?.unwrap_or_default();
        let values = match table.get("values") {
            Some(list) => Values::Listed(listed_values(table, &list)?),
            None if included.is_some() => Values::Listed([false, true].map(|it| (it.into(), it.into())).into()),
            None => Values::Spread(Spread::read(table)?),
        };
        let with = table.optional("with", |field| {
            let Values::Listed(values) = &values else {
                return Err(field.refuse("this needs `values`, to move in step with"));
            };
            all(KeyPath::table(field)?
                .into_iter()
                .map(|(path, list)| Ok((path, as_long(field, list.items().to_vec(), values.len())?))))
        });
        let with = with?.unwrap_or_default();
        table.require(!keys.is_empty() || !with.is_empty() || included.is_some(), || {
            "give it the `key` that it changes".to_owned()
        })?;
        table.optional("labels", |it| it.require(table.has("values"), || "this needs `values`".to_owned()))?;
        let operation = match table.at("operation").text()? {
            "multiply" => Some(Operation::Multiply),
            "add" => Some(Operation::Add),
            _ => None,
        };
        let are_numbers =
            !matches!(&values, Values::Listed(values) if values.iter().any(|it| it.0.as_number().is_none()));
        table
            .at("operation")
            .require(operation.is_none() || are_numbers, || "this needs values that are numbers".to_owned())?;
        Ok(Variable { name, keys, values, steps: table.optional("steps", Field::whole)?, operation, with, included })
    }

    /// Reads lists of them, and checks their paths against each form of the scenario.
    pub fn read_all(tables: &[Field], bases: &[&Base]) -> Checked<Vec<Variable>> {
        const MOST: usize = 128;
        tables.get(MOST).map_or(Ok(()), |extra| Err(extra.refuse(format!("at most {MOST} things can be varied"))))?;
        let variables = all(tables.iter().map(Variable::read))?;
        let paths: Vec<(usize, &KeyPath)> =
            variables.iter().enumerate().flat_map(|(owner, it)| it.paths().map(move |path| (owner, path))).collect();
        all(paths.iter().enumerate().map(|(position, &(owner, path))| {
            let (refuse, mut draft) = (|problem| tables[owner].refuse_file(problem), bases[0].draft.clone());
            if bases.iter().all(|base| base.lacks_item(path)) {
                return Err(refuse(
                    draft
                        .put(path, Node::empty_table())
                        .err()
                        .unwrap_or_else(|| path.problem("the scenario has no such item")),
                ));
            }
            if ["model", "format", "simulation.seed"].contains(&path.text.trim()) {
                return Err(refuse(path.problem("this cannot be varied")));
            }
            match paths[..position]
                .iter()
                .find(|(other, it)| *other != owner && bases.iter().any(|base| path.overlaps(it, &base.filled)))
            {
                Some((other, it)) => {
                    Err(refuse(path.problem(&format!("\"{}\" already changes `{}`", variables[*other].name, it.text))))
                }
                None => Ok(()),
            }
        }))?;
        all(variables.iter().zip(tables).map(|(it, table)| {
            it.included
                .iter()
                .try_for_each(|path| bases[0].draft.clone().remove(path))
                .map_err(|it| table.refuse_file(it))
        }))?;
        Ok(variables)
    }

    pub fn paths(&self) -> impl Iterator<Item = &KeyPath> {
        self.keys.iter().chain(self.with.iter().map(|(path, _)| path))
    }

    /// The setting at a share between 0 and 1.
    pub fn quantile(&self, share: f64) -> f64 {
        match &self.values {
            Values::Listed(values) => (share * values.len() as f64).floor().min(values.len() as f64 - 1.0),
            Values::Spread(spread) => spread.quantile(share),
        }
    }

    /// How many different values it can take; infinite for any number.
    pub fn choices(&self) -> f64 {
        match &self.values {
            Values::Listed(values) => values.len() as f64,
            Values::Spread(it) if it.is_whole || it.low == it.high => it.high - it.low + 1.0,
            Values::Spread(_) => f64::INFINITY,
        }
    }

    /// How many settings it has at most in a grid.
    pub fn step_count(&self) -> usize {
        if let Values::Listed(values) = &self.values {
            values.len()
        } else {
            self.choices().min(self.steps.unwrap_or(USUAL_STEPS) as f64) as usize
        }
    }

    /// Its settings in a grid.
    pub fn stepped(&self) -> Vec<f64> {
        let steps = self.step_count();
        let mut settings: Vec<f64> = match &self.values {
            Values::Spread(it) if it.distribution.is_none() && steps > 1 => {
                // Twelve digits, so that 0.3 is not 0.30000000000000004.
                let tidy = |value: f64| {
                    if it.is_whole { value.round() } else { format!("{value:.11e}").parse().unwrap_or(value) }
                };
                let near_zero = |value: f64| !it.is_log && value.abs() < 1e-14 * (it.high - it.low);
                let inner = spaced(0.0, 1.0, steps as u32 - 1)
                    .map(|share| it.along(share, it.high))
                    .map(|value| if near_zero(value) { 0.0 } else { tidy(value) });
                [it.low].into_iter().chain(inner.skip(1).take(steps - 2)).chain([it.high]).collect()
            }
            _ => (0..steps).map(|step| self.quantile((step as f64 + 0.5) / steps as f64)).collect(),
        };
        settings.dedup();
        settings
    }

    /// What stands for a setting in results.
    pub fn shown(&self, setting: f64) -> Json {
        match &self.values {
            _ if setting.is_nan() => Json::Null,
            Values::Listed(values) => values[setting as usize].1.clone(),
            Values::Spread(it) if it.is_whole => (setting as i64).into(),
            Values::Spread(_) => setting.into(),
        }
    }

    /// The setting that the scenario already has, if there is one.
    pub fn setting_in(&self, base: &Base) -> Option<f64> {
        let own = self.operation.map(|it| Node::from(f64::from(it == Operation::Multiply)));
        let own = own.or_else(|| self.keys.first()?.find(&base.filled).cloned());
        let is_same =
            |a: &Node, b: &Node| a.as_number().zip(b.as_number()).map_or_else(|| json!(a) == json!(b), |(a, b)| a == b);
        let Values::Listed(values) = &self.values else { return own?.as_number() };
        let fits = |it: &usize| {
            self.with.iter().all(|(path, list)| path.find(&base.filled).is_some_and(|own| is_same(own, &list[*it])))
                && (self.keys.is_empty() || own.as_ref().is_some_and(|own| is_same(own, &values[*it].0)))
        };
        (0..values.len()).rfind(fits).map(|it| it as f64)
    }

    /// What the scenario already has, as it would be shown.
    pub fn shown_in(&self, base: &Base) -> Json {
        let typed = || {
            self.keys
                .first()?
                .find(&base.filled)
                .filter(|it| self.operation.is_none() && !matches!(it.value, Value::List(_) | Value::Table(_)))
        };
        self.setting_in(base).map_or_else(|| json!(typed()), |setting| self.shown(setting))
    }

    pub(super) fn apply(&self, setting: f64, base: &Base, draft: &mut Draft) -> Result<(), Problem> {
        if setting.is_nan() {
            return Ok(());
        }
        let value =
            if let Values::Listed(values) = &self.values { values[setting as usize].0.clone() } else { setting.into() };
        for path in self.keys.iter().filter(|path| !base.lacks_item(path)) {
            let changed = self.operation.zip(value.as_number()).map(|(operation, by)| {
                let mut own = path.find(&base.filled).cloned().unwrap_or_else(Node::empty_table);
                own.change_numbers(&|own| if operation == Operation::Add { own + by } else { own * by })
                    .then_some(own)
                    .ok_or_else(|| path.problem("the scenario has no number there to multiply or add to"))
            });
            draft.put(path, changed.unwrap_or_else(|| Ok(value.clone()))?)?;
        }
        self.with
            .iter()
            .filter(|(path, _)| !base.lacks_item(path))
            .try_for_each(|(path, list)| draft.put(path, list[setting as usize].clone()))
    }

    pub(super) fn left_out(&self, setting: f64) -> Option<&KeyPath> {
        self.included.as_ref().filter(|_| setting == 0.0)
    }

    pub fn described(&self) -> String {
        let values = match &self.values {
            Values::Listed(values) => listed(values.iter().map(|(_, shown)| short(shown)), "or"),
            Values::Spread(it) => {
                let range = (it.low > f64::MIN).then(|| format!("{} to {}", amount(it.low), amount(it.high)));
                let manner = [
                    it.distribution.as_ref().map(|it| it.0.clone()),
                    range,
                    it.is_log.then(|| "on a log scale".to_owned()),
                    it.is_whole.then(|| "in whole numbers".to_owned()),
                ];
                manner.into_iter().flatten().collect::<Vec<_>>().join(", ")
            }
        };
        let verb = match self.operation {
            _ if self.included.is_some() => "keeps or leaves out",
            Some(Operation::Multiply) => "multiplies",
            Some(Operation::Add) => "is added to",
            None => "sets",
        };
        format!(
            "{} is {values}. It {verb} {}.",
            self.name,
            listed(self.paths().chain(&self.included).map(|path| &path.text), "and")
        )
    }
}

/// A value for reading.
pub(crate) fn short(value: &Json) -> String {
    value
        .as_f64()
        .map(|it| significant(it, 4))
        .or_else(|| value.as_str().map(|it| shortened(it, 40)))
        .unwrap_or_else(|| value.to_string())
}

/// "side = 30, layout = grid".
pub(crate) fn in_words<'a>(settings: impl Iterator<Item = (&'a Variable, f64)>) -> String {
    let each = settings
        .filter(|(_, setting)| !setting.is_nan())
        .map(|(it, setting)| format!("{} = {}", it.name, short(&it.shown(setting))));
    each.collect::<Vec<_>>().join(", ")
}
