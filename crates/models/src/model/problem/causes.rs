//! Expands common-cause groups. Each cause becomes a component that all its victims need.
//!
//! The members are alike, but their proof tests may be staggered. The first test of any victim then finds a cause.

use indexmap::IndexMap;
use itertools::Itertools;
use rustc_hash::FxHashMap;

use super::builder::{Builder, Scope};
use super::lives::default_law;
use super::victims::Victims;
use super::{CommonEvent, Group, Input, Share};
use crate::algebra::Expr;
use crate::algebra::symbolic::name::{is_symbol, unique};
use crate::error::{Error, Result, bail, shorten};
use crate::model::law::Shares;
use crate::model::{CommonCause, DefaultRepair, Law, Life, Model};

/// The components of a group, which must be among those that can fail.
fn members(model: &Model, group: &CommonCause, failing: &[usize]) -> Result<Vec<usize>> {
    let class = |&component: &usize| &model.classes[model.components[component].class].symbol;
    let name = |&component: &usize| &model.components[component].name;
    let members: Vec<usize> = if let [symbol] = &group.members[..] {
        let members = Vec::from_iter(failing.iter().copied().filter(|component| class(component) == symbol));
        match members[..] {
            [] => return Err(Error::unknown("class that can fail", symbol, failing.iter().map(class).unique())),
            [_] => {
                return Err(Error::input(format!(
                    "the class `{symbol}` has only one member, so there is nothing to share"
                ))
                .advise("name the components of the group, as in a+b=beta(0.1)"));
            }
            _ => members,
        }
    } else {
        let numbers: FxHashMap<&String, usize> =
            failing.iter().map(|component| (name(component), *component)).collect();
        let unknown = |member: &String| Error::unknown("component that can fail", member, failing.iter().map(name));
        group
            .members
            .iter()
            .map(|member| numbers.get(member).copied().ok_or_else(|| unknown(member)))
            .collect::<Result<_>>()?
    };
    Ok(members)
}

fn law_of(input: &Input) -> Option<&Law> {
    if let Input::Symbol(_, law) = input { Some(law) } else { None }
}

impl Builder<'_> {
    /// Expands the model's groups and those that are `asked` for.
    pub(super) fn expand_causes(
        &mut self,
        scope: &mut Scope,
        asked: &[CommonCause],
        failing: &[usize],
    ) -> Result<Victims> {
        let model = scope.model;
        let own = model.causes.iter().filter(|own| asked.iter().all(|other| other.members != own.members));
        let mut groups = Vec::new();
        for group in own.chain(asked) {
            let expand = |members: Vec<usize>| self.expand(scope, group, members);
            let place = || format!("the common cause {}", shorten(&group.to_string()));
            groups.push(members(model, group, failing).and_then(expand).map_err(|error| error.within(place()))?);
            self.coupling.causes.push(group.to_string());
            self.note_fractions(group.factors.iter().map(|factor| ("a common-cause factor", factor)));
        }
        let victims = groups.iter().flat_map(|group| &group.causes).map(|cause| cause.victims.clone()).collect();
        // The outermost model comes first.
        self.coupling.groups.get_or_insert(groups.into());
        Ok(victims)
    }

    /// The inputs whose failures the group shares out: one for each schedule of tests, and the place of each member's.
    /// Members of several classes must be alike, and go by the first.
    fn wholes(&mut self, scope: &Scope, members: &[usize]) -> Result<(Vec<Input>, Vec<usize>)> {
        let repair = self.options.default_repair;
        let class = |member: usize| scope.model.components[member].class;
        let (mut wholes, mut places) = (Vec::<Input>::new(), FxHashMap::default());
        let (symbol, mut retired) = (&scope.class(members[0]).symbol, Vec::new());
        for &member in members.iter().unique_by(|&&member| class(member)) {
            let (own, input) = (&scope.class(member).symbol, self.class_input(scope, member, repair)?);
            if matches!(scope.class(member).life, Life::Model(_)) && self.asked_law(own).is_none() {
                bail!("`{}` is a model of its own, and has no failure rate to share", scope.name(member));
            }
            let follows_law = !self.defaults.has(symbol) && !self.defaults.has(own);
            let is_alike = |whole: &Input| match (whole, &input) {
                (Input::Symbol(_, law), Input::Symbol(_, other)) if follows_law => law == other,
                (Input::Symbol(..), Input::Symbol(..)) => self.defaults.get(own) == self.defaults.get(symbol),
                (whole, other) => whole == other,
            };
            let is_staggered = |first: &Input| {
                law_of(first).zip(law_of(&input)).is_some_and(|(law, other)| law.is_staggered_from(other))
            };
            if let Some(place) = wholes.iter().position(is_alike) {
                places.insert(class(member), place);
                retired.extend(scope.model.tree.is_some().then_some(own));
            } else if wholes.first().is_none_or(|first| follows_law && is_staggered(first)) {
                places.insert(class(member), wholes.len());
                wholes.push(input);
            } else {
                let [one, other] = [members[0], member].map(|member| scope.name(member));
                return Err(Error::input(format!("`{one}` and `{other}` have different laws or probabilities"))
                    .advise("the members of a group must be alike, but for the times of their proof tests"));
            }
        }
        // A value for the symbol of such an event would go unseen, unless it is no longer known.
        let used = Vec::from_iter(self.defaults.iter().flat_map(|(_, value)| value.symbols()));
        self.defaults.retain(|name| retired.iter().all(|own| *own != name) || used.iter().any(|own| own == name));
        Ok((wholes, members.iter().map(|&member| places[&class(member)]).collect()))
    }

    fn expand(&mut self, scope: &mut Scope, group: &CommonCause, members: Vec<usize>) -> Result<Group> {
        let (wholes, schedules) = self.wholes(scope, &members)?;
        if let Some((key, _)) = group.named_factors().next()
            && law_of(&wholes[0]).and_then(Law::channel).is_none()
        {
            return Err(Error::input(format!(
                "`{}` is no channel, so it has no {key} failures",
                scope.name(members[0])
            ))
            .advise(format!("leave out `{key}`, or give the members the law channel(…)")));
        }
        let stem =
            Some(scope.class(members[0]).symbol.clone()).filter(|symbol| is_symbol(symbol)).unwrap_or("p".to_owned());
        let (events, mut inputs, mut causes) = (group.events(members.len())?, IndexMap::new(), Vec::new());
        let has_sizes = events.iter().map(|(set, _)| set.len()).unique().count() > 2;
        for (set, shares) in events {
            let tests = Vec::from_iter(set.iter().map(|&place| schedules[place]).sorted().dedup());
            let set = Vec::from_iter(set.into_iter().map(|place| members[place]));
            if scope.own_shares.contains_key(&set[0]) && set.len() == 1 {
                bail!("`{}` stands in a group already", scope.name(set[0]));
            }
            let base = match &wholes[tests[0]] {
                // Under `each`, a member has a symbol of its own to take its share of.
                _ if set.len() == 1 && scope.each => self.input_of(scope, set[0], self.options.default_repair)?,
                Input::Symbol(symbol, law) if set.len() > 1 => {
                    let others = Vec::from_iter(tests[1..].iter().filter_map(|&other| law_of(&wholes[other])));
                    Input::Symbol(symbol.clone(), law.of_cause(&others))
                }
                whole => whole.clone(),
            };
            let symbol = if let Input::Symbol(symbol, _) = &base { symbol.clone() } else { stem.clone() };
            let key = (set.len(), symbol, tests);
            if !inputs.contains_key(&key) {
                let suffix = match set.len() {
                    1 => "own".to_owned(),
                    size if has_sizes => format!("ccf{size}"),
                    _ => "ccf".to_owned(),
                };
                inputs.insert(key.clone(), self.share(scope, &base, &shares, &format!("{}_{suffix}", key.1))?);
            }
            if let [only] = set[..] {
                scope.own_shares.insert(only, inputs[&key].clone());
            } else {
                let whom = match &group.members[..] {
                    [class] if set.len() == members.len() => class.clone(),
                    _ => set.iter().map(|&member| scope.name(member)).join("+"),
                };
                let name = unique(&format!("ccf[{whom}]"), |name| scope.taken.insert(name.to_owned()));
                scope.causes.push((name.clone(), inputs[&key].clone()));
                causes.push(CommonEvent { name, victims: set });
            }
        }
        Ok(Group { written: group.clone(), members, wholes, schedules, causes })
    }

    /// The input that has these shares of another's failure rates, or of its fixed failure probability.
    fn share(&mut self, scope: &mut Scope, whole: &Input, shares: &Shares, wanted: &str) -> Result<Input> {
        let share = &shares.undetected;
        let of_reliability = |up: Expr| (share * up.complement()).complement();
        let unused_law = |symbol: &str| default_law(&format!("lambda_{symbol}"), DefaultRepair::Never);
        let (class, law) = match whole {
            Input::Symbol(class, law) => (class, law),
            Input::Fixed(up) => {
                let up = of_reliability(up.clone().into());
                if let Some(up) = up.as_rational() {
                    return Ok(Input::Fixed(up.clone()));
                }
                let symbol = self.fresh_symbol(scope, wanted);
                self.defaults.set(&symbol, up)?;
                return Ok(Input::Symbol(symbol.clone(), unused_law(&symbol)));
            }
        };
        let has_value = self.defaults.has(class) || self.options.values.has(class);
        let Some(law) = law.with_shares(shares).or_else(|| has_value.then(|| unused_law(class))) else {
            return Err(Error::input(format!("`{class}` follows {law}, which has no failure rate to share out"))
                .advise("a group takes fixed probabilities, exp and weibull laws, repairable ones that start up, tested ones and channels"));
        };
        let (symbol, whole) = (self.fresh_symbol(scope, wanted), Expr::symbol(class));
        let value = if scope.model.tree.is_some() { share * whole } else { of_reliability(whole) };
        self.coupling.shares.push(Share { symbol: symbol.clone(), class: class.clone(), value });
        Ok(Input::Symbol(symbol, law))
    }
}
