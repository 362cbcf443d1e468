//! Logs and snapshots are mutated inside their blocks, and get the right checksums again.

use crate::parts;

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let packed = unpack(&data[..size]).map(|(header, mut blocks)| {
        parts::mutate_one(&mut blocks, seed);
        pack(header, &blocks)
    });
    parts::replace(data, size, max_size, seed, packed)
});

/// The signature with the version, and the content of each block.
fn unpack(file: &[u8]) -> Option<(&[u8], Vec<Vec<u8>>)> {
    let (header, mut rest) = file.split_at_checked(file.iter().position(|&byte| byte == b'\n')? + 5)?;
    let mut blocks = Vec::new();
    while let Some(&length) = rest.first_chunk() {
        let (packed, after) = rest.get(8..)?.split_at_checked(u32::from_le_bytes(length) as usize)?;
        blocks.push(zstd::bulk::decompress(packed, 1 << 20).ok()?);
        rest = after;
    }
    Some((header, blocks))
}

fn pack(header: &[u8], blocks: &[Vec<u8>]) -> Vec<u8> {
    // The first checksum starts from the version of the format.
    let (mut file, mut checksum) = (header.to_vec(), 1);
    for block in blocks {
        let packed = zstd::bulk::compress(block, 1).unwrap();
        let length = (packed.len() as u32).to_le_bytes();
        let mut hasher = crc32fast::Hasher::new_with_initial(checksum);
        hasher.update(&length);
        hasher.update(&packed);
        checksum = hasher.finalize();
        file.extend([&length[..], &checksum.to_le_bytes(), &packed].concat());
    }
    file
}
