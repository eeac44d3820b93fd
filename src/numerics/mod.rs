//! Variates, matrices, differential equations, roots and statistics. Nothing here knows of animals or files.

pub(crate) mod alias;
pub(crate) mod batches;
pub(crate) mod counts;
pub(crate) mod cpu;
pub(crate) mod field;
pub(crate) mod fingerprint;
pub(crate) mod kriging;
pub(crate) mod lanes;
pub(crate) mod least_squares;
pub(crate) mod matrix;
pub(crate) mod normal;
pub(crate) mod ode;
pub(crate) mod product;
pub(crate) mod random;
pub(crate) mod roots;
pub(crate) mod statistics;
