//! What each token of a file means: by its role in the syntax tree, or else by a guess.

use bumpalo::Bump;
use rustc_hash::FxHashSet;

use super::Analysis;
use super::roles::{Role, Roles};
use super::words::{Meaning, Occurrence, WordKind};
use crate::base::diagnostic::Problems;
use crate::base::source::{SourceFile, Span};
use crate::base::term::Symbol;
use crate::translate::signature::{self, Signature};
use crate::translate::syntax::{self, Token, TokenKind, keyword};

pub(super) struct FileMeanings<'r> {
    /// All of the file, which is the scope of what it declares for itself.
    file: Span,
    roles: Roles,
    signature: &'r Signature,
    /// The names of the theorems in all the files.
    theorems: &'r FxHashSet<Symbol>,
}

/// A top-level form, as far as it has been read.
pub(super) struct FormScope {
    span: Span,
    /// The parameters that it has declared, if it is a `sort` form.
    parameters: FxHashSet<Symbol>,
}

impl FormScope {
    pub(super) fn new(span: Span) -> FormScope {
        FormScope { span, parameters: FxHashSet::default() }
    }
}

impl<'r> FileMeanings<'r> {
    pub(super) fn new(
        file: &SourceFile,
        signature: &'r Signature,
        theorems: &'r FxHashSet<Symbol>,
    ) -> FileMeanings<'r> {
        let arena = Bump::new();
        let module = syntax::parse_module(file, &arena, &mut Problems::default()).module;
        FileMeanings { file: file.whole(), roles: Roles::of(&module), signature, theorems }
    }

    /// What `token` means and does, unless it is a bracket. `before` has the earlier tokens of its form.
    pub(super) fn word(
        &self,
        token: Token,
        before: &[Token],
        form: &mut FormScope,
    ) -> Option<(Meaning, Occurrence)> {
        let (TokenKind::Name(name) | TokenKind::String(name)) = token.kind else { return None };
        let Some(role) = self.roles.at(token.span).or_else(|| self.guess(token, name, before))
        else {
            let keyword = Meaning { name, kind: WordKind::Keyword, scope: None };
            return Some((keyword, Occurrence::Uses));
        };
        if role == Role::Parameter {
            form.parameters.insert(name);
        }
        let occurrence = match role {
            Role::Head => Occurrence::Defines,
            Role::Bare
            | Role::Call
            | Role::SortTerm
            | Role::Include
            | Role::Citation
            | Role::VariableOf(_)
            | Role::Hidden => Occurrence::Uses,
            _ => Occurrence::Declares,
        };
        Some((self.meaning(name, role, form), occurrence))
    }

    /// The theorem of which `token` names a variable, if it stands in a step.
    pub(super) fn cited_theorem(&self, token: Token) -> Option<Symbol> {
        let Role::VariableOf(theorem) = self.roles.at(token.span)? else { return None };
        Some(theorem)
    }

    fn meaning(&self, name: Symbol, role: Role, form: &FormScope) -> Meaning {
        let everywhere = |kind| Meaning { name, kind, scope: None };
        let in_file = |kind| Meaning { name, kind, scope: Some(self.file) };
        let in_form = |kind| Meaning { name, kind, scope: Some(form.span) };
        let operator = self.signature.operators.get(&name);
        let is_declared_variable =
            self.roles.variables.contains(&name) || self.roles.wildcards.contains(&name);
        match role {
            Role::Variable => in_file(WordKind::Variable),
            Role::Bare if is_declared_variable => in_file(WordKind::Variable),
            Role::Bare if operator.is_none() && (name.is_digits() || name.is_negative_digits()) => {
                everywhere(WordKind::Numeral)
            }
            Role::Bare if operator.is_none() && !name.is_literal() => in_form(WordKind::Variable),
            Role::Bare | Role::Call | Role::Head | Role::Operator => {
                match operator.map(|operator| operator.role) {
                    Some(signature::Role::Constructor) => everywhere(WordKind::Constructor),
                    _ => everywhere(WordKind::Function),
                }
            }
            Role::Parameter => in_form(WordKind::SortVariable),
            Role::SortTerm if form.parameters.contains(&name) => in_form(WordKind::SortVariable),
            Role::SortTerm | Role::SortVariable if self.roles.sort_variables.contains(&name) => {
                in_file(WordKind::SortVariable)
            }
            Role::SortTerm | Role::SortVariable | Role::Sort => everywhere(WordKind::Sort),
            Role::Hidden if operator.is_some() => everywhere(WordKind::Function),
            Role::Theorem | Role::Citation | Role::Hidden => everywhere(WordKind::Theorem),
            // The index finds the scope, once it has read all the theorems.
            Role::VariableOf(_) => everywhere(WordKind::Variable),
            Role::Include => everywhere(WordKind::File),
        }
    }

    /// The likely role of a token that the syntax tree does not have. Gives `None` for a keyword.
    fn guess(&self, token: Token, name: Symbol, before: &[Token]) -> Option<Role> {
        if let TokenKind::String(_) = token.kind {
            return Some(Role::Include);
        }
        let word = name.as_str();
        let opens_list = before.last().is_some_and(|last| matches!(last.kind, TokenKind::Open(_)));
        let is_keyword = Analysis::keywords().any(|keyword| keyword == word)
            || keyword::lisp_printed(word).is_some();
        if is_keyword && (opens_list || word == "else" || word.starts_with(':')) {
            return None;
        }
        if self.theorems.contains(&name) {
            let is_word = |token: &Token, word| token.kind == TokenKind::Name(Symbol::new(word));
            if matches!(before, [_, first] if is_word(first, "theorem")) {
                return Some(Role::Theorem);
            }
            if !self.signature.operators.contains_key(&name)
                && before.iter().any(|token| is_word(token, ":proof"))
            {
                return Some(Role::Citation);
            }
        }
        let is_sort = self.signature.sorts.iter().any(|sort| sort.name == name);
        if is_sort && !self.signature.operators.contains_key(&name) {
            return Some(Role::SortTerm);
        }
        if !opens_list {
            return Some(Role::Bare);
        }
        match before {
            [_, first, _] if first.kind == TokenKind::Name(Symbol::new("macro-rule")) => {
                Some(Role::Head)
            }
            _ => Some(Role::Call),
        }
    }
}
