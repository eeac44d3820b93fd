//! The command, driven from outside as a user would drive it.

mod analysis;
mod bad_input;
mod browser;
mod damage;
mod docs;
mod estimate;
mod first_steps;
mod gdal;
mod landscape;
mod outbreak;
mod plan;
mod predator_control;
mod projection;
mod promises;
mod ramas;
mod release_timing;
mod repeatable;
mod report;
mod stock_control;
mod study;
mod support;
mod tables;
mod translocation;
mod viability;
