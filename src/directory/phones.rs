//! Lists of phone numbers, and the phones file.

use super::file::{self, File};
use crate::error::Result;
use crate::settings::{Settings, Var};
use crate::text;

/// The numbers of a `pn` capability, where `@` stands for those that the phones file has for one of `names`.
pub fn numbers(
    list: &[u8],
    names: &mut dyn Iterator<Item = &[u8]>,
    settings: &Settings,
) -> Result<Vec<Vec<u8>>> {
    let mut numbers = Vec::new();
    let Some(other_name) = list.strip_prefix(b"@") else {
        push_list(&mut numbers, list)?;
        return Ok(numbers);
    };
    let mut wanted = vec![other_name];
    if other_name.is_empty() {
        // A bound keeps the search linear.
        names.take(64).for_each(|name| wanted.push(name));
    }
    listed(&File::load(settings.text(Var::Phones), false)?, &wanted)
}

pub fn listed(phones: &File, names: &[&[u8]]) -> Result<Vec<Vec<u8>>> {
    let mut numbers = Vec::new();
    for line in phones.lines() {
        if let [name, groups @ ..] = &file::fields(line)[..]
            && names.contains(name)
        {
            // Blanks may group the digits. A word is a remark.
            let mut list = Vec::new();
            for group in
                groups.iter().take_while(|group| group.iter().any(|byte| !byte.is_ascii_alphabetic()))
            {
                list.extend_from_slice(group);
            }
            push_list(&mut numbers, &list)?;
        }
    }
    Ok(numbers)
}

fn push_list(numbers: &mut Vec<Vec<u8>>, list: &[u8]) -> Result {
    let mut listed = text::parts(list, b"|,").map(text::trim).filter(|number| !number.is_empty());
    listed.try_for_each(|number| file::push_bounded(numbers, number.to_vec()))
}
