//! The `.sh` files, as `build.rs` minifies them.

use crate::build;
use std::collections::BTreeMap;
use std::sync::LazyLock;

pub struct Function {
    pub name: String,
    pub short_name: String,
    pub body: String,
    /// As it goes over the wire.
    pub definition: String,
    /// The numbers of the functions that it calls.
    pub calls: Vec<usize>,
}

pub struct Programs {
    pub functions: Vec<Function>,
    variables: BTreeMap<String, String>,
}

pub static PROGRAMS: LazyLock<Programs> = LazyLock::new(|| {
    let build::Minified { functions, variables, .. } = build::minify(&build::sources()).unwrap();
    let describe = |(index, function): (usize, &build::Function)| {
        let short_name = build::function_name(index);
        Function {
            name: function.name.clone(),
            definition: format!("{short_name}(){{ {};}}", function.body),
            short_name,
            body: function.body.clone(),
            calls: function.calls.iter().map(|&called| usize::from(called)).collect(),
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
