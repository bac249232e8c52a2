//! Puts the clauses of a theory, and conditions on its terms, to narrowing.

use std::rc::Rc;

use super::narrowing::{CompiledObjective, Program};
use super::statement::{Builtin, Definition, Equation, Gap, Objective, Precedence, Property};
use crate::base::ordered::OrderedSet;
use crate::base::rule::{Clause, Condition, Guard, RuleKind};
use crate::base::term::{Symbol, Term};
use crate::eval::Evaluator;
use crate::reason::kernel::{Op, Sort, Vocabulary};
use crate::translate::pattern::Action;
use crate::translate::signature::{Role, Signature, VariableSorts};
use crate::translate::syntax::tree::{Connective, Polarity};
use crate::translate::theory::{Claim, Definitions, Formula};

/// Conditions are not lowered if they nest more deeply, or have more parts, than this.
const DEEPEST: usize = 200;
const MOST_PARTS: usize = 50_000;
/// Nor is a term that has more symbols, counted as a tree.
const LARGEST_TERM: u64 = 100_000;

/// Asks for values of the `variables` that meet the `hypotheses`, but not the `conclusion`.
#[derive(Clone)]
pub(crate) struct Implication {
    pub(crate) variables: VariableSorts,
    pub(crate) hypotheses: Vec<Formula>,
    pub(crate) conclusion: Formula,
}

/// Lowers one implication, and the functions that it reaches. A method gives `None` for what
/// narrowing cannot work with.
pub(super) struct Lowering<'l> {
    signature: &'l Signature,
    definitions: &'l Definitions,
    evaluator: &'l Evaluator<'l>,
    vocabulary: Vocabulary,
    /// The symbols of the conditions that have been lowered.
    mentioned: OrderedSet<Symbol>,
    parts_left: usize,
}

impl Implication {
    /// Asks for a counterexample to `claim`.
    pub(crate) fn of(Claim { variables, theorem, .. }: &Claim) -> Implication {
        Implication {
            variables: variables.clone(),
            hypotheses: theorem.hypotheses.clone(),
            conclusion: theorem.conclusion.clone(),
        }
    }

    pub(super) fn terms(&self) -> impl Iterator<Item = &Term> {
        let formulas = self.hypotheses.iter().chain([&self.conclusion]);
        formulas.flat_map(Formula::atoms).flat_map(Condition::terms)
    }
}

impl<'l> Lowering<'l> {
    pub(super) fn new(
        signature: &'l Signature,
        definitions: &'l Definitions,
        evaluator: &'l Evaluator<'l>,
        vocabulary: Vocabulary,
    ) -> Lowering<'l> {
        let mentioned = OrderedSet::default();
        Lowering {
            signature,
            definitions,
            evaluator,
            vocabulary,
            mentioned,
            parts_left: MOST_PARTS,
        }
    }

    pub(super) fn implication(mut self, implication: &Implication) -> Option<CompiledObjective> {
        let Implication { variables, hypotheses, conclusion } = implication;
        let mut lower = |formula, polarity| self.formula(formula, polarity, variables, 0);
        let hypotheses = hypotheses.iter().map(|hypothesis| lower(hypothesis, Polarity::Positive));
        let objective = Objective {
            variables: variables.values().copied().map(Sort::from).collect(),
            hypotheses: Property::All(hypotheses.collect::<Option<_>>()?),
            target: lower(conclusion, Polarity::Positive)?.denied(),
            shortcut: lower(conclusion, Polarity::Negative)?,
        };
        self.compiled(objective)
    }

    fn compiled(mut self, objective: Objective) -> Option<CompiledObjective> {
        let signature = self.signature;
        let constructors = signature.sorts.iter().flat_map(|sort| sort.constructors.iter());
        let is_plain = |&name: &Symbol| {
            signature.is_free(name) && !self.evaluator.is_modulo(&Term::constant(name))
        };
        if !constructors.into_iter().all(is_plain) {
            return None;
        }
        let mut definitions = Vec::new();
        for symbol in self.definitions.reach(self.mentioned.iter().copied()) {
            let operator = signature.operator(symbol);
            if operator.maude_attribute().is_some() {
                return None;
            }
            // A function that cannot be lowered is left out, and a path that calls it goes to the
            // evaluator.
            if operator.role == Role::Defined {
                definitions.extend(self.definition(symbol));
            }
        }
        let terms = self.vocabulary.terms();
        Some(CompiledObjective::new(Rc::new(Program::new(&definitions, terms)), objective, terms))
    }

    fn definition(&mut self, function: Symbol) -> Option<Definition> {
        let operator = self.signature.operator(function);
        let clauses = self.definitions.clauses(function);
        let builtin = match self.evaluator.operation(function) {
            Some(operation) if operation.is_predicate() => {
                Some(Builtin { operation, truths: Some(self.truths()) })
            }
            operation => operation.map(|operation| Builtin { operation, truths: None }),
        };
        Some(Definition {
            function: self.vocabulary.op(function),
            equations: clauses.iter().map(|clause| self.equation(clause)).collect::<Option<_>>()?,
            gap: if operator.is_unspecified() { Gap::Unspecified } else { Gap::Stuck },
            builtin,
        })
    }

    fn truths(&self) -> [Op; 2] {
        ["false", "true"].map(|name| self.vocabulary.op(Symbol::new(name)))
    }

    fn equation(&mut self, clause: &Clause) -> Option<Equation> {
        // Such a pattern matches only a stuck call, and narrowing does not keep those.
        let has_call =
            clause.lhs.arguments().iter().any(|pattern| self.signature.has_call(pattern));
        if has_call || clause.terms().any(|term| term.size() > LARGEST_TERM) {
            return None;
        }
        let variables = self.signature.sorts_in_clause(clause);
        let mut actions = Action::all_in_clause(clause, self.signature).ok()?.into_iter();
        Some(Equation {
            call: self.vocabulary.lower(&clause.lhs, &variables),
            conditions: self.guards(&clause.guards, &mut actions, &variables, 0)?,
            result: self.vocabulary.lower(&clause.rhs, &variables),
            precedence: match clause.kind {
                RuleKind::Otherwise => Precedence::Otherwise,
                _ => Precedence::Ordinary,
            },
        })
    }

    /// `actions` has one for each condition of the `guards`, from left to right.
    fn guards<'c>(
        &mut self,
        guards: &[Guard],
        actions: &mut dyn Iterator<Item = Action<'c>>,
        variables: &VariableSorts,
        depth: usize,
    ) -> Option<Vec<Property>> {
        let mut parts = Vec::new();
        for guard in guards {
            parts.push(match guard {
                Guard::Test(_) => match actions.next()? {
                    Action::Test(condition) => self.condition(condition, variables),
                    Action::Bind { pattern, subject } => self
                        .condition(&Condition::equal(subject.clone(), pattern.clone()), variables),
                },
                Guard::Any(_) if depth == DEEPEST => return None,
                Guard::Any(alternatives) => {
                    let lower = |inner: &Vec<Guard>| {
                        self.guards(inner, actions, variables, depth + 1).map(Property::All)
                    };
                    Property::Any(alternatives.iter().map(lower).collect::<Option<_>>()?)
                }
            });
        }
        Some(parts)
    }

    fn condition(&mut self, condition: &Condition, variables: &VariableSorts) -> Property {
        Property::all_of(self.vocabulary.lower_condition(condition, variables))
    }

    /// Says that `formula` holds, or its negation in the sense of the language.
    fn formula(
        &mut self,
        formula: &Formula,
        polarity: Polarity,
        variables: &VariableSorts,
        depth: usize,
    ) -> Option<Property> {
        self.parts_left = self.parts_left.checked_sub(1).filter(|_| depth < DEEPEST)?;
        let (connective, operands) = match formula {
            Formula::Atom(atom) => return self.atom(atom, polarity, variables),
            Formula::Not(operand) => {
                return self.formula(operand, polarity.flipped(), variables, depth + 1);
            }
            Formula::Junction(connective, operands) => {
                (polarity.choose(*connective, connective.dual()), operands)
            }
        };
        let mut parts = Vec::new();
        for (place, operand) in operands.iter().enumerate() {
            // An alternative of `or*` counts only if the negations of the earlier ones hold.
            let earlier = if connective == Connective::OrStar { &operands[..place] } else { &[] };
            let mut needed = Vec::new();
            for earlier in earlier {
                needed.push(self.formula(earlier, polarity.flipped(), variables, depth + 1)?);
            }
            needed.push(self.formula(operand, polarity, variables, depth + 1)?);
            parts.push(Property::All(needed));
        }
        Some(match connective {
            Connective::And | Connective::AndStar => Property::All(parts),
            Connective::Or | Connective::OrStar => Property::Any(parts),
        })
    }

    fn atom(
        &mut self,
        atom: &Condition,
        polarity: Polarity,
        variables: &VariableSorts,
    ) -> Option<Property> {
        if atom.terms().iter().any(|term| term.size() > LARGEST_TERM) {
            return None;
        }
        self.mentioned.extend(atom.terms().iter().flat_map(Term::symbols));
        Some(match polarity.choose(Some(atom.clone()), atom.negated()) {
            Some(condition) => self.condition(&condition, variables),
            // The language cannot negate a `def`, but a search can look for a stuck term.
            None => self.condition(atom, variables).denied(),
        })
    }
}
