//! The axioms for the theorems of a specification, and what keeps a theorem from being proved on them.

use crate::base::diagnostic::Problems;
use crate::base::diagnostic::wording::brief;
use crate::base::ordered::{OrderedMap, OrderedSet};
use crate::base::term::{Symbol, Term};
use crate::reason::check::Judgements;
use crate::reason::kernel::axioms::Axioms;
use crate::reason::kernel::vocabulary::Vocabulary;
use crate::reason::kernel::{self, OpKind};
use crate::reason::system::System;
use crate::translate::resolve::Narrowing;
use crate::translate::signature::Role;
use crate::translate::theory::{Claim, Claims};

pub(super) struct ProofContext<'g> {
    system: System<'g>,
    pub(super) vocabulary: Vocabulary,
    pub(super) rules: Vec<kernel::Rule>,
    /// Why the rules of a function cannot be used, to follow its name in a sentence. Callees come first.
    obstacles: OrderedMap<Symbol, String>,
    judgements: Judgements,
}

impl<'g> ProofContext<'g> {
    pub(super) fn new(claims: &'g Claims) -> ProofContext<'g> {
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
        let Axioms { vocabulary, rules, obstacles } =
            Axioms::new(&system, roots.into_iter(), |function| judgements.of(function).status());
        ProofContext { system, vocabulary, rules, obstacles, judgements }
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
        if let Some(Narrowing { variable, sort }) = &claim.narrowing {
            let [variable, sort] = [brief(variable), brief(sort)];
            return Some(format!(
                "its `:sorts` says that `{variable}` is any sort, but its terms only fit if that is `{sort}`"
            ));
        }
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
            .find_map(|&symbol| self.system.attribute_near(symbol))
            .or(function)
            .or_else(|| self.doubtful_argument(claim))
    }

    /// Some verdicts hold only for calls on values.
    fn doubtful_argument(&self, claim: &Claim) -> Option<String> {
        let ProofContext { system, vocabulary, judgements, .. } = self;
        let is_total = |symbol| {
            matches!(
                vocabulary.terms.operator(vocabulary.op(symbol)).kind,
                OpKind::Constructor | OpKind::Total
            )
        };
        let needs_values = |call: &&Term| {
            system.signature.is_call(call) && judgements.of(call.head()).status().needs_values
        };
        claim.theorem.terms().flat_map(Term::stored_subterms).filter(needs_values).find_map(
            |call| {
                let argument =
                    call.arguments().iter().find(|argument| !argument.symbols().all(is_total))?;
                Some(format!(
                    "`{}` is judged only on values, and `{}` may be stuck",
                    brief(call.head()),
                    system.brief(argument)
                ))
            },
        )
    }
}
