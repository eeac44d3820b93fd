//! Survival against age: a binomial regression on a polynomial.

use super::records::{Records, Source, pooled};
use crate::numerics::least_squares::{binomial, linear, logistic, predict};
use crate::scenario::keys::Range;
use crate::scenario::{Checked, Field};
use crate::words::counted;
use serde::Serialize;

const AGES: Range = Range::from_to(0.0, 1000.0);
const MOST_SEXES: usize = 100;

pub(super) struct Sex {
    name: String,
    /// The age, the animals at risk, and the survivors.
    pub ages: Vec<[f64; 3]>,
    degree: usize,
}

#[derive(Serialize)]
pub(super) struct Curve {
    pub sex: String,
    pub ages: Vec<usize>,
    pub fitted: Vec<f64>,
    /// Whether the records drive it to exactly 0 or 1 somewhere.
    #[serde(skip)]
    pub is_extreme: bool,
}

pub(super) fn read(part: &Field, sources: &mut Vec<Source>) -> Checked<Vec<Sex>> {
    let (degree, records) =
        (part.at("degree").whole()?, Records::read(part, &["age", "at_risk", "survived"], Some("sex"), sources)?);
    let row = |row: &usize| {
        records.fates(*row).and_then(|[at_risk, survived]| Ok([records.number(*row, "age", AGES)?, at_risk, survived]))
    };
    let each = records.groups("sex", MOST_SEXES)?.into_iter().map(|(name, rows)| {
        let mut sex = Sex { ages: pooled(rows.iter().map(row).collect::<Checked<_>>()?), name, degree };
        records.file.require(!sex.ages.is_empty(), || format!("`at_risk` is 0 in every row of \"{}\"", sex.name))?;
        let ages: Vec<f64> = sex.ages.iter().map(|it| it[0]).collect();
        sex.degree = degree.min(ages.len() - 1);
        sex.degree = linear(sex.powers(&ages), ages, 1e-7).err().map_or(sex.degree, |first_idle| first_idle - 1);
        if sex.degree < degree {
            records.warn(&format!(
                "\"{}\" has only {}, so its degree is {}, not {degree}.",
                sex.name,
                counted(sex.ages.len(), "age"),
                sex.degree
            ));
        }
        Ok(sex)
    });
    each.collect()
}

impl Sex {
    fn span(&self) -> [f64; 2] {
        [self.ages[0][0], self.ages[self.ages.len() - 1][0]]
    }

    /// Of age scaled to run from -1 to 1, so that they stay well apart.
    fn powers(&self, ages: &[f64]) -> Vec<Vec<f64>> {
        let [least, most] = self.span();
        let scaled = |age: &f64| (2.0 * age - least - most) / (most - least).max(1e-9);
        (0..=self.degree)
            .map(|power| ages.iter().map(|age| (0..power).fold(1.0, |product, _| product * scaled(age))).collect())
            .collect()
    }

    pub fn curve(&self) -> Curve {
        let ([ages, at_risk, survived], [least, most]) =
            ([0, 1, 2].map(|part| self.ages.iter().map(|it| it[part]).collect::<Vec<_>>()), self.span());
        let found = binomial(&self.powers(&ages), &survived, &at_risk);
        let whole: Vec<usize> = (least.ceil() as usize..=most as usize).collect();
        let logits =
            predict(&self.powers(&whole.iter().map(|it| *it as f64).collect::<Vec<_>>()), &found.fit.coefficients);
        Curve {
            sex: self.name.clone(),
            ages: whole,
            fitted: logits.into_iter().map(logistic).collect(),
            is_extreme: found.is_separated,
        }
    }
}
