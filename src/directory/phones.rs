//! Lists of phone numbers, and the phones(5) file.

use super::file::{self, File};
use crate::error::Result;
use crate::settings::{Settings, Var};
use crate::{error, text};

/// A group with this many digits is a phone number by itself. Shorter groups are parts of one, as in `555 0100`.
const WHOLE_NUMBER: usize = 7;

/// The numbers in the value of a `pn` capability. `@` stands for those that the phones file has for any of `names`,
/// and `@name` for those that it has for that name.
pub fn numbers(list: &[u8], names: &[&[u8]], settings: &Settings) -> Result<Vec<Vec<u8>>> {
    let mut numbers = Vec::new();
    for item in items(list) {
        match item {
            [b'@', other @ ..] => {
                let phones = File::load(settings.text(Var::Phones), false)?;
                push_listed(
                    &mut numbers,
                    &phones,
                    if other.is_empty() { names } else { std::slice::from_ref(&other) },
                )?;
            }
            _ => file::push_bounded(&mut numbers, item.to_vec())?,
        }
    }
    Ok(numbers)
}

fn items(list: &[u8]) -> impl Iterator<Item = &[u8]> {
    // Each item may cost a reading of the phones file, so stop one past the limit, which is enough to report it.
    text::parts(list, b"|,").map(text::trim).filter(|item| !item.is_empty()).take(file::MAX_ITEMS + 1)
}

/// Appends the numbers that the phones file has for any of `names`.
pub fn push_listed(numbers: &mut Vec<Vec<u8>>, phones: &File, names: &[&[u8]]) -> Result {
    for line in phones.lines() {
        let [name, groups @ ..] = &file::fields(line)[..] else { continue };
        if !names.contains(name) {
            continue;
        }
        let mut list = Vec::new();
        for group in groups {
            if !list.is_empty() && group.iter().any(|byte| byte.is_ascii_lowercase() && *byte != b'w') {
                let error = error!(Failed, "{}: no part of a number; put # before a remark", group);
                return Err(phones.blame(phones.offset(line), error));
            }
            let is_whole =
                |text: &[u8]| text.iter().filter(|byte| byte.is_ascii_digit()).count() >= WHOLE_NUMBER;
            if is_whole(group) && is_whole(&list) {
                list.push(b',');
            }
            list.extend_from_slice(group);
        }
        items(&list).try_for_each(|number| file::push_bounded(numbers, number.to_vec()))?;
    }
    Ok(())
}
