//! Captive growth fitted to a census.

use crate::Problem;
use crate::input::table::Table;
use crate::numerics::statistics::{Regression, regression};
use crate::scenario::{Checked, Field};
use serde::Serialize;

const MOST_ROWS: usize = 1_000_000;

#[derive(Clone, Debug, Serialize)]
pub(super) struct Calibration {
    pub points: usize,
    pub last_count: f64,
    mean_count: f64,
    pub counts: Regression,
    log_counts: Option<Regression>,
    slope_over_mean_rate: Option<f64>,
    pub growth_used: f64,
    /// Year and count, by year.
    #[serde(skip)]
    pub rows: Vec<[f64; 2]>,
    /// The regression of logarithms, if the growth comes from it.
    #[serde(skip)]
    pub log_counts_used: Option<Regression>,
}

/// `growth` is the table that names the census.
pub(super) fn calibrate(growth: &Field, is_linear: bool) -> Checked<Calibration> {
    let census = growth.at("census");
    let kept = growth.number_or("census_from", f64::MIN)?..=growth.number_or("census_to", f64::MAX)?;
    let mut rows = rows(&census, growth.optional("sheet", Field::text)?)?;
    rows.retain(|[year, _]| kept.contains(year));
    let too_few = || {
        census
            .refuse(format!("a fit needs counts for at least 3 years, but there are {} in the years kept", rows.len()))
    };
    let counts = regression(&rows).ok_or_else(too_few)?;
    let logarithms: Vec<[f64; 2]> = rows.iter().map(|&[year, count]| [year, libm::log(count)]).collect();
    let (log_counts, mean_count) =
        (regression(&logarithms), rows.iter().map(|[_, count]| count).sum::<f64>() / rows.len() as f64);
    let slope_over_mean_rate = Some(libm::log1p(counts.slope / mean_count)).filter(|rate| rate.is_finite());
    let uses_logarithms = !is_linear && growth.optional("fit", Field::text)? != Some("slope_over_mean");
    let (used, fault) = match () {
        () if is_linear => (
            Some(counts.slope).filter(|slope| *slope >= 0.0),
            "the counts fall, which linear growth cannot; use kind = \"exponential\"",
        ),
        () if uses_logarithms => (
            log_counts.map(|fit| fit.slope),
            "a count of 0 has no logarithm; leave its year out, or use fit = \"slope_over_mean\"",
        ),
        () => (slope_over_mean_rate, "the counts fall by their mean or more each year, which gives no rate"),
    };
    Ok(Calibration {
        points: rows.len(),
        last_count: rows[rows.len() - 1][1],
        mean_count,
        counts,
        log_counts,
        slope_over_mean_rate,
        growth_used: used.ok_or_else(|| census.refuse(fault))?,
        log_counts_used: log_counts.filter(|_| uses_logarithms),
        rows,
    })
}

/// The years that have a count, in order.
fn rows(census: &Field, sheet: Option<&str>) -> Checked<Vec<[f64; 2]>> {
    let refuse = |problem: Problem| census.refuse(problem.to_string().trim_end_matches('.'));
    let table = Table::read(&census.file()?, sheet, &["year", "count"], MOST_ROWS).map_err(refuse)?;
    let name = census.text()?;
    table.notes.iter().for_each(|note| census.warn(format!("{name}: {note}.")));
    let column =
        |heading: &str| table.column(heading, &[]).map(|found| found.map_or(0, |(column, _)| column)).map_err(refuse);
    let (years, counts, mut rows) = (column("year")?, column("count")?, Vec::new());
    for row in 0..table.len() {
        let Some(count) = table.number(row, counts).map_err(refuse)? else { continue };
        let fault = |column: usize, message: String| refuse(table.problem(row, column, message));
        crate::scenario::keys::NOT_NEGATIVE.complaint(count).map_or(Ok(()), |message| Err(fault(counts, message)))?;
        let year = table.number(row, years).map_err(refuse)?.filter(|year| year.abs() < 1e9);
        rows.push((year.ok_or_else(|| fault(years, "this count needs a calendar year".to_owned()))?, count, row));
    }
    rows.sort_by(|a, b| a.0.total_cmp(&b.0));
    if let Some([(year, _, first), (.., again)]) = rows.windows(2).find(|pair| pair[0].0 == pair[1].0) {
        return Err(refuse(table.problem(*again, years, format!("{year} is also on line {}", table.line(*first)))));
    }
    Ok(rows.into_iter().map(|(year, count, _)| [year, count]).collect())
}
