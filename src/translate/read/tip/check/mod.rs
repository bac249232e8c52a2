//! Resolves the names of a script and infers its sorts, by the rules of TIP.
//!
//! Our own language has no annotations within terms, so what `as` and `_` say must be worked out here.
//! `declarations` builds the signature and `sorts` reads a sort. `terms`, `calls` and `patterns` check
//! a body, with a `solver`. `generics` then finds what each generic function needs of its sorts.

mod calls;
mod declarations;
mod generics;
mod patterns;
mod sorts;
mod terms;

use bumpalo::Bump;
use rustc_hash::FxHashMap;

use super::solver::Solver;

use super::commands::{Script, Statement, without_par};
use super::program::Program;
use super::typed::{Body, Claim, Operator, Signature, Sort, Uses};
use crate::base::diagnostic::{Problem, Problems};
use crate::base::ordered::OrderedMap;
use crate::base::source::SourceFile;
use crate::base::term::Symbol;
use crate::translate::syntax::Sexp;
use crate::translate::syntax::tree::Name;
use sorts::SortReader;
use terms::{Locals, NamedTerm};

struct Checker<'c, 's> {
    file: &'c SourceFile,
    arena: &'s Bump,
    signature: &'c Signature<'s>,
    sorts: SortReader<'c, 's>,
    solver: Solver<'s>,
    /// The terms that `:named` has given a name.
    named: FxHashMap<Symbol, NamedTerm<'s>>,
    /// The sort variables of the body that is being checked.
    sort_variables: Vec<Name>,
    /// What occurs in that body so far.
    uses: Uses<'s>,
}

/// Checks a whole script. Gives `None` if a declaration has an error, since each of its uses would be another.
pub(super) fn program<'s>(
    script: &Script<'s>,
    file: &SourceFile,
    arena: &'s Bump,
    problems: &mut Problems,
) -> Option<Program<'s>> {
    let errors_before = problems.error_count();
    let mut sorts = SortReader::new(script, arena);
    let signature = declarations::signature(script, &mut sorts, problems);
    if problems.error_count() > errors_before {
        return None;
    }
    let mut checker = Checker {
        file,
        arena,
        signature: &signature,
        sorts,
        solver: Solver::new(arena),
        named: FxHashMap::default(),
        sort_variables: Vec::new(),
        uses: Uses::default(),
    };
    let mut definitions = OrderedMap::default();
    for function in &script.functions {
        let Some(term) = function.body else { continue };
        match checker.definition(&signature.operators[&function.name.symbol], term) {
            Ok(body) => {
                definitions.insert(function.name.symbol, body);
            }
            Err(problem) => problems.push(problem),
        }
    }
    let mut claims = Vec::new();
    for statement in &script.statements {
        match checker.claim(statement) {
            Ok(claim) => claims.push(claim),
            Err(problem) => problems.push(problem),
        }
    }
    let has_integers = checker.sorts.has_integers;
    let solver = checker.solver;
    let mut program = Program {
        signature,
        definitions,
        claims,
        solver,
        instance_dependent: Default::default(),
        has_integers,
        counts_functions: false,
    };
    generics::analyse(&mut program, problems);
    Some(program)
}

impl<'s> Checker<'_, 's> {
    fn definition(
        &mut self,
        operator: &Operator<'s>,
        term: &Sexp<'s>,
    ) -> Result<Body<'s>, Problem> {
        let locals = Locals::default().with_variables(&operator.parameters);
        self.body(operator.sort_variables.clone(), term, operator.result, &locals)
    }

    fn claim(&mut self, statement: &Statement<'s>) -> Result<Claim<'s>, Problem> {
        let (sort_variables, formula) = without_par(statement.formula)?;
        let body = self.body(sort_variables, formula, Sort::BOOL, &Locals::default())?;
        Ok(Claim { kind: statement.kind, place: statement.formula.span, body })
    }

    fn body(
        &mut self,
        sort_variables: Vec<Name>,
        term: &Sexp<'s>,
        sort: Sort<'s>,
        locals: &Locals<'s>,
    ) -> Result<Body<'s>, Problem> {
        self.sort_variables = sort_variables;
        self.uses = Uses::default();
        let term = self.term_of_sort(term, sort, locals)?;
        let mut uses = std::mem::take(&mut self.uses);
        self.solver.settle(&mut uses)?;
        let sort_variables = std::mem::take(&mut self.sort_variables);
        Ok(Body { sort_variables, integer_variables: Default::default(), term, uses })
    }
}
