//! Whole numbers in as few bytes as they need. The bytes never come from outside.

#[inline]
pub(super) fn put(bytes: &mut Vec<u8>, number: impl Into<u64>) {
    let mut rest = number.into();
    while rest > 127 {
        bytes.push(128 | (rest & 127) as u8);
        rest /= 128;
    }
    bytes.push(rest as u8);
}

#[inline]
pub(super) fn take(bytes: &mut &[u8]) -> u64 {
    let (mut number, mut shift) = (0, 0);
    while let Some(&byte) = bytes.split_off_first() {
        number |= u64::from(byte & 127) << shift;
        shift += 7;
        if byte < 128 {
            break;
        }
    }
    number
}
