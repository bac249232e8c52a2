//! The part of a signature that `sort` and `function` forms give.

use rustc_hash::FxHashMap;

use super::names::Names;
use crate::diagnostic::wording::brief;
use crate::diagnostic::{Code, Problem, Problems};
use crate::ordered::OrderedSet;
use crate::signature::{ConstructorSet, Operator, Role, Signature, SortEntry, SortId};
use crate::source::Span;
use crate::syntax::declaration::{AttributeKind, OperatorDeclaration, SortDeclaration};
use crate::syntax::tree::{Module, Name};
use crate::term::Symbol;

/// A declaration may be repeated, as by two files that each stand alone, if it says the same.
pub(crate) fn declare(modules: &[Module<'_>], names: &Names, problems: &mut Problems) -> Signature {
    let mut declared =
        Declared { signature: Signature::default(), ids: FxHashMap::default(), problems };
    let sorts = || modules.iter().flat_map(|module| &module.sorts);
    let functions = || modules.iter().flat_map(|module| &module.functions);
    sorts().for_each(|sort| declared.sort(sort));
    for constructor in sorts().flat_map(|sort| sort.constructors.iter()) {
        declared.operator(constructor, Role::Constructor);
    }
    functions().for_each(|function| declared.operator(function, Role::Defined));
    declared.built_in_booleans(names);
    declared.signature
}

struct Declared<'p> {
    signature: Signature,
    ids: FxHashMap<Symbol, SortId>,
    problems: &'p mut Problems,
}

impl Declared<'_> {
    /// A sort that is only named is open.
    fn id(&mut self, name: Symbol) -> SortId {
        *self.ids.entry(name).or_insert_with(|| {
            let sort = SortEntry::open(name, false);
            self.signature.sorts.push(sort);
            SortId(self.signature.sorts.len() - 1)
        })
    }

    fn sort(&mut self, declaration: &SortDeclaration) {
        let constructors =
            declaration.constructors.iter().map(|constructor| constructor.name.symbol);
        let constructors: OrderedSet<Symbol> = constructors.collect();
        let SortId(index) = self.id(declaration.name.symbol);
        let sort = &mut self.signature.sorts[index];
        match sort.declaration {
            None => {
                sort.constructors = ConstructorSet::listed(constructors.into_iter().collect());
                sort.declaration = Some(declaration.name.span);
            }
            Some(_) if constructors == OrderedSet::from_iter(sort.constructors.iter().copied()) => {
            }
            Some(earlier) => self.problems.push(declared_differently(declaration.name, earlier)),
        }
    }

    fn operator(&mut self, declaration: &OperatorDeclaration, role: Role) {
        let operator = Operator {
            arguments: declaration.arguments.iter().map(|sort| self.id(sort.symbol)).collect(),
            result: self.id(declaration.result.symbol),
            role,
            attributes: declaration.attributes.clone(),
            span: declaration.name.span,
            is_declared: true,
        };
        self.check_attributes(declaration.name, &operator);
        let kinds = |operator: &Operator| -> Vec<_> {
            operator.attributes.iter().map(|a| a.kind.clone()).collect()
        };
        let first = self
            .signature
            .operators
            .entry(declaration.name.symbol)
            .or_insert_with(|| operator.clone());
        let same_sorts = first.arguments == operator.arguments && first.result == operator.result;
        // Another number of arguments is the error `arity` or `name-clash`.
        if first.arguments.len() == operator.arguments.len()
            && !(same_sorts && first.role == role && kinds(first) == kinds(&operator))
        {
            self.problems.push(declared_differently(declaration.name, first.span));
        }
    }

    fn check_attributes(&mut self, name: Name, operator: &Operator) {
        for attribute in
            operator.attributes.iter().filter(|attribute| attribute.kind.is_equational())
        {
            let needs = match (&attribute.kind, &operator.arguments[..]) {
                (AttributeKind::Commutative, [left, right]) if left == right => continue,
                (AttributeKind::Commutative, _) => "two arguments of one sort",
                (_, &[left, right]) if left == right && left == operator.result => continue,
                _ => "two arguments of the result's sort",
            };
            let message = format!(
                "for `{}`, `{}` needs {needs}",
                attribute.kind.keyword(),
                brief(name.symbol)
            );
            self.problems.push(Problem::new(Code::Sort, attribute.span, message));
        }
    }

    /// Adds `Bool`, if it is used and no declaration gives its names another meaning.
    fn built_in_booleans(&mut self, names: &Names) {
        let (bool_name, values) = (Symbol::new("Bool"), ["true", "false"].map(Symbol::new));
        let named = self.ids.get(&bool_name).copied();
        if let Some(id) = named.filter(|&id| self.signature.sort(id).declaration.is_some()) {
            let constructors = &self.signature.sort(id).constructors;
            let is_built_in = constructors.len() == 2
                && values.iter().all(|value| {
                    constructors.contains(value)
                        && self.signature.operator(*value).arguments.is_empty()
                });
            self.signature.boolean = is_built_in.then_some(id);
            return;
        }
        let is_redefined = |value: &Symbol| {
            self.signature.operators.contains_key(value)
                || names.symbols.get(value).is_some_and(|symbol| symbol.arity > 0)
        };
        let is_used =
            named.is_some() || values.iter().any(|value| names.symbols.contains_key(value));
        if !is_used || values.iter().any(is_redefined) {
            return;
        }
        let id = self.id(bool_name);
        let sort = &mut self.signature.sorts[id.0];
        sort.constructors = ConstructorSet::listed(values.to_vec());
        self.signature.boolean = Some(id);
        for value in values {
            let operator = Operator {
                arguments: Vec::new(),
                result: id,
                role: Role::Constructor,
                attributes: Vec::new(),
                span: Span::NOWHERE,
                is_declared: false,
            };
            self.signature.operators.insert(value, operator);
        }
    }
}

fn declared_differently(name: Name, earlier: Span) -> Problem {
    let message = format!("`{}` is declared twice, and differently", brief(name.symbol));
    Problem::new(Code::Sort, name.span, message).also(earlier, "the other declaration")
}
