//! The `.sh` files, as `build.rs` squeezes them.

use crate::build;
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub struct Function {
    pub name: String,
    pub short_name: String,
    pub body: String,
    /// As it goes over the wire.
    pub definition: String,
    /// The functions that it calls, itself or by way of others.
    pub calls: Vec<String>,
}

pub struct Programs {
    pub functions: Vec<Function>,
    variables: BTreeMap<String, String>,
}

pub static PROGRAMS: LazyLock<Programs> = LazyLock::new(|| {
    let build::Squeezed { functions, variables } = build::squeeze(&build::sources()).unwrap();
    let among = |bits: u128| functions.iter().enumerate().filter(move |(at, _)| bits >> at & 1 == 1);
    let describe = |(index, function): (usize, &build::Function)| {
        let widen = |bits, _| among(bits).fold(bits, |bits, (_, called)| bits | called.calls);
        let calls = (0..functions.len()).fold(function.calls, widen);
        // The alphabet, and then the same letters with a digit.
        let short_name = format!("{}{}", char::from(b'A' + (index % 26) as u8), index / 26).replace('0', "");
        Function {
            name: function.name.clone(),
            definition: format!("{short_name}(){{ {};}}", function.body),
            short_name,
            body: function.body.clone(),
            calls: among(calls).map(|(_, called)| called.name.clone()).collect(),
        }
    };
    Programs {
        functions: functions.iter().enumerate().map(describe).collect(),
        variables: variables.into_iter().collect(),
    }
});

impl Programs {
    pub fn named(&self, short_name: &str) -> Option<&Function> {
        self.functions.iter().find(|function| function.short_name == short_name)
    }

    /// Its short name.
    pub fn variable(&self, name: &str) -> &str {
        self.variables.get(name).unwrap_or_else(|| panic!("no .sh file has ${name}"))
    }
}
