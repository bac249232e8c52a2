//! `(theorem NAME [(HYPOTHESIS ...)] CONCLUSION [:sorts ((VARIABLE SORT) ...)] [:decreases (TERM ...)] [:proof PROOF])`

use rustc_hash::FxHashMap;

use super::{CompoundForm, Parser};
use crate::base::diagnostic::Problem;
use crate::base::diagnostic::wording::{brief, nearest};
use crate::translate::syntax::proof::Proof;
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{
    AtomKind, Condition, Expr, MatchOperator, SortedVariable, Theorem,
};

const EXAMPLE: &str = "(theorem NAME CONCLUSION)` or `(theorem NAME (HYPOTHESIS ...) CONCLUSION)";
const OPTIONS: [&str; 3] = [":sorts", ":decreases", ":proof"];

/// The help for a match or a `let` in a conclusion.
pub(in crate::translate::syntax) const AS_HYPOTHESIS: &str =
    "a match or a `let` goes among the hypotheses of a theorem: `((@ x (s u)))`";

/// What follows the conclusion.
#[derive(Default)]
struct Options<'a> {
    sorts: Vec<SortedVariable<'a>>,
    measure: &'a [Expr<'a>],
    proof: Option<Proof<'a>>,
}

impl<'a> Parser<'a, '_> {
    pub(super) fn theorem(&mut self, form: CompoundForm<'_>) -> Option<Theorem<'a>> {
        let errors_before = self.problems.error_count();
        let (parts, options) = form.operands.split_at(start_of_options(form.operands));
        let (name, hypotheses, conclusion) = match parts {
            [name, conclusion] if name.as_name().is_some() => (name, None, conclusion),
            [name, hypotheses, conclusion]
                if name.as_name().is_some() && hypotheses.as_attribute().is_none() =>
            {
                (name, Some(hypotheses), conclusion)
            }
            _ => return self.malformed(form, EXAMPLE),
        };
        let statement = self.statement(name, hypotheses, conclusion);
        let Options { sorts, measure, proof } = self.options(options);
        // These would otherwise count to the next macro-rule.
        self.negations.clear();
        if self.problems.error_count() > errors_before {
            return None;
        }
        Some(Theorem { sorts, measure, proof, ..statement? })
    }

    fn statement(
        &mut self,
        name: &Sexp<'_>,
        hypotheses: Option<&Sexp<'_>>,
        conclusion: &Sexp<'_>,
    ) -> Option<Theorem<'a>> {
        let name = self.name(name);
        self.branchings = Some(Vec::new());
        let hypotheses = hypotheses.map_or(&[][..], |list| self.condition_list(list, None));
        let conclusion = self.lone_condition(conclusion);
        let branchings = self.branchings.take().expect("nothing else takes them");
        let branchings = self.arena.alloc_slice_copy(&branchings);
        let theorem = Theorem { branchings, ..Theorem::new(name?, hypotheses, conclusion?) };
        theorem.for_each_atom(&mut |atom| {
            if let AtomKind::Match { operator: MatchOperator::AtAt, .. } = atom.kind {
                let problem = Problem::syntax(atom.span, "the statement of a theorem has no `@@`");
                self.problems.push(problem.help("write `@`, with new names in the pattern"));
            }
        });
        self.refuse_bindings(theorem.conclusion, AS_HYPOTHESIS);
        Some(theorem)
    }

    fn options(&mut self, items: &[Sexp<'_>]) -> Options<'a> {
        let mut options = Options::default();
        let mut places = FxHashMap::default();
        for pair in items.chunks(2) {
            let (word, value) = (&pair[0], pair.get(1));
            let Some(option) = OPTIONS.into_iter().find(|option| word.is_word(option)) else {
                // Past this, words and values may no longer alternate.
                self.problems.push(not_an_option(word));
                break;
            };
            if let Some(earlier) = places.insert(option, word.span) {
                let problem =
                    Problem::syntax(word.span, format!("this theorem has `{option}` twice"));
                self.problems.push(problem.also(earlier, "the first time"));
            }
            match (option, value) {
                (":decreases", _) => options.measure = self.measure(word, value),
                (":sorts", Some(list)) => {
                    options.sorts = self.sorted_variables(list).unwrap_or_default()
                }
                (_, Some(proof)) => options.proof = self.proof(proof),
                (_, None) => {
                    self.problems
                        .push(Problem::syntax(word.span, format!("nothing follows `{option}`")));
                }
            }
        }
        options
    }

    /// In a claim every variable is universal, so there is nothing to bind. `help` says where one can be bound.
    pub(in crate::translate::syntax) fn refuse_bindings(
        &mut self,
        condition: Condition<'a>,
        help: &str,
    ) {
        condition.for_each_atom(&mut |atom| {
            if atom.kind.is_match_or_let() {
                let message =
                    "a claim is made of `=`, `#`, `def`, predicates, `not`, `and` and `or`";
                self.problems.push(Problem::syntax(atom.span, message).help(help));
            }
        });
    }

    fn sorted_variables(&mut self, list: &Sexp<'_>) -> Option<Vec<SortedVariable<'a>>> {
        let malformed = |place: &Sexp<'_>| {
            Problem::syntax(place.span, "`:sorts` needs a list of variables with their sorts")
                .help("write it like `:sorts ((x Nat) (l (List Nat)))`")
        };
        let Some(items) = list.as_list() else { return self.reject(malformed(list)) };
        let sorted = |item: &Sexp<'_>| match item.as_list() {
            Some([name, sort]) => Some(SortedVariable {
                variable: self.arena.alloc(Expr::bare(self.name(name)?)),
                sort: self.sort_term(sort)?,
            }),
            _ => self.reject(malformed(item)),
        };
        items.iter().map(sorted).collect()
    }
}

/// The index of the first option among the operands of a theorem, or else their number.
fn start_of_options(operands: &[Sexp<'_>]) -> usize {
    // As the last operand, any other word is a name that stands for the conclusion.
    let is_option = |&at: &usize| {
        operands[at]
            .as_attribute()
            .is_some_and(|word| at + 1 < operands.len() || OPTIONS.contains(&word.symbol.as_str()))
    };
    (2..operands.len()).find(is_option).unwrap_or(operands.len())
}

fn not_an_option(word: &Sexp<'_>) -> Problem {
    let help = format!("the options are: {}", OPTIONS.join(", "));
    let Some(name) = word.as_name() else {
        return Problem::syntax(word.span, "expected an option of the theorem").help(help);
    };
    Problem::syntax(word.span, format!("a theorem has no option `{}`", brief(name.symbol)))
        .suggest(nearest(name.symbol.as_str(), OPTIONS))
        .help(help)
}
