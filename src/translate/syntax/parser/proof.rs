//! The `:proof` of a theorem.
//!
//! ```text
//! proof = (by step* [split]) | split
//! split = (if (condition*) proof proof) | (case {(condition*) proof}* [else proof])
//! step  = NAME | (NAME (variable term)*) | (:have condition [proof]) | (:induct term) | (:hide NAME+)
//! ```

use super::meta_term::Bodies;
use super::{CompoundForm, Parser};
use crate::base::diagnostic::wording::{brief, nearest};
use crate::base::diagnostic::{Code, Problem, Proposal};
use crate::base::limits::PROOF_NESTING;
use crate::base::stack::deep;
use crate::translate::syntax::keyword;
use crate::translate::syntax::proof::{Branch, Proof, Split, Step, StepKind};
use crate::translate::syntax::reader::Sexp;
use crate::translate::syntax::tree::{Expr, Name};

const PROOFS: Bodies = Bodies {
    noun: "proof",
    shape: "a `case` alternates condition lists and proofs: \
            `(case ((@ x 0)) (by) ((@ x (s u))) (by STEP ...))`",
};

impl<'a> Parser<'a, '_> {
    /// Parses a whole proof, which leaves no mark on the rest of the file.
    pub(in crate::translate::syntax) fn proof(&mut self, sexp: &Sexp<'_>) -> Option<Proof<'a>> {
        let errors_before = self.problems.error_count();
        let tested_before = self.tested_sorts.len();
        let proof = self.subproof(sexp, 0);
        self.tested_sorts.truncate(tested_before);
        proof.filter(|_| self.problems.error_count() == errors_before)
    }

    /// Parses a proof that stands within `depth` others.
    fn subproof(&mut self, sexp: &Sexp<'_>, depth: usize) -> Option<Proof<'a>> {
        if depth == PROOF_NESTING {
            let message = format!("proofs nest more than {PROOF_NESTING} deep here");
            return self.reject(Problem::new(Code::Limit, sexp.span, message));
        }
        let items = match sexp.as_form() {
            Some(form) if form.word() == "by" => form.operands,
            Some(form) if is_split(&form) => std::slice::from_ref(sexp),
            _ => return self.reject(not_a_proof(sexp)),
        };
        let last_split = items.last().and_then(Sexp::as_form).filter(is_split);
        let steps = &items[..items.len() - usize::from(last_split.is_some())];
        deep(|| {
            let steps = Vec::from_iter(steps.iter().filter_map(|step| self.step(step, depth)));
            let split = last_split.and_then(|form| self.split(form, depth));
            Some(Proof {
                steps: self.arena.alloc_slice_copy(&steps),
                split: split.map(|split| &*self.arena.alloc(split)),
                span: sexp.span,
            })
        })
    }

    fn step(&mut self, sexp: &Sexp<'_>, depth: usize) -> Option<Step<'a>> {
        let kind = match (sexp.as_name(), sexp.as_form()) {
            (Some(name), _) if keyword::STEPS.contains(&name.symbol.as_str()) => {
                let problem = Problem::syntax(name.span, "this step needs its parentheses");
                return self.reject(problem.help(format!("write `({} ...)`", name.symbol)));
            }
            (Some(_), _) => StepKind::Instance { theorem: self.name(sexp)?, values: &[] },
            (_, Some(form)) => self.compound_step(form, depth)?,
            (None, None) => {
                let help = "a step is `THEOREM`, `(THEOREM (VARIABLE TERM) ...)`, \
                            `(:have ...)`, `(:induct ...)` or `(:hide ...)`";
                return self.reject(Problem::syntax(sexp.span, "expected a step").help(help));
            }
        };
        Some(Step { kind, span: sexp.span })
    }

    fn compound_step(&mut self, form: CompoundForm<'_>, depth: usize) -> Option<StepKind<'a>> {
        match (form.word(), form.operands) {
            (":have", [claim, proof @ ..]) if proof.len() <= 1 => {
                let claim = self.lone_condition(claim);
                if let Some(claim) = claim {
                    self.refuse_bindings(claim, "bind it in a `case` around the `:have`");
                }
                let proof = match proof.first() {
                    Some(proof) => self.subproof(proof, depth + 1),
                    None => Some(Proof::omitted(form.span)),
                };
                Some(StepKind::Have { claim: claim?, proof: proof? })
            }
            (":have", _) => self.malformed(form, "(:have CONDITION)` or `(:have CONDITION PROOF)"),
            (":induct", [term]) => Some(StepKind::Induct(self.boxed_term(term)?)),
            (":induct", _) => self.malformed(form, "(:induct x)` or `(:induct (f x y))"),
            (":hide", []) => self.malformed(form, "(:hide FUNCTION THEOREM ...)"),
            (":hide", names) => {
                Some(StepKind::Hide(self.arena.alloc_slice_copy(&self.names(names))))
            }
            ("if" | "case", _) => {
                let problem = Problem::syntax(form.head.span, "a split must come last in its `by`");
                self.reject(problem.help("move the later steps before it, or into its branches"))
            }
            (_, values) => {
                let values: Option<Vec<_>> = values.iter().map(as_value).collect();
                let Some(values) = values else { return self.reject(not_an_instance(form)) };
                let values = values.into_iter().filter_map(|pair| self.value(pair));
                let values = Vec::from_iter(values);
                let values = self.arena.alloc_slice_copy(&values);
                Some(StepKind::Instance { theorem: form.head, values })
            }
        }
    }

    fn value(&mut self, [variable, term]: &[Sexp<'_>; 2]) -> Option<(Name, &'a Expr<'a>)> {
        self.name(variable).zip(self.boxed_term(term))
    }

    fn split(&mut self, form: CompoundForm<'_>, depth: usize) -> Option<Split<'a>> {
        let (cases, otherwise) = if form.word() == "if" {
            let [_, _, otherwise] = form.operands else {
                return self.malformed(form, "(if (CONDITION ...) PROOF OTHER-PROOF)");
            };
            (&form.operands[..2], Some(otherwise))
        } else if let Some(problem) = self.malformed_cases(form, PROOFS) {
            return self.reject(problem);
        } else {
            match form.operands {
                [cases @ .., word, otherwise] if word.is_word("else") => (cases, Some(otherwise)),
                cases => (cases, None),
            }
        };
        let mut branches = Vec::new();
        for [conditions, proof] in cases.as_chunks::<2>().0 {
            // Nothing is negated, since `else` takes all that is left.
            let conditions = self.condition_list(conditions, None);
            let proof = self.subproof(proof, depth + 1);
            branches.extend(proof.map(|proof| Branch { conditions, proof }));
        }
        let otherwise = match otherwise {
            Some(proof) => self.subproof(proof, depth + 1)?,
            None => Proof::omitted(form.span),
        };
        Some(Split { branches: self.arena.alloc_slice_copy(&branches), otherwise })
    }
}

fn is_split(form: &CompoundForm<'_>) -> bool {
    matches!(form.word(), "if" | "case")
}

/// The items of `sexp`, if it has the shape `(VARIABLE TERM)`.
fn as_value<'s>(sexp: &Sexp<'s>) -> Option<&'s [Sexp<'s>; 2]> {
    sexp.as_list()?.try_into().ok()
}

fn not_a_proof(sexp: &Sexp<'_>) -> Problem {
    let problem = Problem::syntax(sexp.span, "expected a proof")
        .help("a proof is `(by STEP ...)`, an `if` or a `case`");
    let Some(CompoundForm { head, .. }) = sexp.as_form() else { return problem };
    match nearest(head.symbol.as_str(), ["by", "if", "case"]) {
        Some(meant) => problem
            .help(format!("did you mean `{meant}`?"))
            .mend(Proposal::Respell(head.span, meant.to_owned())),
        None => problem,
    }
}

/// The error for a step that starts with no keyword, and whose other items are not all `(VARIABLE TERM)`.
fn not_an_instance(form: CompoundForm<'_>) -> Problem {
    let name = brief(form.head.symbol);
    let meant = nearest(form.word(), keyword::STEPS);
    if meant.is_some() || form.word().starts_with(':') {
        return Problem::syntax(form.head.span, format!("there is no step `{name}`"))
            .suggest(meant)
            .help(format!("beside theorems, the steps are: {}", keyword::STEPS.join(", ")));
    }
    if form.head.symbol.as_str() == "let" {
        return Problem::syntax(form.span, "a `let` is a condition, and not a step")
            .help("put it in a split: `(case ((let TERM VARIABLE)) (by ...))`");
    }
    let odd = form.operands.iter().find(|item| as_value(item).is_none());
    Problem::syntax(odd.map_or(form.span, |odd| odd.span), "expected a variable with its term")
        .help(format!("write `({name} (VARIABLE TERM) ...)`"))
}
