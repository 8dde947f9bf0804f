//! The `[constants]` table, whose entries may use each other in any order.

use std::collections::HashMap;

use crate::document::Item;
use crate::expression::names;
use crate::{Error, Fault, Scope};

#[derive(Clone, Copy, PartialEq)]
enum State {
    Waiting,
    Started,
    Defined,
}

/// Defines each constant after those it uses, depth first but without recursion.
pub(crate) fn read(table: Option<Item<'_>>) -> Result<Scope, Error> {
    let mut scope = Scope::new(0);
    let entries = table.map_or(Ok(Vec::new()), |table| table.entries())?;
    // With every name known from the start, a misspelt one gets its suggestion.
    for (name, item) in &entries {
        scope.define(name, f64::NAN).map_err(|fault| item.error(fault))?;
    }
    let positions: HashMap<_, _> = entries.iter().enumerate().map(|(k, e)| (e.0, k)).collect();
    let uses = |k: usize| {
        let text = entries[k].1.as_str().unwrap_or("");
        (k, names(text).filter_map(|name| positions.get(name).copied()))
    };
    let mut states = vec![State::Waiting; entries.len()];
    for first in 0..entries.len() {
        let mut chain = Vec::from_iter((states[first] == State::Waiting).then(|| uses(first)));
        while let Some((current, used)) = chain.last_mut() {
            let (name, item) = &entries[*current];
            states[*current] = State::Started;
            match used.find(|&other| states[other] != State::Defined) {
                Some(other) if states[other] == State::Started => {
                    let cycle = chain.iter().map(|link| link.0).skip_while(|&k| k != other);
                    let names = cycle.chain([other]).map(|k| entries[k].0.to_owned()).collect();
                    return Err(item.error(Fault::Cycle { names }));
                }
                Some(other) => chain.push(uses(other)),
                None => {
                    let value = item.number(&scope)?;
                    scope.define(name, value).map_err(|fault| item.error(fault))?;
                    states[*current] = State::Defined;
                    chain.pop();
                }
            }
        }
    }
    Ok(scope)
}
