//! What the kernel is told of a specification: the rules of the functions that `check` finds
//! consistent and terminating, and which of those are total. All of this is trusted.

use rustc_hash::FxHashSet;

use crate::check::judge::Judgements;
use crate::diagnostic::Problems;
use crate::diagnostic::wording::brief;
use crate::kernel::{self, Kind, LARGEST_TERM, Literal};
use crate::logic::system::System;
use crate::logic::vocabulary::Vocabulary;
use crate::ordered::{OrderedMap, OrderedSet};
use crate::pattern::Action;
use crate::rule::{Clause, Condition, Guard, Rule, RuleKind, Test};
use crate::signature::{Role, VariableSorts};
use crate::stack::deep;
use crate::term::{Symbol, Term};
use crate::theory::{Claim, Claims};

/// Of one clause with alternatives.
const MOST_RULES: usize = 2_000;

pub(super) struct Ground<'g> {
    system: System<'g>,
    pub(super) vocabulary: Vocabulary,
    pub(super) rules: Vec<kernel::Rule>,
    /// Why the rules of a function cannot be used, to follow its name in a sentence. Callees come first.
    obstacles: OrderedMap<Symbol, String>,
}

impl<'g> Ground<'g> {
    pub(super) fn new(claims: &'g Claims) -> Ground<'g> {
        let system = System::new(&claims.theory);
        let symbols = claims
            .instances
            .iter()
            .flatten()
            .flat_map(|claim| claim.theorem.terms())
            .flat_map(Term::symbols);
        let roots: OrderedSet<Symbol> =
            symbols.filter(|&symbol| system.has_role(symbol, Role::Defined)).collect();
        let judgements = Judgements::new(&system, roots.iter().copied(), &mut Problems::default());
        let (mut obstacles, mut flat, mut total) =
            (OrderedMap::default(), Vec::new(), FxHashSet::default());
        for component in system.components(roots.into_iter()) {
            for &function in &component {
                match usable_rules(function, &system, &judgements) {
                    Ok(rules) => flat.extend(rules),
                    Err(obstacle) => _ = obstacles.insert(function, obstacle),
                }
            }
            let is_total = |symbol| {
                component.contains(&symbol)
                    || total.contains(&symbol)
                    || system.has_role(symbol, Role::Constructor)
            };
            let is_complete = |&function: &Symbol| {
                judgements.of(function).is_complete_outright
                    && !obstacles.contains_key(&function)
                    && system.definitions.mentions(function).all(is_total)
            };
            if component.iter().all(is_complete) {
                total.extend(component);
            }
        }
        let has_rules: FxHashSet<Symbol> = flat.iter().map(Rule::function).collect();
        let mut vocabulary = Vocabulary::new(&claims.theory.signature, |function| {
            let has_all_rules =
                has_rules.contains(&function) || system.clauses(function).is_empty();
            match () {
                () if total.contains(&function) => Kind::Total,
                () if has_all_rules
                    && !obstacles.contains_key(&function)
                    && !system.signature.operator(function).is_unspecified() =>
                {
                    Kind::Partial
                }
                () => Kind::Unknown,
            }
        });
        let rules = flat.iter().map(|rule| lower_rule(rule, &system, &mut vocabulary)).collect();
        Ground { system, vocabulary, rules, obstacles }
    }

    /// The symbols that evaluating `claim` can come upon.
    pub(super) fn reach(&self, claim: &Claim) -> OrderedSet<Symbol> {
        self.system.definitions.reach(claim.theorem.terms().flat_map(Term::symbols))
    }

    pub(super) fn is_function(&self, symbol: Symbol) -> bool {
        !self.system.has_role(symbol, Role::Constructor)
    }

    /// Why nothing can be proved of `claim`.
    pub(super) fn obstacle(&self, claim: &Claim) -> Option<String> {
        let (signature, terms, reached) =
            (self.system.signature, &self.vocabulary.terms, self.reach(claim));
        // A function inherits the doubts about those that it calls, so the first is the cause.
        let culprit = self.obstacles.iter().find(|(symbol, _)| reached.contains(*symbol));
        let function =
            culprit.map(|(symbol, why)| format!("it rests on `{}`, which {why}", brief(symbol)));
        let sorts = claim
            .variables
            .values()
            .flat_map(|&sort| terms.inner_sorts(sort.into()).into_iter().chain([sort.into()]));
        let mut symbols =
            sorts.flat_map(|sort| signature.sort(sort.into()).constructors.iter()).chain(&reached);
        symbols
            .find_map(|&symbol| {
                Some(signature.operator(symbol).maude_attribute()?.as_obstacle(symbol))
            })
            .or(function)
    }
}

fn usable_rules(
    function: Symbol,
    system: &System<'_>,
    judgements: &Judgements,
) -> Result<Vec<Rule>, String> {
    let judgement = judgements.of(function);
    for (property, verdict) in
        [("consistent", &judgement.consistent), ("terminating", &judgement.terminating)]
    {
        verdict.doubt(property).map_or(Ok(()), Err)?;
    }
    let mut rules = Vec::new();
    for clause in system.clauses(function) {
        if clause.lhs.arguments().iter().any(|pattern| system.signature.has_call(pattern)) {
            return Err("has a call within a left-hand side".to_owned());
        }
        let is_small = clause.kind == RuleKind::Ordinary
            && clause.terms().all(|term| term.size() <= LARGEST_TERM.into());
        rules.extend(
            is_small
                .then(|| flat_rules(clause))
                .flatten()
                .ok_or("denotes too many rules, or too large ones")?,
        );
    }
    Ok(rules)
}

fn flat_rules(clause: &Clause) -> Option<Vec<Rule>> {
    fn paths(guards: &[Guard], mut so_far: Vec<Vec<Condition>>) -> Option<Vec<Vec<Condition>>> {
        for guard in guards {
            match guard {
                Guard::Test(condition) => {
                    so_far.iter_mut().for_each(|path| path.push(condition.clone()))
                }
                Guard::Any(alternatives) => {
                    so_far = alternatives.iter().try_fold(Vec::new(), |mut all, guards| {
                        all.extend(deep(|| paths(guards, so_far.clone()))?);
                        (all.len() <= MOST_RULES).then_some(all)
                    })?
                }
            }
        }
        Some(so_far)
    }
    Some(
        paths(&clause.guards, vec![Vec::new()])?
            .into_iter()
            .map(|path| clause.with_conditions(path))
            .collect(),
    )
}

/// An equation that binds gets its pattern on the right, where the search expects it.
fn lower_rule(rule: &Rule, system: &System<'_>, vocabulary: &mut Vocabulary) -> kernel::Rule {
    let variables = system.signature.sorts_in_rule(rule);
    let actions = Action::all_in_rule(rule, system.signature)
        .expect("a rule that can run binds all its variables");
    let conditions = actions.into_iter().flat_map(|action| match action {
        Action::Bind { pattern, subject } => {
            literals(&Condition::equal(subject.clone(), pattern.clone()), &variables, vocabulary)
        }
        Action::Test(condition) => literals(condition, &variables, vocabulary),
    });
    kernel::Rule {
        conditions: conditions.collect(),
        call: vocabulary.lower(&rule.lhs, &variables),
        result: vocabulary.lower(&rule.rhs, &variables),
        variables: variables.into_values().map(Into::into).collect(),
    }
}

/// They all hold just if `condition` does.
pub(super) fn literals(
    condition: &Condition,
    variables: &VariableSorts,
    vocabulary: &mut Vocabulary,
) -> Vec<Literal> {
    let terms =
        Vec::from_iter(condition.terms().iter().map(|term| vocabulary.lower(term, variables)));
    let defined = terms.iter().copied().map(Literal::defined);
    match condition.test() {
        Test::Defined(_) => defined.collect(),
        Test::Equal(_) => vec![Literal::equal(terms[0], terms[1])],
        Test::Unequal(_) => defined.chain([!Literal::equal(terms[0], terms[1])]).collect(),
    }
}
