//! The thresholds at which one method gives way to another, and the rates that turn work into time.
//!
//! Work is counted in operations and never by the clock, so a call makes the same choices on every machine. The unit
//! of an exact solution is one *state* of the frontier sweep.
//!
//! The times here are processor times of a release build on an AMD EPYC. They are for one thread and p = 0.9, unless
//! they come from `docs/performance.md`. A figure that has no measurement beside it is a judgement.

// Which solver.

/// Up to so many blocks, factoring is as quick as a BDD, and its nested formulas are shorter. Both take under 0.01 s on
/// a tree of 33 gates and events. On baobab2, with 72, factoring takes 0.03 s against 0.01 s, and on baobab1, with 145,
/// it takes 1.6 s against 0.01 s.
pub const FEW_BLOCKS: usize = 40;
/// A directed network is swept if so many searches tell whether it is up. Full access needs many more: on `sen+:32`,
/// factoring takes 0.01 s, and the sweep does not finish in 12 s. On `grid:5x5`, which needs one search, the sweep takes
/// 0.01 s and factoring 1.5 s.
pub const FEW_SEARCHES: usize = 2;
/// Beyond so many nodes, the searches for minimal cuts cost more than a sweep, even where links share components.
pub const MOST_NODES_FOR_CUTS: usize = 20_000;

/// The steps after which a truncated BDD of so many blocks or components gives way to solving the whole system. The most
/// take some seconds.
pub fn truncated_bdd_steps(size: usize) -> usize {
    (20_000 * size).clamp(1_000_000, 50_000_000)
}

/// The steps that a module's BDD gets for each wire before any elimination is planned, which takes about as long.
pub const BDD_STEPS_FOR_A_WIRE: usize = 8;
/// The steps that it gets first where derivatives are wanted. das9701 takes 7 million, in 2 s.
pub const BDD_STEPS_FOR_SLOPES: usize = 20_000_000;
/// A module with more wires gets no plan of elimination.
pub const MOST_WIRES_FOR_ELIMINATION: usize = 50_000;
/// Elimination takes about 0.1 µs and 50 bytes for each pair of rows, with the circuit's evaluation.
pub const MOST_PAIRS_OF_ROWS: f64 = 2e8;

/// The steps that a BDD gets in all, beside a plan of elimination that is expected to meet so many pairs of rows after so
/// many moves of annealing. A step and a move each take 0.1 to 0.2 µs. The plans that win on the Aralia trees have at most
/// some millions of pairs after their first round, and that of edf9203, where the BDD wins, has over 1e10.
pub fn bdd_steps_beside_a_plan(pairs: f64, moves: f64) -> usize {
    let steps = moves * (pairs / 1e6).sqrt().clamp(0.5, 256.0);
    (if pairs <= MOST_PAIRS_OF_ROWS { steps.min(pairs / 8.0) } else { steps }) as usize
}

// How often a plan is used, and so what the search for a better one is worth.

/// A circuit is evaluated about once for each coefficient of its polynomial.
pub const USES_OF_A_CIRCUIT: f64 = 20.0;
/// So one of more than [`LARGE_CIRCUIT`] components repays a longer search. The polynomial of case1888rte takes 92 s,
/// which is 220 times as long as one number (`docs/performance.md`).
pub const USES_OF_A_LARGE_CIRCUIT: f64 = 300.0;
pub const LARGE_CIRCUIT: usize = 100;
/// The supply of every node takes a pass back down, which handles each boundary node of each pair of states.
pub const USES_OF_A_SUPPLY: f64 = 15.0;
/// A node of a BDD costs far more than a state does, so an order for one is sought as if it were used this often.
pub const USES_OF_A_BDD_ORDER: f64 = 100.0;

// A sweep, a sweep that repeats its steps, or a branch decomposition.

/// For each link, the states of a sweep that take less time than finding the first branch decomposition does.
pub const STATES_A_LINK: f64 = 2000.0;
/// Beyond so many links, the search for a branch decomposition would take minutes.
pub const MOST_LINKS_TO_DECOMPOSE: usize = 200_000;
/// A pair of states in a join takes about as long as so many states of a sweep.
pub const PAIR: f64 = 2.0;
/// The same where only some nodes are terminals, so that a state also says which blocks hold one. On `grid:12x12`, two
/// terminals take three times as long as all do (`docs/performance.md`).
pub const MARKED_PAIR: f64 = 8.0;
/// With one-way links, what is owed to several sinks that lie far apart multiplies the states by about this.
pub const SCATTERED_SINKS: f64 = 4.0;
/// With one-way links, a state is a transitive closure. It takes about as long as so many partitions, in a sweep and
/// in a join.
pub const CLOSURE_IN_A_SWEEP: f64 = 12.0;
pub const CLOSURE_IN_A_JOIN: f64 = 4.0;
/// Each node that can fail multiplies the states by about this, on a frontier and on the boundary of a piece. Between two
/// corners of `grid:10x10`, with 11 on the frontier, failing nodes make the sweep take 2.3 s, against an estimate of 0.24 s
/// without them. Between two far nodes of Net6, with 10 on a boundary, the joins meet 28 times the pairs that are estimated
/// without them.
pub const FAILING_NODE_IN_A_SWEEP: f64 = 1.25;
pub const FAILING_NODE_IN_A_JOIN: f64 = 1.4;
/// Such a pair takes 75 to 130 ns, as a [`MARKED_PAIR`] does. This undoes the least growth of a graph with one source.
pub const BUNDLES_IN_A_JOIN: f64 = 0.5;
/// With at most one link in so many one-way, the states of a piece are still mostly partitions. With more, a sweep that
/// follows their direction has far fewer states than a branch decomposition has.
pub const LINKS_FOR_EACH_ONE_WAY: usize = 4;
/// Such a sweep has more states than an undirected one, and slower ones, so its order is worth this much more.
pub const DIRECTED_SWEEP: f64 = 100.0;
/// The estimate knows nothing of what twins and directions save. It is capped at these 2 s, so that the sweep is tried.
pub const WORTH_A_TRY: f64 = 1e8;

/// A repeated step costs about this share of a new one. `grid:9x30` takes 0.06 s, and `grid:9x1000`, whose steps repeat,
/// takes 0.34 s, which is 0.16 times as much for each link.
pub const REPEATED_STEP: f64 = 0.15;
/// Steps are repeated only where there are more links and states than these, since a short sweep meets few steps twice.
pub const LEAST_LINKS_TO_REPEAT: usize = 300;
pub const LEAST_STATES_TO_REPEAT: f64 = 1e4;
/// The tables of a wider frontier would not fit. Those of `grid:9x1000` take 89 MB, and each further node about triples
/// the states.
pub const WIDEST_TO_REPEAT: usize = 12;

// Sweeping again, or recording the sweep as a circuit.

/// The numbers that are swept for before the sweep is recorded. On `grid:11x11` a sweep takes 0.1 s and recording 0.8 s,
/// and each later number then takes 0.02 s.
pub const SWEEPS_BEFORE_RECORDING: usize = 2;
/// The most states that are recorded where the sweep could run again instead. That grid then takes 232 MB, against 19 MB.
pub const WORTH_RECORDING: usize = 10_000_000;

// An exact solution, or proven digits.

/// About the seconds that one state of a sweep takes, for one number.
pub const SECONDS_A_STATE: f64 = 2e-8;
/// An exact solution of so few seconds is found without a try at a proof. On the 16 real networks of
/// `docs/performance.md`, a proof takes up to 1.8 s itself.
pub const CHEAP_SECONDS: f64 = 3.0;
/// The seconds that a user is taken to wait for an exact R or availability, MTTF, and table of importances.
pub const WAIT_FOR_A_CHANCE: f64 = 300.0;
pub const WAIT_FOR_AN_MTTF: f64 = 100.0;
pub const WAIT_FOR_IMPORTANCES: f64 = 20.0;
/// The same for factoring, whose work is only forecast once it has started.
pub const WAIT_FOR_FACTORING: f64 = 100.0;
/// The same for a module of gate logic, whose BDD cannot be forecast at all. It then fills some gigabytes.
pub const WAIT_FOR_GATES: f64 = 30.0;
/// A step of factoring is a look at one member of one cut. `asen:32` takes 25 million steps in 2.8 s.
pub const FACTORING_STEPS_A_SECOND: f64 = 8e6;
/// So many tests of whether one cut holds another take about as long as a step.
pub const INCLUSIONS_A_STEP: usize = 16;
/// An earlier forecast would give up on `asen:32`, whose last doubling gains more than the five before it.
pub const SECONDS_BEFORE_A_FORECAST: f64 = 4.0;
/// A probe of factoring takes so long, and passes if it has solved a part with this share of the units. Of 24 multistage
/// networks, those that are solved within 10 s had reached 0.83 or more, `asen:32` 0.89 and `sen+:128` 0.88. Of the others,
/// one had reached 0.83, `asen:64` 0.66, and the rest under 0.45.
pub const SECONDS_OF_A_PROBE: f64 = 0.5;
pub const SOLVED_IN_A_PROBE: f64 = 0.75;
/// After a probe that fails, a proof with this relative error is taken without a try at factoring. The rounding of the
/// recursion on cuts leaves about 4·10⁻¹¹, so it never has all twelve digits.
pub const ENOUGH_FROM_CUTS: f64 = 1e-8;

/// Whether factoring a part of so many units and cuts would run until a limit is reached, as on the 896 units of `sen+:256`.
pub fn is_too_entangled(units: usize, cuts: usize) -> bool {
    units > 700 && cuts > 20 * units
}

/// Where not even two digits are proved, a wait so many times as long is better than no answer.
pub const LONGER_WAIT: f64 = 20.0;
/// A sweep of so few states, about a millisecond, costs less than finding what it could leave out.
pub const FEW_STATES: f64 = 5e4;
/// For the supply of every node, the pairs that are joined without a try at a proof, the most that are joined where a
/// proof would give fewer digits, and the most in any case.
pub const CHEAP_PAIRS: f64 = 4e6;
pub const PAIRS_WITHIN_REACH: f64 = 2e8;
pub const MOST_PAIRS: f64 = 2e9;
/// Where nodes fail, that takes about so many times the pairs of one node: 6 on ky4, and 7 on Net6.
pub const ASKING_STATES: f64 = 7.0;
/// So a proof for all nodes may take as many times as long as one for a single node, if that gets it to this relative error.
pub const WAIT_FOR_A_SUPPLY: f64 = ASKING_STATES;
pub const WORTH_A_WAIT: f64 = 1e-9;

// Bounds. The rates are those of a slow machine, so that work which is planned for a time ends within it.

/// Bounds start with a try at an exact solution for up to so many components. Factoring takes 0.12 s on the 224 of
/// `sen+:64`, and 7 s on the 512 of `sen+:128`.
pub const MOST_COMPONENTS_TO_FACTOR: usize = 250;
/// The transitions of a sweep of capped width in a second. Of a plan of 20 s, such bounds between two corners of
/// `grid:20x20` with failing nodes take 13 s.
pub const CAPPED_STEPS_A_SECOND: f64 = 6e6;
/// The steps on BDDs in a second, whole or thinned. das9701 takes 7 million in 2 s.
pub const DIAGRAM_STEPS_A_SECOND: f64 = 3e6;
/// The links or blocks that are looked at in a second, in tests of whether a state with few failures is up.
pub const TESTED_LINKS_A_SECOND: f64 = 3e6;
/// The states with few failures whose chances are added up in a second.
pub const SUMMED_STATES_A_SECOND: f64 = 1e6;
/// The units of `CutBounds::cost` in a second.
pub const CUT_STEPS_A_SECOND: f64 = 3e7;
/// The steps of the recursion on the minimal cuts in a second. One core takes 0.7 to 1.5 ns for each.
pub const RECURSION_STEPS_A_SECOND: f64 = 3.5e8;
/// Where the minimal cuts are too many, so many are listed for all sources and sinks together, and the others are counted.
pub const MOST_LISTED_CUTS: usize = 2_000_000;
/// The steps of the search for likely cuts in a second. A step is a look at one arc of a flow, or at one member of a cut.
pub const LIKELY_CUT_STEPS_A_SECOND: f64 = 1e8;
/// From so many links on, the search for a sweep's order takes longer than the likely cuts of a wide network do.
pub const SLOW_TO_PLAN: usize = 700;

/// The pairs of states that a pruned pass joins in so many seconds, where a join has up to `width` nodes. A pair takes
/// longer as the states do, by `per_node` nanoseconds. Of a plan of 20 s, the bounds on `grid:20x20` take 2.4 s.
pub fn pruned_pairs(seconds: f64, width: usize, per_node: f64) -> f64 {
    1e9 * seconds / (120.0 + per_node * width as f64)
}
pub const NANOSECONDS_A_NODE_OF_A_PARTITION: f64 = 5.0;
pub const NANOSECONDS_A_NODE_OF_A_CLOSURE: f64 = 15.0;
/// Where nodes fail, the width matters little. With the coarsening, a pair takes 0.25 µs on Net6 and 0.45 µs on case_ACTIVSg2000.
pub const PAIRS_OF_BUNDLES_A_SECOND: f64 = 2e6;

// Importance and supply.

/// The BDD steps that Fussell–Vesely may take in a module of a fault tree, about a tenth of a second. The other
/// importances cost little more than the tree's probability, and should not wait long for this one.
pub const FUSSELL_VESELY_TREE_STEPS: usize = 400_000;
/// The same for a block diagram, or for a network of more than so many components, which is a few seconds.
pub const FUSSELL_VESELY_LARGE_STEPS: usize = 20_000_000;
pub const FUSSELL_VESELY_LARGE_NETWORK: usize = 300;
/// The gates times the components from which Fussell–Vesely is left out for a network.
pub const FUSSELL_VESELY_MOST_WORK: usize = 200_000_000;
/// The share of a proof's time that the passes for importances get where only two-way links fail, since their gates cost more.
/// With failing nodes they get all of it, and case2383wp then takes 21 s and 815 MB.
pub const SHARE_OF_IMPORTANCES: f64 = 0.2;
/// The bytes of exact importances that are worth forming where digits can be proved instead. Fractions of 2.8 GB took 168 s.
pub const EXACT_IMPORTANCE_BYTES: u64 = 256 << 20;
/// So few nodes are solved sooner one by one than by two passes for all, since each such question sheds most of the
/// network. All nodes of ky4 take 2.6 times as long as one does (`docs/performance.md`).
pub const SUPPLY_ONE_BY_ONE: usize = 3;

// Means over proof tests.

/// The gates and inputs times the pieces of time, from which doubles are used even where they lose a digit. In 31 digits,
/// so much work takes seconds.
pub const MEAN_IN_LOSSY_DOUBLES: usize = 300_000;

// The MTTF in closed form.

/// Up to so many kinds of component, the terms number a low power of the components.
pub const MTTF_FEW_KINDS: usize = 4;
/// So many terms of a few kinds are found in about half a second, and need no counting. Three kinds of fifty parts each
/// expand to over 100,000.
pub const MTTF_FEW_TERMS: f64 = 20_000.0;
/// A circuit of so few gates takes many products only where it has high powers.
pub const MTTF_FEW_GATES: usize = 2000;

// Simulation.

/// Where more searches than these tell whether a network is up, scanning its minimal cuts is quicker.
pub const MOST_SEARCHES_A_SAMPLE: usize = 8;
/// Up to so many components, permutations sample a system well. At p = 0.999 they give Q of `grid:10x10`, with 180, to
/// 2% in 2.7 s.
pub const MOST_COMPONENTS_TO_PERMUTE: usize = 200;
/// The states that a sampled sweep keeps: few enough for hundreds of sweeps in the time allowed.
pub const SAMPLED_STATES: usize = 2000;

// Markov chains.

/// From one entry in so many on, stepping over a matrix's zeros costs less than searching in lists.
pub const DENSE_FROM: usize = 4;
/// With fewer states left, the time is too short to matter, and a good order keeps closed forms short.
pub const FEWEST_DENSE: usize = 48;
/// States up to which exact solutions are tried.
pub const EXACT_STATES: usize = 1000;
/// The same for the long run of all the chains inside a structure together. Forty chains of 326 states take 0.8 s in fractions.
pub const EXACT_INNER_STATES: usize = 200;
/// A chain of more states is first iterated, unless it is narrow. That settles most large chains, and costs less than
/// finding that elimination fills up.
pub const MOST_STATES_TO_ELIMINATE_FIRST: usize = 20_000;
/// A narrow chain has at most so many transitions for each state.
pub const NARROW_CHAIN: usize = 3;

/// The multiplications that a first try at elimination gets, in a chain of so many states and transitions together.
/// Iteration takes about as long: 0.3 to 0.7 µs for each of those, in twelve chains of 14 parts that share crews.
pub fn first_elimination(size: usize) -> usize {
    20_000 + 10 * size
}

/// The mode of a chain in time gets so many times as much, since it saves thousands of ticks.
pub const ELIMINATIONS_FOR_A_MODE: usize = 10;

/// The states and transitions that iteration may pass over in all. Those twelve chains take up to 500 passes, and three
/// classes of 70 parts take 1,100. The fixed part is some seconds.
pub fn iteration_budget(size: usize) -> usize {
    4_000_000_000.clamp(2000 * size, 20_000 * size)
}

/// The Gauss–Seidel sweeps that the derivatives of a large chain get before elimination is tried.
pub const FIRST_SWEEPS: usize = 200;
/// The transitions that sweeps pass in all once elimination has filled up, which is some seconds.
pub const MOST_SWEPT_TRANSITIONS: usize = 4_000_000_000;
/// A network of more components has no small chain for all time, unless nearly all are interchangeable.
pub const MOST_LINKS_OF_A_SMALL_CHAIN: usize = 24;
/// Up to so many states, squaring is quick at any time, and it gives all digits.
pub const MOST_STATES_TO_SQUARE: usize = 16;
/// The same in an integral over chains that have more than [`EXACT_INNER_STATES`] in all. By squaring, the MTTF of 40
/// chains of 5 states takes 0.4 s, and that of 40 chains of 12 states 2.5 s.
pub const MOST_STATES_TO_SQUARE_OFTEN: usize = 8;
/// A chain's mode costs about as much as the 256 ticks before the first tail, and is sought where a time takes more than these.
pub const LEAST_TICKS_FOR_A_MODE: f64 = 1024.0;
/// So many ticks are made in the hope of reaching a chain's mode. That takes about 25 ticks for each time by which the
/// fastest rate exceeds the slowest repair.
pub const TICKS_TO_A_MODE: f64 = 2048.0;
/// Implicit steps never cost less than so many ticks of uniformization, and their two methods may not agree.
pub const LEAST_TICKS_FOR_IMPLICIT: f64 = 5000.0;
/// The first and the last budget of each method for a chain in time, in nanoseconds. Eight rounds lead from one to the
/// other, each with four times as much.
pub const FIRST_TURN: f64 = 2e6;
pub const LAST_TURN: f64 = 3.3e10;

// One thread, or all. Less work than this does not repay waking the others.

/// The nodes times the width of the beam, in the search for an order.
pub const PARALLEL_BEAM: usize = 2000;
/// The pairs of states in one join.
pub const PARALLEL_PAIRS: usize = 1 << 16;
/// The states of a matrix that is squared, and the transitions in a tick of uniformization.
pub const PARALLEL_SQUARING: usize = 32;
pub const PARALLEL_TICK: usize = 100_000;
