//! Random models in which spares, crews, causes, dependencies and priority gates meet, and their chains straight from
//! the manual: with no modules, no symmetry and no lumping.

use std::collections::HashMap;

use rand::{RngExt, SeedableRng};
use rand_xoshiro::Xoshiro256PlusPlus;

const EVENTS: usize = 6;
/// The spare of both gates, and the event that stands outside them.
const SHARED: usize = 4;
const OUTSIDE: usize = 5;
const INPUTS: [[usize; 3]; 2] = [[0, 1, SHARED], [2, 3, SHARED]];

pub struct Plant {
    rates: [f64; EVENTS],
    repairs: [f64; EVENTS],
    needs: [usize; 2],
    dormancy: f64,
    start: f64,
    switch: f64,
    has_crew: [bool; EVENTS],
    crew: (usize, &'static str),
    /// The share of the failures of the events 0 and 2 that takes both.
    beta: f64,
    /// The chance that the outside event fails the event 3.
    dependence: f64,
    /// The outside event may have this fixed probability in place of its rates.
    fixed: Option<f64>,
    top: &'static str,
}

#[derive(Clone, Default, PartialEq, Eq, Hash)]
struct State {
    down: [bool; EVENTS],
    on_duty: [Option<usize>; EVENTS],
    is_stuck: [bool; 2],
    is_gate_down: [bool; 2],
    /// Whether the second gate was down already when the first last went down, or while it is up.
    is_second_earlier: bool,
    queue: Vec<usize>,
    /// Whether the trigger's failure has taken its dependent, once that has been drawn.
    is_struck: Option<bool>,
}

type Outcomes = Vec<(State, f64)>;

fn then(outcomes: Outcomes, step: impl Fn(State) -> Outcomes) -> Outcomes {
    let mut all = Vec::new();
    for (state, chance) in outcomes.into_iter().filter(|(_, chance)| *chance > 0.0) {
        all.extend(step(state).into_iter().map(|(next, own)| (next, chance * own)));
    }
    all
}

impl Plant {
    pub fn random(seed: u64) -> Self {
        let mut random = Xoshiro256PlusPlus::seed_from_u64(seed);
        let mut one_of = |values: &[f64]| values[random.random_range(0..values.len())];
        let (mut rates, mut repairs) = ([0.0; EVENTS], [0.0; EVENTS]);
        let mut has_crew = [false; EVENTS];
        for event in 0..EVENTS {
            (rates[event], repairs[event]) = (one_of(&[0.5, 0.5, 1.0]), one_of(&[2.0, 2.0, 3.0]));
            has_crew[event] = one_of(&[0.0, 1.0, 1.0]) > 0.0;
        }
        (rates[2], repairs[2], has_crew[0]) = (rates[0], repairs[0], true);
        let fixed = Some(one_of(&[0.0, 0.0, 0.0, 0.25])).filter(|&chance| chance > 0.0);
        has_crew[OUTSIDE] &= fixed.is_none();
        Self {
            rates,
            repairs,
            needs: [one_of(&[1.0, 2.0]) as usize, one_of(&[1.0, 2.0]) as usize],
            dormancy: one_of(&[0.0, 0.5, 1.0]),
            start: one_of(&[1.0, 0.75]),
            switch: one_of(&[1.0, 1.0, 0.5]),
            has_crew,
            crew: (
                one_of(&[1.0, 2.0]) as usize,
                ["shared", "first-come", "priority"][one_of(&[0.0, 1.0, 2.0]) as usize],
            ),
            beta: one_of(&[0.0, 0.25]),
            dependence: one_of(&[0.0, 0.5, 1.0]),
            fixed,
            top: ["and", "or", "pand", "por"][one_of(&[0.0, 1.0, 2.0, 3.0]) as usize],
        }
    }

    pub fn file(&self) -> String {
        let mut text = format!("[crews]\nmen = {{ size = {}, order = '{}' }}\n[events]\n", self.crew.0, self.crew.1);
        for event in 0..EVENTS {
            let crew = if self.has_crew[event] { ", crew = 'men'" } else { "" };
            text += &match self.fixed.filter(|_| event == OUTSIDE) {
                Some(chance) => format!("e{event} = {chance}\n"),
                None => {
                    format!("e{event} = {{ rate = {}, mttr = '1/{}'{crew} }}\n", self.rates[event], self.repairs[event])
                }
            };
        }
        text += &format!("[fault_tree]\ntop = 'or({}(g0, g1), and(e5, g0))'\n", self.top);
        for (gate, [a, b, c]) in INPUTS.into_iter().enumerate() {
            let Self { needs, dormancy, start, switch, .. } = self;
            let settings = format!("need={}, dormancy={dormancy}, start={start}, switch={switch}", needs[gate]);
            text += &format!("g{gate} = 'spare(e{a}, e{b}, e{c}, {settings})'\n");
        }
        text += &format!("d = 'pdep({}, e5, e3)'\n", self.dependence);
        text + &format!("[[common_cause]]\nmembers = ['e0', 'e2']\nmodel = 'beta({})'\n", self.beta)
    }

    fn is_up(&self, state: &State) -> bool {
        let [first, second] = state.is_gate_down;
        let has_failed = match self.top {
            "and" => first && second,
            "or" => first || second,
            "pand" => first && second && !state.is_second_earlier,
            _ => first && !state.is_second_earlier,
        };
        !(has_failed || first && state.down[OUTSIDE])
    }

    fn needs_repair(&self, state: &State, event: usize) -> bool {
        state.down[event]
            && !(event == 3 && state.is_struck == Some(true))
            && !(event == OUTSIDE && self.fixed.is_some())
    }

    fn enqueue(&self, mut state: State) -> Outcomes {
        let waiting =
            Vec::from_iter((0..EVENTS).filter(|&event| self.has_crew[event] && self.needs_repair(&state, event)));
        if self.crew.1 != "first-come" {
            return vec![(State { queue: waiting, ..state }, 1.0)];
        }
        state.queue.retain(|event| waiting.contains(event));
        let new = Vec::from_iter(waiting.into_iter().filter(|event| !state.queue.contains(event)));
        let next = |&event: &usize| {
            (State { queue: [&state.queue[..], &[event]].concat(), ..state.clone() }, 1.0 / new.len() as f64)
        };
        if new.is_empty() {
            vec![(state, 1.0)]
        } else {
            then(new.iter().map(next).collect(), |state| self.enqueue(state))
        }
    }

    /// Lets the gates take and give back parts. Those that are `ready` need no switch.
    fn assign(&self, mut state: State, mut ready: [bool; EVENTS]) -> Outcomes {
        let mut wanted = Vec::new();
        for (gate, inputs) in INPUTS.into_iter().enumerate() {
            let (mut held, mut first_free) = (0, None);
            for part in inputs {
                if state.on_duty[part] == Some(gate) && (state.down[part] || held == self.needs[gate]) {
                    (state.on_duty[part], ready[part]) = (None, true);
                    return self.assign(state, ready);
                }
                if held < self.needs[gate] && !state.down[part] && state.on_duty[part].is_none() {
                    first_free = first_free.or(Some(part));
                }
                held += usize::from(state.on_duty[part] == Some(gate));
            }
            wanted.extend(first_free.filter(|_| !state.is_stuck[gate]).map(|part| (gate, part)));
        }
        if wanted.is_empty() {
            return vec![(state, 1.0)];
        }
        let mut outcomes = Vec::new();
        for &(gate, part) in &wanted {
            let (mut taken, mut stuck) = (state.clone(), state.clone());
            (taken.on_duty[part], stuck.is_stuck[gate]) = (Some(gate), true);
            let chance = if ready[part] { 1.0 } else { self.switch };
            outcomes.extend([(taken, chance / wanted.len() as f64), (stuck, (1.0 - chance) / wanted.len() as f64)]);
        }
        then(outcomes, |state| self.assign(state, ready))
    }

    /// All that follows from a change of the parts.
    fn settle(&self, state: State, repaired: Option<usize>) -> Outcomes {
        let is_running = std::array::from_fn(|part| state.on_duty[part].is_some() || repaired == Some(part));
        let ready = std::array::from_fn(|part| repaired == Some(part));
        let assigned = then(self.enqueue(state), |state| self.assign(state, ready));
        then(assigned, |state| self.start_parts(state, is_running))
    }

    fn start_parts(&self, mut state: State, was_running: [bool; EVENTS]) -> Outcomes {
        for gate in 0..2 {
            let held = state.on_duty.iter().filter(|&&holder| holder == Some(gate)).count();
            state.is_gate_down[gate] = state.is_stuck[gate] || held < self.needs[gate];
        }
        let [first, second] = state.is_gate_down;
        if !first || !second && self.top == "pand" {
            state.is_second_earlier = second;
        }
        let starting = Vec::from_iter((0..EVENTS).filter(|&part| state.on_duty[part].is_some() && !was_running[part]));
        if starting.is_empty() {
            return self.follow_trigger(state);
        }
        let mut outcomes = vec![(state, 1.0)];
        for part in starting {
            outcomes = then(outcomes, |state| {
                let mut failed = state.clone();
                failed.down[part] = true;
                vec![(state, self.start), (failed, 1.0 - self.start)]
            });
        }
        then(outcomes, |state| self.settle(state, None))
    }

    fn follow_trigger(&self, state: State) -> Outcomes {
        match (state.down[OUTSIDE], state.is_struck) {
            (false, Some(_)) => self.settle(State { is_struck: None, ..state }, None),
            (true, None) => {
                let mut struck = State { is_struck: Some(true), ..state.clone() };
                struck.down[3] = true;
                let drawn =
                    vec![(struck, self.dependence), (State { is_struck: Some(false), ..state }, 1.0 - self.dependence)];
                then(drawn, |state| self.settle(state, None))
            }
            _ => vec![(state, 1.0)],
        }
    }

    /// Each state that can follow, with its rate.
    fn moves(&self, state: &State) -> Outcomes {
        let failing = |events: &[usize]| {
            let mut next = state.clone();
            for &event in events {
                next.down[event] = true;
            }
            next
        };
        let mut failures = vec![(failing(&[0, 2]), self.beta * self.rates[0])];
        let mut moves = Vec::new();
        for event in (0..EVENTS).filter(|&event| event != OUTSIDE || self.fixed.is_none()) {
            let own = if event == 0 || event == 2 { 1.0 - self.beta } else { 1.0 };
            let pace = if event == OUTSIDE || state.on_duty[event].is_some() { 1.0 } else { self.dormancy };
            if !state.down[event] {
                failures.push((failing(&[event]), own * pace * self.rates[event]));
            } else if self.needs_repair(state, event) {
                let speed = match state.queue.iter().position(|&other| other == event) {
                    Some(_) if self.crew.1 == "shared" => (self.crew.0 as f64 / state.queue.len() as f64).min(1.0),
                    Some(place) => f64::from(place < self.crew.0),
                    None => 1.0,
                };
                let mut next = state.clone();
                next.down[event] = false;
                for (is_stuck, inputs) in next.is_stuck.iter_mut().zip(INPUTS) {
                    *is_stuck &= !inputs.contains(&event);
                }
                moves.extend(then(vec![(next, speed * self.repairs[event])], |next| self.settle(next, Some(event))));
            }
        }
        moves.extend(then(failures, |next| self.settle(next, None)));
        moves
    }

    pub fn chain(&self) -> Chain {
        let mut new = State::default();
        for gate in 0..2 {
            for &part in &INPUTS[gate][..self.needs[gate]] {
                new.on_duty[part] = Some(gate);
            }
        }
        let mut failed = new.clone();
        failed.down[OUTSIDE] = true;
        let chance = self.fixed.unwrap_or(0.0);
        let (mut states, mut numbers) = (Vec::new(), HashMap::new());
        let mut numbered = |outcomes: Outcomes, states: &mut Vec<State>| {
            let number = |(state, weight): (State, f64)| {
                let place = *numbers.entry(state.clone()).or_insert(states.len());
                states.extend((place == states.len()).then_some(state));
                (place, weight)
            };
            Vec::from_iter(outcomes.into_iter().map(number))
        };
        let start =
            numbered(then(vec![(new, 1.0 - chance), (failed, chance)], |state| self.settle(state, None)), &mut states);
        let mut moves = Vec::new();
        while let Some(state) = states.get(moves.len()) {
            moves.push(numbered(self.moves(state), &mut states));
        }
        Chain { start, moves, is_up: states.iter().map(|state| self.is_up(state)).collect() }
    }
}

pub struct Chain {
    start: Vec<(usize, f64)>,
    moves: Vec<Vec<(usize, f64)>>,
    is_up: Vec<bool>,
}

impl Chain {
    pub fn unavailability(&self, time: f64) -> f64 {
        self.down_at(time, &|_| true)
    }

    pub fn unreliability(&self, time: f64) -> f64 {
        self.down_at(time, &|state| self.is_up[state])
    }

    /// By uniformization, where only some states can be left.
    fn down_at(&self, time: f64, can_leave: &dyn Fn(usize) -> bool) -> f64 {
        const RATE: f64 = 20.0;
        let mut chances = vec![0.0; self.moves.len()];
        for &(state, chance) in &self.start {
            chances[state] += chance;
        }
        let (mut down, mut weight) = (0.0, (-RATE * time).exp());
        for step in 1..(3.0 * RATE * time) as u32 + 30 {
            down +=
                weight * chances.iter().zip(&self.is_up).filter(|(_, up)| !**up).map(|(chance, _)| chance).sum::<f64>();
            weight *= RATE * time / f64::from(step);
            let before = chances.clone();
            for (from, moves) in self.moves.iter().enumerate().filter(|(from, _)| can_leave(*from)) {
                for &(to, rate) in moves {
                    chances[from] -= before[from] * rate / RATE;
                    chances[to] += before[from] * rate / RATE;
                }
            }
        }
        down
    }
}
