//! Turns a network into its exact reliability formula.
//!
//! ```
//! use symrel::{Analysis, Form, Model, Options, Question};
//!
//! let graph = petgraph::graph::UnGraph::<(), ()>::from_edges([(0, 1), (1, 3), (0, 2), (2, 3), (1, 2)]);
//! let model = Model::from_graph(&graph)?;
//! let analysis = Analysis::new(&model, &Options::new().question(Question::between(0, 3)))?;
//! let formula = analysis.formula(Form::Expanded)?;
//! assert_eq!(formula.expression().latex(), "2p^{2} + 2p^{3} - 5p^{4} + 2p^{5}");
//! # Ok::<(), symrel::Error>(())
//! ```
//!
//! A [`Model`] comes from a petgraph graph, a [`Block`], a [`MarkovChain`], a file or a built-in family.
//! [`Options`] say what is asked of it and what can fail. Three types then answer:
//!
//! | type | gives |
//! |---|---|
//! | [`Analysis`] | minimal sets, disjoint products, R, R(t), MTTF, importance, comparisons, checks, bounds, derivations |
//! | [`Traffic`] | bandwidth, connectivity and processing power of multistage networks |
//! | [`Performability`] | Markov reward measures, and their sensitivities |
//!
//! The module [`report`] has all that the command adds to these: sweeps, tables of several models,
//! JSON, CSV, generated code, pictures and plots.
//!
//! In a fault tree, every symbol and every value is a failure probability.
//!
//! Results are exact unless their type says otherwise: see [`Value`], [`Interval`] and [`Estimate`].
//! A [`Document`] sets them as text, Markdown, LaTeX or HTML. [`Limits`] bound the time, the memory and the
//! threads of the work, and a [`Monitor`] shows its progress and cancels it.
//!
//! ```
//! use symrel::{Analysis, Model, Options};
//!
//! let model = Model::builtin("grid:6x6")?;
//! let analysis = Analysis::new(&model, &Options::new().law("weibull(scale=1000, shape=2)".parse()?))?;
//! let at_100_hours = analysis.evaluate(&"t=100".parse()?)?;
//! assert!(at_100_hours.unreliability.to_f64() < 1e-3);
//! # Ok::<(), symrel::Error>(())
//! ```
//!
//! # Features
//!
//! Both are on by default.
//!
//! | feature | adds |
//! |---|---|
//! | `cli` | the `symrel` command, and the other feature |
//! | `xlsx` | the reader of Excel workbooks |

use symrel_base::{advice, algebra, error, limits, typeset};
use symrel_engine::{markov, measure, solve};
use symrel_models::{catalog, export, model, read};

mod analysis;
#[doc(hidden)]
pub mod binding;
#[cfg(feature = "cli")]
mod cli;
mod render;
pub mod report;

pub use algebra::numeric::sampling::{Estimate, Sampling};
pub use algebra::{BigInt, BigRational, BigUint, Expr, Formula, Polynomial, Quantity, Real, Value, Values};
pub use analysis::Analysis;
#[cfg(feature = "cli")]
#[doc(hidden)]
pub use cli::run_command_line;
pub use error::{Error, ErrorKind, Result};
pub use limits::{Limits, Monitor};
pub use measure::availability::SteadyState;
pub use measure::chain::degradation::{Degradation, Measure};
pub use measure::chain::performability::Performability;
pub use measure::mttf::Mttf;
pub use measure::reliability::check::{Claim, Verdict};
pub use measure::reliability::compare::Dominance;
pub use measure::reliability::evaluate::{PointAvailability, Reliability};
pub use measure::reliability::formula::Form;
pub use measure::reliability::points::Points;
pub use measure::reliability::series::Series;
pub use measure::sensitivity::Sensitivity;
pub use measure::structure::bounds::Interval;
pub use measure::structure::counts::StateCounts;
pub use measure::structure::importance::Importance;
pub use measure::structure::sets::DisjointProduct;
pub use measure::structure::supply::{NodeSupply, Supply};
pub use measure::traffic::bandwidth::{Requests, Throughput, Traffic};
pub use measure::traffic::configurations::Configuration;
pub use model::build::{Block, Class, MarkovChain};
pub use model::gates::Standby;
pub use model::{CommonCause, Crew, CrewOrder, DependentOrder, Kind, Law, Method, Model, Options, Question};
pub use read::{FileFormat, Histogram, ReadOptions};
pub use render::datum::Entry;
pub use render::document::{Document, Table};
pub use render::plot::Plot;
pub use render::style::{Markup, Style};
pub use solve::sdp::Algorithm;
pub use solve::sets::Over;

/// Runs the Rust examples of the manual.
#[cfg(doctest)]
#[doc = include_str!("../README.md")]
#[doc = include_str!("../docs/rust.md")]
struct Manual;
