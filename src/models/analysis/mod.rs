//! `analysis`: what explains a table, and whether a series cycles. A `study` puts its runs through the same parts.

mod answer;
mod cycles;
pub(crate) mod data;
mod figures;
mod forest;
pub(crate) mod keys;
pub(crate) mod oscillation;
mod question;
mod read;
mod regression;
mod split;
mod tables;
mod tree;

pub(crate) use cycles::series_chart;
pub(crate) use question::{Findings, Question, Trials};
pub(crate) use tables::tables;

use super::{Example, Model};

pub(crate) const MODEL: Model = Model {
    name: "analysis",
    keys: keys::KEYS,
    read: |root| Ok(Box::new(read::read(root)?)),
    examples: &[Example {
        name: "nests",
        about: "What explains a table of nest records",
        text: include_str!("../../../examples/nests.toml"),
        files: &[("nests.csv", include_str!("../../../examples/nests.csv"))],
    }],
};

pub(crate) const HOTHORN: &str =
    "Hothorn, Hornik and Zeileis (2006). Unbiased recursive partitioning: a conditional inference framework.";
pub(crate) const STROBL: &str =
    "Strobl, Boulesteix, Zeileis and Hothorn (2007). Bias in random forest variable importance measures.";
