//! Entries as bytes. This is the only file that knows of bincode.

use super::Error;
use super::entry::Entry;
use bincode::config::{self, Config};

/// The bytes that every recording starts with.
pub const MAGIC: &[u8] = b"lln-recording\n";
/// Raise it with any change to this file or to the types in `entry`, and keep reading the old.
pub(super) const FORMAT: u32 = 1;
/// What decoding one entry may take. The largest holds the positions of all nodes.
const LIMIT: usize = 4 << 20;

fn configuration() -> impl Config {
    config::standard().with_limit::<LIMIT>()
}

/// What precedes the first entry.
pub(super) fn preamble() -> Vec<u8> {
    [MAGIC, &FORMAT.to_le_bytes()].concat()
}

/// An entry behind its length and its CRC-32.
pub(super) fn encode(entry: &Entry) -> Vec<u8> {
    let body = bincode::serde::encode_to_vec(entry, configuration());
    let body = body.expect("an entry has only numbers, texts and lists");
    let [size, sum] = [body.len() as u32, crc32fast::hash(&body)].map(u32::to_le_bytes);
    [&size[..], &sum, &body].concat()
}

/// A cursor over the entries of a recording.
#[derive(Clone, Debug)]
pub(super) struct Entries<'a>(&'a [u8]);

impl<'a> Entries<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let Some(rest) = bytes.strip_prefix(MAGIC) else {
            let begun = !bytes.is_empty() && MAGIC.starts_with(bytes);
            return Err(if begun { Error::CutOff(0) } else { Error::Foreign });
        };
        let mut entries = Self(rest);
        match entries.word().ok_or(Error::CutOff(0))? {
            FORMAT => Ok(entries),
            other => Err(Error::Format(other)),
        }
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    fn word(&mut self) -> Option<u32> {
        let (word, rest) = self.0.split_first_chunk()?;
        self.0 = rest;
        Some(u32::from_le_bytes(*word))
    }

    /// The next entry. An error names the `steps` that came before it.
    pub fn read(&mut self, steps: u64) -> Result<Entry, Error> {
        let (size, sum) = self.word().zip(self.word()).ok_or(Error::CutOff(steps))?;
        if size as usize > LIMIT {
            return Err(Error::Damaged(steps));
        }
        let body = self.0.split_off(..size as usize).ok_or(Error::CutOff(steps))?;
        let sound = (crc32fast::hash(body) == sum).then_some(body);
        match sound.map(|body| bincode::serde::decode_from_slice(body, configuration())) {
            Some(Ok((entry, used))) if used == body.len() => Ok(entry),
            _ => Err(Error::Damaged(steps)),
        }
    }
}
