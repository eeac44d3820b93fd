//! Population viability and best management for the recovery of endangered species.
//!
//! Read a [`Scenario`], run it, and read the [`Outcome`]:
//!
//! ```
//! let text = r#"
//!     format = 1
//!     model = "viability"
//!     simulation = { years = 50 }
//!     [[species]]
//!     name = "parrot"
//!     stages = ["juvenile", "adult"]
//!     survival = [0.5, 0.85]
//!     fecundity = [0, 0.35]
//!     initial = 40
//! "#;
//! let outcome = rewild::Scenario::parse(text, &["species.parrot.initial=10"])?.run()?;
//! let risk = outcome.result()["species"]["parrot"]["extinction_risk"].as_f64().unwrap();
//! assert!(risk > 0.05 && outcome.headline().starts_with("Parrot"));
//! # Ok::<(), rewild::Error>(())
//! ```
//!
//! Runs use rayon's current thread pool; the answer is the same on any number of threads.

mod catalogue;
mod cli;
mod error;
mod estimate;
#[doc(hidden)]
pub mod host;
mod input;
mod models;
mod numerics;
mod open;
mod outcome;
mod plan;
mod progress;
mod report;
mod scenario;
mod study;
mod threads;
mod words;

pub use cli::run_command;
pub use error::{Error, Problem};
pub use open::Scenario;
pub use outcome::Outcome;
pub use progress::Progress;
