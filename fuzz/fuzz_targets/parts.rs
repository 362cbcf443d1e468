//! Mutation of a file that is made of packed parts, whose checksums would keep a fuzzer from its reader.

/// Mutates one of the parts, which the seed picks.
pub(crate) fn mutate_one(parts: &mut [Vec<u8>], seed: u32) {
    let Some(index) = (seed as usize).checked_rem(parts.len()) else { return };
    let (size, part) = (parts[index].len(), &mut parts[index]);
    part.resize(size + 256, 0);
    let size = libfuzzer_sys::fuzzer_mutate(part, size, size + 256);
    part.truncate(size);
}

/// Puts the file that was packed again in the place of the input. Without one that fits, the bytes are mutated.
pub(crate) fn replace(data: &mut [u8], size: usize, max_size: usize, seed: u32, packed: Option<Vec<u8>>) -> usize {
    // Now and then the packing itself is damaged.
    match packed.filter(|packed| packed.len() <= max_size && !seed.is_multiple_of(31)) {
        Some(packed) => {
            data[..packed.len()].copy_from_slice(&packed);
            packed.len()
        }
        None => libfuzzer_sys::fuzzer_mutate(data, size, max_size),
    }
}
