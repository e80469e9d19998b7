//! Lists of phone numbers, and the phones file.

use super::file::{self, File};
use crate::error::Result;
use crate::settings::{Settings, Var};
use crate::{error, text};

/// As many digits as make a number of their own, and not a group of one.
const WHOLE_NUMBER: usize = 7;

/// The numbers of a `pn` capability, where `@` stands for those that the phones file has for one of `names`.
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
    // One more than a list may hold, as each may cost a reading of the phones file.
    text::parts(list, b"|,").map(text::trim).filter(|item| !item.is_empty()).take(file::MAX_ITEMS + 1)
}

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
