//! The far end's tools that undo an encoding.

/// Only octal escapes are simulated.
pub fn printf(mut format: &[u8]) -> Vec<u8> {
    let mut bytes = Vec::new();
    while let [first, rest @ ..] = format {
        let is_digit = |byte: &&u8| *first == b'\\' && (b'0'..=b'7').contains(byte);
        let digits;
        (digits, format) = rest.split_at(rest.iter().take(3).take_while(is_digit).count());
        let value = digits.iter().fold(0, |value, digit| value << 3 | (digit - b'0'));
        match first {
            // With no argument, a conversion prints nothing.
            b'%' => format = format.get(1..).unwrap_or_default(),
            _ => bytes.push(if digits.is_empty() { *first } else { value }),
        }
    }
    bytes
}

/// It stops at the padding, or at what is no base64.
pub fn base64(text: &[u8]) -> Vec<u8> {
    let values = text.iter().map_while(|letter| match letter {
        b'A'..=b'Z' => Some(letter - b'A'),
        b'a'..=b'z' => Some(letter - b'a' + 26),
        b'0'..=b'9' => Some(letter - b'0' + 52),
        b'+' => Some(62),
        b'/' => Some(63),
        _ => None,
    });
    let (mut bytes, mut bits, mut count) = (Vec::new(), 0u32, 0);
    for value in values {
        (bits, count) = (bits << 6 | u32::from(value), count + 6);
        if count >= 8 {
            count -= 8;
            bytes.push((bits >> count) as u8);
        }
    }
    bytes
}

/// The members of a set for `tr`. A dash that is one of them must be in octal.
fn members(set: &[u8]) -> Vec<u8> {
    let mut members: Vec<u8> = Vec::new();
    for part in set.split(|&byte| byte == b'-').map(printf) {
        if let (Some(&first), Some(&last)) = (members.last(), part.first()) {
            members.extend((first..last).skip(1));
        }
        members.extend(part);
    }
    members
}

pub fn tr(from: &[u8], to: &[u8], bytes: &[u8]) -> Vec<u8> {
    let mut table: [u8; 256] = std::array::from_fn(|byte| byte as u8);
    for (from, to) in members(from).into_iter().zip(members(to)) {
        table[usize::from(from)] = to;
    }
    bytes.iter().map(|&byte| table[usize::from(byte)]).collect()
}
