//! How a response's values read. A risk is a percentage, as it is in its own model.

use super::Response;
use crate::report::Cell;
use crate::report::figure::{Axis, Scale};
use crate::words::{amount, percent};

impl Response {
    fn is_risk(&self) -> bool {
        let last_name = self.field.text.rsplit('.').next().and_then(|step| step.split('[').next());
        last_name.is_some_and(|name| name.trim_end().ends_with("extinction_risk"))
    }

    pub(super) fn wording(&self) -> fn(f64) -> String {
        if self.is_risk() { percent } else { amount }
    }

    /// How to write the difference between two values, and the unit that follows it.
    pub(super) fn difference_wording(&self) -> (fn(f64) -> String, &'static str) {
        if self.is_risk() { (|share| amount(100.0 * share), " percentage points") } else { (amount, "") }
    }

    pub(super) fn cell(&self, value: Option<f64>) -> Cell {
        value.filter(|_| self.is_risk()).map_or(value.into(), Cell::Share)
    }

    pub(super) fn axis(&self) -> Axis {
        match self.is_risk() {
            true => Axis::new(format!("{} (%)", self.name), Scale::Percent),
            false => Axis::new(&self.name, Scale::Linear),
        }
    }
}
