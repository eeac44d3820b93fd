//! What a `translocation` report shows.

mod assumptions;
mod figures;
mod tables;

pub(super) use assumptions::assumptions;
pub(super) use tables::excerpt;

use super::answer::TranslocationAnswer;
use crate::report::Report;
use crate::words::counted;

const TENHUMBERG: &str = "Tenhumberg, B., Tyre, A. J., Shea, K. and Possingham, H. P. (2004). Linking wild and \
                          captive populations to maximize species persistence: optimal translocation strategies. ";

pub(super) fn report(answer: &TranslocationAnswer) -> Report {
    let scenario = &answer.scenario;
    let methods = format!(
        "We modelled the numbers of wild females (0 to {}) and captive females (0 to {}) as a Markov decision \
         process, after Tenhumberg et al. (2004), with one capture or release a year for {}. Using stochastic dynamic \
         programming in rewild {}, we found the moves that maximise {}{}. The solution is exact for the model: \
         nothing was simulated{}. Age structure, genetics and errors of counting were not modelled.",
        scenario.wild.capacity,
        scenario.captive.capacity,
        counted(scenario.objective.horizon, "year"),
        env!("CARGO_PKG_VERSION"),
        scenario.goal_in_words(),
        if scenario.objective.worth.is_some() { ", less the discounted costs as a share of its worth" } else { "" },
        if scenario.start.is_some() {
            ", and strategies were compared by carrying the whole distribution of the two counts forward"
        } else {
            ""
        },
    );
    Report::new(figures::figures(answer), tables::tables(answer), methods, &[TENHUMBERG])
}
