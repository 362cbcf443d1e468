//! `.xlsx` and `.ods` files, as inputs and as tables of parameters. They are mutated inside the archive.
#![no_main]

mod parts;

use std::io::{Cursor, Read, Write};

use evtick::Files;
use evtick::experiments::parse_inputs;
use zip::write::SimpleFileOptions;
use zip::{CompressionMethod, ZipArchive, ZipWriter};

libfuzzer_sys::fuzz_target!(|bytes: &[u8]| {
    drop(parse_inputs("book.xlsx", bytes));
    let files = Files::in_memory([("model.xml", &b"<param/>"[..]), ("book.xlsx", bytes)]);
    drop(files.data("book.xlsx", files.document("model.xml").unwrap().root()));
});

libfuzzer_sys::fuzz_mutator!(|data: &mut [u8], size: usize, max_size: usize, seed: u32| {
    let packed = mutate_inside(&data[..size], seed);
    parts::replace(data, size, max_size, seed, packed)
});

fn mutate_inside(file: &[u8], seed: u32) -> Option<Vec<u8>> {
    let mut archive = ZipArchive::new(Cursor::new(file)).ok()?;
    let (mut names, mut contents) = (Vec::new(), Vec::new());
    for index in 0..archive.len() {
        let (entry, mut content) = (archive.by_index(index).ok()?, Vec::new());
        names.push(String::from_utf8_lossy(entry.name_raw()).into_owned());
        entry.take(1 << 20).read_to_end(&mut content).ok()?;
        contents.push(content);
    }
    // The cells are in the largest parts, so the largest has every second turn.
    let largest = (0..contents.len()).max_by_key(|&index| contents[index].len())?;
    parts::mutate_one(&mut contents, if seed.is_multiple_of(2) { largest as u32 } else { seed / 2 });
    let mut writer = ZipWriter::new(Cursor::new(Vec::new()));
    for (name, content) in names.into_iter().zip(contents) {
        writer.start_file(name, SimpleFileOptions::default().compression_method(CompressionMethod::Stored)).ok()?;
        writer.write_all(&content).ok()?;
    }
    Some(writer.finish().ok()?.into_inner())
}
