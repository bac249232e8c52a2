//! Turns a clause, or the term to evaluate, into the form that the interpreter runs.

use std::cmp::Reverse;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::operators::{OperatorForm, Operators};
use super::rules::{
    Check, CompiledRule, DeepList, Expr, Need, OperandPattern, Pattern, PatternTerm, SearchKey,
    Variable,
};
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::rule::{Clause, Condition, Guard, RuleKind, Test};
use crate::base::stack::deep;
use crate::base::term::{Symbol, Term};
use crate::eval::heap::Tag;
use crate::eval::program::{Program, Tags};
use crate::translate::pattern::Action;

/// Compiles one clause or one term.
pub(super) struct RuleCompiler<'c> {
    program: &'c Program,
    operators: &'c Operators,
    pub(super) tags: Tags,
    /// The variables and the shared terms, in the order of their slots.
    slots: OrderedSet<Term>,
    /// The variables that are bound before the condition that is being compiled.
    bound: OrderedSet<Symbol>,
    /// How often each term occurs. The subterms of a repeated term count only for its first
    /// occurrence.
    uses: FxHashMap<Term, usize>,
    needs: FxHashMap<Symbol, Need>,
    memberships: Vec<Membership>,
    /// The shared terms that have been compiled.
    shared: FxHashMap<Term, Expr>,
}

/// A condition of the clause asks that `variable` is a member of `sort`.
struct Membership {
    variable: Symbol,
    sort: Symbol,
}

impl<'c> RuleCompiler<'c> {
    pub(super) fn new(program: &'c Program, operators: &'c Operators) -> RuleCompiler<'c> {
        RuleCompiler {
            program,
            operators,
            tags: program.tags.clone(),
            slots: OrderedSet::default(),
            bound: OrderedSet::default(),
            uses: FxHashMap::default(),
            needs: FxHashMap::default(),
            memberships: Vec::new(),
            shared: FxHashMap::default(),
        }
    }

    /// Compiles a ground term, and gives the number of slots that it needs.
    pub(super) fn term(&mut self, term: &Term) -> (Expr, usize) {
        // Bags are sorted by tag. So the tags of the constants that only this term has must not
        // depend on where it has them.
        let mut symbols = Vec::from_iter(OrderedSet::from_iter(term.symbols()));
        symbols.sort_by_key(|symbol| (symbol.as_str().len(), *symbol));
        for symbol in symbols {
            self.tags.of(symbol);
        }
        self.count_uses(term);
        let expr = self.expr(term);
        (expr, self.slots.len())
    }

    pub(super) fn rule(mut self, clause: &Clause) -> CompiledRule {
        for term in clause.conditions().flat_map(Condition::terms) {
            self.count_uses(term);
        }
        self.count_uses(&clause.rhs);
        self.note_needs(clause);
        self.note_memberships(clause);

        let owner = self.tags.of(clause.function());
        let pattern = self.pattern(&clause.lhs);
        let extension = self.extension(owner);
        self.bound.extend(clause.lhs.variables());
        let checks = self.checks(&clause.guards);
        let result = self.expr(&clause.rhs);
        CompiledRule {
            pattern,
            checks,
            result,
            slots: self.slots.len(),
            extension,
            owner,
            is_default: clause.kind == RuleKind::Otherwise,
            clause: clause.clone(),
        }
    }

    fn count_uses(&mut self, term: &Term) {
        let mut pending = vec![term];
        while let Some(subterm) = pending.pop() {
            let uses = self.uses.entry(subterm.clone()).or_default();
            *uses += 1;
            if *uses == 1 {
                pending.extend(subterm.stored_arguments());
            }
        }
    }

    /// Works out when each variable of `clause` is first needed. The uses must have been counted.
    fn note_needs(&mut self, clause: &Clause) {
        // A variable that the left-hand side repeats is compared while matching.
        for name in clause.lhs.variables() {
            self.needs.entry(name).and_modify(|need| *need = Need::AtOnce).or_insert(Need::Never);
        }
        for variable in self.uses.keys().filter(|term| term.is_variable()) {
            if let Some(need @ Need::Never) = self.needs.get_mut(&variable.head()) {
                *need = Need::InResult;
            }
        }
        for name in clause.conditions().flat_map(Condition::terms).flat_map(Term::variables) {
            self.needs.insert(name, Need::AtOnce);
        }
    }

    fn note_memberships(&mut self, clause: &Clause) {
        for guard in clause.guards.iter() {
            if let Some(equation) = guard.as_equation()
                && let Some((term, sort)) = self.program.signature.subsorts.membership(equation)
                && term.is_variable()
            {
                self.memberships.push(Membership { variable: term.head(), sort });
            }
        }
    }

    /// The two variables for the operands that a rule leaves over, if its `owner` is associative.
    fn extension(&mut self, owner: Tag) -> Option<[Variable; 2]> {
        if !matches!(self.operators.get(owner).form, OperatorForm::Sequence | OperatorForm::Bag) {
            return None;
        }
        Some([0, 1].map(|side| {
            let slot = self.slot(&Term::constant(Symbol::internal(side)));
            Variable { slot, need: Need::InResult }
        }))
    }

    fn slot(&mut self, term: &Term) -> usize {
        self.slots.insert_full(term.clone()).0
    }

    fn checks(&mut self, guards: &[Guard]) -> DeepList<Check> {
        let mut checks = Vec::new();
        for guard in guards {
            let check = match guard {
                Guard::Any(alternatives) => {
                    Check::Any(alternatives.iter().map(|guards| self.checks(guards)).collect())
                }
                Guard::Test(condition) => self.check(condition, &mut checks),
            };
            checks.push(check);
        }
        checks.into()
    }

    /// Compiles `condition`. Any checks that must come first are added to `before`.
    fn check(&mut self, condition: &Condition, before: &mut Vec<Check>) -> Check {
        let is_bound = |variable: &Term| self.bound.contains(&variable.head());
        if let Ok(Action::Bind { pattern, subject }) =
            Action::of(condition, is_bound, &self.program.signature)
        {
            self.bound.extend(pattern.variables());
            let pattern = self.without_calls(pattern, before);
            return Check::Bind(self.pattern(&pattern), self.expr(subject));
        }
        match condition.test() {
            Test::Equal(sides) => Check::Equal(sides.each_ref().map(|side| self.expr(side))),
            Test::Unequal(sides) => Check::Unequal(sides.each_ref().map(|side| self.expr(side))),
            Test::Defined(term) => Check::Defined(self.expr(term)),
        }
    }

    /// `pattern` with a new variable for each call in it. A check that is added to `before` binds
    /// that variable to the normal form of the call.
    fn without_calls(&mut self, pattern: &Term, before: &mut Vec<Check>) -> Term {
        pattern.replaced(&mut |subterm| {
            if !self.program.signature.is_call(subterm) {
                return None;
            }
            let variable = Term::variable(Symbol::internal(self.slots.len()));
            before.push(Check::Bind(self.pattern(&variable), self.expr(subterm)));
            Some(variable)
        })
    }

    /// Compiles a term to be evaluated. One that occurs more than once gets a slot, unless it is a
    /// lone constructor.
    fn expr(&mut self, term: &Term) -> Expr {
        if term.is_variable() {
            return Expr::Variable(self.slot(term));
        }
        if let Some(numeral) = term.as_numeral() {
            return Expr::Number(self.tags.of(term.head()), numeral.value.clone());
        }
        if let Some(shared) = self.shared.get(term) {
            return shared.clone();
        }
        let tag = self.tags.of(term.head());
        let arguments = term.arguments().iter().map(|argument| self.expr(argument)).collect();
        let expr = Expr::Apply(tag, Arc::new(arguments));
        let is_repeated = self.uses.get(term).is_some_and(|&uses| uses > 1);
        let takes_work = !term.arguments().is_empty() || self.program.signature.is_call(term);
        if !(is_repeated && takes_work) {
            return expr;
        }
        let shared = Expr::Shared(self.slot(term), Arc::new(expr));
        self.shared.insert(term.clone(), shared.clone());
        shared
    }

    /// Compiles a pattern, by the form of the operator at its top.
    fn pattern(&mut self, term: &Term) -> Pattern {
        if term.is_variable() {
            let need = self.needs.get(&term.head()).copied().unwrap_or(Need::AtOnce);
            return Pattern::Variable(Variable { slot: self.slot(term), need });
        }
        if term.stored_arguments().is_empty() {
            return Pattern::Exactly(self.expr(term));
        }
        let tag = self.tags.of(term.head());
        deep(|| match self.operators.get(tag).form {
            OperatorForm::Successor => Pattern::Successor(tag, self.argument_patterns(term).into()),
            OperatorForm::Pair { .. } => Pattern::Pair(tag, self.argument_patterns(term).into()),
            OperatorForm::Sequence => self.sequence_pattern(tag, term),
            OperatorForm::Bag => self.bag_pattern(tag, term),
            OperatorForm::Free | OperatorForm::Zero(_) => self.free_pattern(tag, term),
        })
    }

    fn argument_patterns(&mut self, term: &Term) -> Vec<Pattern> {
        term.arguments().iter().map(|argument| self.pattern(argument)).collect()
    }

    /// The deterministic arguments go first, since they bind variables or fail with no search.
    fn free_pattern(&mut self, tag: Tag, term: &Term) -> Pattern {
        let mut arguments: Vec<(usize, Pattern)> =
            self.argument_patterns(term).into_iter().enumerate().collect();
        arguments.sort_by_cached_key(|(_, pattern)| !pattern.is_deterministic());
        let is_deterministic = arguments.iter().all(|(_, pattern)| pattern.is_deterministic());
        Pattern::Free { tag, arguments: arguments.into(), is_deterministic }
    }

    fn sequence_pattern(&mut self, tag: Tag, term: &Term) -> Pattern {
        let mut operands = Vec::new();
        for operand in self.flattened(term) {
            operands.push(self.operand_pattern(operand, 1, term.head()));
        }
        Pattern::Sequence(tag, operands.into())
    }

    /// Equal operands are merged, and those that leave the fewest choices go first.
    fn bag_pattern(&mut self, tag: Tag, term: &Term) -> Pattern {
        let mut counts = OrderedMap::<&Term, u64>::default();
        for operand in self.flattened(term) {
            *counts.entry(operand).or_default() += 1;
        }
        let mut operands = Vec::new();
        for (operand, times) in counts {
            operands.push(self.operand_pattern(operand, times, term.head()));
        }
        operands.sort_by_key(|operand| {
            let is_variable = matches!(operand.pattern, Pattern::Variable(_));
            (!operand.is_single, is_variable, Reverse(operand.times))
        });
        Pattern::Bag(tag, operands.into())
    }

    /// The operands of `term`, whose operator is associative, from left to right and without its
    /// identity.
    fn flattened<'t>(&mut self, term: &'t Term) -> Vec<&'t Term> {
        let identity = self.operators.get(self.tags.of(term.head())).identity;
        let mut pending = vec![term];
        let mut operands = Vec::new();
        while let Some(subterm) = pending.pop() {
            if !subterm.is_variable() && subterm.head() == term.head() {
                pending.extend(subterm.arguments().iter().rev());
            } else if subterm.is_variable() || Some(self.tags.of(subterm.head())) != identity {
                operands.push(subterm);
            }
        }
        operands
    }

    /// Compiles `term`, which stands so many `times` among the operands of `owner`.
    fn operand_pattern(&mut self, term: &Term, times: u64, owner: Symbol) -> OperandPattern {
        let pattern = self.pattern(term);
        let is_single = self.takes_one_element(term, owner);
        let key = match pattern {
            Pattern::Free { tag, .. } => {
                Some(SearchKey { tag, first_argument: self.pattern_term(&term.arguments()[0]) })
            }
            _ => None,
        };
        OperandPattern { term: self.pattern_term(term), pattern, times, is_single, key }
    }

    /// Whether `operand` can match only a single operand of `owner`. A variable can match several
    /// or none, unless a condition keeps it to a sort that has neither `owner` nor its identity.
    /// Any other pattern can do so only if its own operator can vanish by an identity.
    fn takes_one_element(&mut self, operand: &Term, owner: Symbol) -> bool {
        if !operand.is_variable() {
            return self.operators.get(self.tags.of(operand.head())).identity.is_none();
        }
        let identity = self.operators.get(self.tags.of(owner)).identity;
        let identity = identity.map(|tag| self.tags.symbol(tag));
        let subsorts = &self.program.signature.subsorts;
        self.memberships.iter().any(|&Membership { variable, sort }| {
            variable == operand.head()
                && !subsorts.may_have(sort, owner)
                && identity.is_none_or(|identity| !subsorts.may_have(sort, identity))
        })
    }

    fn pattern_term(&mut self, term: &Term) -> PatternTerm {
        PatternTerm {
            expr: self.expr(term),
            slots: term.variables().map(|name| self.slot(&Term::variable(name))).collect(),
        }
    }
}
