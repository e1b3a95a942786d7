//! All tests that go through the public API or the command, as one binary so that it links once.

mod accuracy;
mod advice;
mod availability;
mod causes;
mod chains;
mod command;
mod degradation;
mod docs;
mod dynamic;
mod exponential;
mod exports;
mod files;
mod laws;
mod library;
mod lifetimes;
mod networks;
mod random;
mod repair;
mod reports;
mod simulation;
mod solvers;
mod support;
mod tables;
mod traffic;
mod trees;
