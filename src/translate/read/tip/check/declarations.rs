//! The signature of a script: its datatypes, and an operator for each constructor, selector and function.

use super::sorts::SortReader;
use crate::base::diagnostic::{Problem, Problems};
use crate::base::term::Symbol;
use crate::translate::read::tip::commands::{
    Constructor, Function, Script, SortBody, SortCommand, twice,
};
use crate::translate::read::tip::typed::{Datatype, Operator, Role, Signature, SortHead, Variable};
use crate::translate::syntax::tree::Name;

pub(super) fn signature<'s>(
    script: &Script<'s>,
    sorts: &mut SortReader<'_, 's>,
    problems: &mut Problems,
) -> Signature<'s> {
    let mut signature = Signature::default();
    for command in script.sorts.values() {
        let outcome = match &command.body {
            SortBody::Constructors(all) => signature.add_datatype(command, all, sorts),
            SortBody::Alias(body) => sorts.sort(body, &command.parameters).map(drop),
        };
        if let Err(problem) = outcome {
            problems.push(problem);
        }
    }
    for function in &script.functions {
        if let Err(problem) = signature.add_function(function, sorts) {
            problems.push(problem);
        }
    }
    signature
}

impl<'s> Signature<'s> {
    fn add_datatype(
        &mut self,
        command: &SortCommand<'s>,
        constructors: &[Constructor<'s>],
        sorts: &mut SortReader<'_, 's>,
    ) -> Result<(), Problem> {
        let datatype = command.name.symbol;
        let variables = &command.parameters;
        let own_sort = sorts.generic(SortHead::Declared(datatype), variables);
        for Constructor { name, fields } in constructors {
            let fields = sorts.variables(fields, variables)?;
            for (index, field) in fields.iter().enumerate() {
                let subject = Name { symbol: Symbol::new("x"), ..field.name };
                self.add(Operator {
                    name: field.name,
                    sort_variables: variables.clone(),
                    parameters: vec![Variable { name: subject, sort: own_sort }],
                    result: field.sort,
                    role: Role::Selector { datatype, constructor: name.symbol, field: index },
                })?;
            }
            self.add(Operator {
                name: *name,
                sort_variables: variables.clone(),
                parameters: fields,
                result: own_sort,
                role: Role::Constructor { datatype },
            })?;
        }
        let constructors = constructors.iter().map(|constructor| constructor.name.symbol).collect();
        let entry = Datatype { name: command.name, parameters: variables.clone(), constructors };
        self.datatypes.insert(datatype, entry);
        Ok(())
    }

    fn add_function(
        &mut self,
        function: &Function<'s>,
        sorts: &mut SortReader<'_, 's>,
    ) -> Result<(), Problem> {
        let variables = &function.sort_variables;
        self.add(Operator {
            name: function.name,
            sort_variables: variables.clone(),
            parameters: sorts.variables(&function.parameters, variables)?,
            result: sorts.sort(function.result, variables)?,
            role: if function.body.is_some() { Role::Defined } else { Role::Declared },
        })
    }

    fn add(&mut self, operator: Operator<'s>) -> Result<(), Problem> {
        if let Some(first) = self.operators.get(&operator.name.symbol) {
            return Err(twice(operator.name, first.name));
        }
        self.operators.insert(operator.name.symbol, operator);
        Ok(())
    }
}
