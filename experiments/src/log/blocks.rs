//! The frame of a log or a snapshot: a signature, a version, and compressed blocks, each with its length and a checksum.

use std::fs::File;
use std::io::{self, Read, Write};
use std::path::Path;

/// A kind of file that has this frame.
pub(super) struct Kind {
    /// As PNG's, it shows a transfer that dropped the high bit or changed line ends.
    pub(super) signature: &'static [u8],
    noun: &'static str,
    extension: &'static str,
}

pub(super) const LOG: Kind = Kind { signature: b"\x89EVLOG\r\n", noun: "log", extension: "evlog" };
pub(super) const SNAPSHOT: Kind = Kind { signature: b"\x89EVSNAP\r\n", noun: "snapshot", extension: "evsnap" };
const VERSION: u32 = 1;

/// The most that one block holds, unpacked: the largest file, and room to spare.
const MAX_BLOCK_BYTES: usize = evtick_xml::MAX_FILE_BYTES + (1 << 20);
/// The most that a whole log holds, unpacked.
const MAX_LOG_BYTES: usize = 1 << 30;

impl Kind {
    /// Whether a file that begins with `head` is one, even if it is cut off in its signature.
    pub(super) fn recognises(&self, head: &str) -> bool {
        let signature = String::from_utf8_lossy(self.signature);
        head.starts_with(&*signature) || signature.starts_with(head)
    }

    pub(super) fn is_named(&self, path: &Path) -> bool {
        path.extension().is_some_and(|extension| extension.eq_ignore_ascii_case(self.extension))
    }

    /// Whether the file has the name of one, or begins as one.
    pub(super) fn is_meant(&self, path: &Path) -> bool {
        let head = || take(&mut File::open(path).ok()?, self.signature.len()).ok();
        self.is_named(path) || (path.is_file() && head().is_some_and(|head| head == self.signature))
    }
}

/// Each checksum starts from the one before, so a block that was moved or taken out is noticed too.
fn checksum(previous: u32, packed: &[u8]) -> u32 {
    let mut hasher = crc32fast::Hasher::new_with_initial(previous);
    hasher.update(&(packed.len() as u32).to_le_bytes());
    hasher.update(packed);
    hasher.finalize()
}

pub(super) struct BlockWriter<W> {
    pub(super) writer: W,
    compressor: zstd::bulk::Compressor<'static>,
    checksum: u32,
    unpacked: usize,
}

impl<W: Write> BlockWriter<W> {
    pub(super) fn new(mut writer: W, kind: &Kind) -> io::Result<BlockWriter<W>> {
        writer.write_all(&[kind.signature, &VERSION.to_le_bytes()].concat())?;
        let compressor = zstd::bulk::Compressor::new(zstd::DEFAULT_COMPRESSION_LEVEL)?;
        Ok(BlockWriter { writer, compressor, checksum: VERSION, unpacked: 0 })
    }

    /// Goes on in another writer, which must continue the same bytes.
    pub(super) fn moved_to<V>(self, writer: V) -> BlockWriter<V> {
        BlockWriter { writer, compressor: self.compressor, checksum: self.checksum, unpacked: self.unpacked }
    }

    pub(super) fn write(&mut self, content: &[u8]) -> io::Result<()> {
        self.unpacked += content.len();
        if content.len() > MAX_BLOCK_BYTES || self.unpacked > MAX_LOG_BYTES {
            return Err(io::Error::other("the sources, inputs and state are more than such a file can hold"));
        }
        let packed = self.compressor.compress(content)?;
        self.checksum = checksum(self.checksum, &packed);
        let length = packed.len() as u32;
        self.writer.write_all(&[&length.to_le_bytes(), &self.checksum.to_le_bytes(), &packed[..]].concat())?;
        self.writer.flush()
    }
}

pub(super) struct BlockReader<R> {
    reader: R,
    decoder: zstd::zstd_safe::DCtx<'static>,
    checksum: u32,
    unpacked: usize,
    /// The first byte after the last whole block.
    offset: usize,
}

impl<R: Read> BlockReader<R> {
    /// An error completes a sentence about the file.
    pub(super) fn new(mut reader: R, kind: &Kind) -> Result<BlockReader<R>, String> {
        let Kind { signature, noun, .. } = *kind;
        let head = take(&mut reader, signature.len() + 4)?;
        if head.is_empty() {
            return Err("is empty".into());
        }
        if !head.iter().zip(signature).all(|(found, expected)| found == expected) {
            return Err(format!("is not an evtick {noun}"));
        }
        match word(&head, signature.len()) {
            Some(VERSION) => {
                let decoder = zstd::zstd_safe::DCtx::create();
                Ok(BlockReader { reader, decoder, checksum: VERSION, unpacked: 0, offset: head.len() })
            }
            Some(version) => Err(format!("is a {noun} of format {version}, and this evtick reads format {VERSION}")),
            None => Err("is cut off in its header".into()),
        }
    }

    pub(super) fn offset(&self) -> usize {
        self.offset
    }

    /// The content of the next block, or `None` at the end of the file. An error says what is wrong with the block.
    pub(super) fn next(&mut self) -> Result<Option<Vec<u8>>, String> {
        const CUT_OFF: &str = "is cut off";
        let head = take(&mut self.reader, 8)?;
        if head.is_empty() {
            return Ok(None);
        }
        let (length, expected) = word(&head, 0).zip(word(&head, 4)).ok_or(CUT_OFF)?;
        let packed = take(&mut self.reader, length as usize)?;
        if packed.len() < length as usize {
            return Err(CUT_OFF.into());
        }
        self.checksum = checksum(self.checksum, &packed);
        if self.checksum != expected {
            return Err("fails its checksum".into());
        }
        let content = self.unpack(&packed)?;
        self.offset += head.len() + packed.len();
        Ok(Some(content))
    }

    fn unpack(&mut self, packed: &[u8]) -> Result<Vec<u8>, &'static str> {
        const UNREADABLE: &str = "cannot be unpacked";
        let size = zstd::zstd_safe::get_frame_content_size(packed).ok().flatten().ok_or(UNREADABLE)?;
        if size > MAX_BLOCK_BYTES.min(MAX_LOG_BYTES - self.unpacked) as u64 {
            return Err("is larger than the limit");
        }
        self.unpacked += size as usize;
        let mut content = Vec::with_capacity(size as usize);
        self.decoder.decompress(&mut content, packed).map_err(|_| UNREADABLE)?;
        Ok(content)
    }
}

/// The next `count` bytes, or as many as there are.
fn take(reader: &mut impl Read, count: usize) -> Result<Vec<u8>, String> {
    let mut bytes = Vec::new();
    reader.take(count as u64).read_to_end(&mut bytes).map_err(|error| format!("cannot be read: {error}"))?;
    Ok(bytes)
}

fn word(bytes: &[u8], at: usize) -> Option<u32> {
    Some(u32::from_le_bytes(*bytes.get(at..)?.first_chunk()?))
}
