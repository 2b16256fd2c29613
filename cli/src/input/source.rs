//! The one place where a file becomes text.

use super::Problem;
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};
use std::borrow::Cow;
use std::io::{self, ErrorKind, Read};
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// The largest file that is read, packed or unpacked.
const MAX_BYTES: u64 = 64 << 20;

static FILES_READ: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Every input file that has been read, once each and in order.
pub fn files_read() -> Vec<PathBuf> {
    FILES_READ.lock().expect("no holder panics").clone()
}

fn note_read(path: &Path) {
    let mut files = FILES_READ.lock().expect("no holder panics");
    if !files.iter().any(|file| file == path) {
        files.push(path.into());
    }
}

fn read_limited(reader: impl Read) -> io::Result<Vec<u8>> {
    let mut bytes = Vec::new();
    reader.take(MAX_BYTES + 1).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > MAX_BYTES { Err(ErrorKind::FileTooLarge.into()) } else { Ok(bytes) }
}

/// A file's bytes, unpacked if they are gzip.
fn unpack(bytes: &[u8]) -> io::Result<Cow<'_, [u8]>> {
    if !bytes.starts_with(&[0x1f, 0x8b]) {
        return Ok(bytes.into());
    }
    read_limited(flate2::read::MultiGzDecoder::new(bytes)).map(Cow::from).map_err(|error| {
        match error.kind() {
            ErrorKind::FileTooLarge => error,
            _ => io::Error::new(ErrorKind::InvalidData, "its gzip data is damaged or cut short"),
        }
    })
}

/// The text, and whether it was taken for Windows-1252; none if the bytes are not text.
fn decode(bytes: &[u8]) -> Option<(String, bool)> {
    // Our formats are nearly all ASCII, so UTF-16 without a mark shows in its zero bytes.
    let start = &bytes[..bytes.len().min(512)];
    let mostly_zero = |first: usize| {
        start.iter().skip(first).step_by(2).filter(|byte| **byte == 0).count() > start.len() / 4
    };
    let encoding = match Encoding::for_bom(bytes) {
        Some((encoding, _)) => encoding,
        None if mostly_zero(1) => UTF_16LE,
        None if mostly_zero(0) => UTF_16BE,
        None if std::str::from_utf8(bytes).is_ok() => UTF_8,
        None => WINDOWS_1252,
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(bytes)?;
    (!text.contains('\0')).then(|| (text.into_owned(), encoding == WINDOWS_1252))
}

/// Text from a file or from the command line.
#[derive(Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// The folder that paths in it start from.
    pub folder: PathBuf,
    /// Whether it was not Unicode, so that letters beyond ASCII are a guess.
    pub code_page: bool,
}

/// A stretch of a source.
#[derive(Clone, Debug)]
pub struct Place {
    pub source: Arc<Source>,
    pub span: Range<usize>,
}

impl Source {
    /// Reads a file. `named_at` is where another file names it.
    pub fn read(path: &Path, named_at: Option<&Place>) -> Result<Arc<Self>, Problem> {
        let bytes = std::fs::File::open(path).and_then(read_limited);
        let bytes = bytes.map_err(|error| unreadable(path, named_at, &error))?;
        note_read(path);
        Self::from_bytes(path, &bytes, named_at)
    }

    /// Takes `bytes` for the content of a file.
    pub fn from_bytes(
        path: &Path,
        bytes: &[u8],
        named_at: Option<&Place>,
    ) -> Result<Arc<Self>, Problem> {
        let bytes = unpack(bytes).map_err(|error| unreadable(path, named_at, &error))?;
        let (text, code_page) = decode(&bytes).ok_or_else(|| {
            let cause = "it is not text in UTF-8, UTF-16 or a Windows code page";
            refusal(path, named_at, cause, "save it as UTF-8 text; from a spreadsheet, as CSV")
        })?;
        let name = path.display().to_string();
        let text = text.trim_start_matches('\u{feff}').trim_end_matches('\u{1a}');
        let text = text.replace("\r\r\n", "\n").replace("\r\n", "\n").replace('\r', "\n");
        Ok(Arc::new(Self { name, text, folder: path.parent().unwrap_or(path).into(), code_page }))
    }

    /// Text that was given on the command line.
    pub fn argument(name: &str, text: &str) -> Arc<Self> {
        Arc::new(Self {
            name: name.into(),
            text: text.into(),
            folder: PathBuf::new(),
            code_page: false,
        })
    }

    pub fn place(self: &Arc<Self>, span: Range<usize>) -> Place {
        Place { source: self.clone(), span }
    }

    /// Each line without its end, and its place.
    pub fn lines(self: &Arc<Self>) -> impl Iterator<Item = (&str, Place)> {
        let mut next = 0;
        self.text.split('\n').map(move |line| {
            let start = next;
            next += line.len() + 1;
            (line, self.place(start..start + line.len()))
        })
    }

    /// The lines that hold more than a comment or empty cells.
    pub fn content(self: &Arc<Self>) -> impl Iterator<Item = (&str, Place)> {
        self.lines().filter(|(line, _)| {
            let line = line.trim_start_matches(|c: char| c.is_whitespace() || ",;\"".contains(c));
            !line.is_empty() && !line.starts_with(['#', '%']) && !line.starts_with("//")
        })
    }
}

impl Place {
    /// The number of the line that it starts on, from 1.
    pub fn line(&self) -> usize {
        1 + self.source.text.bytes().take(self.span.start).filter(|byte| *byte == b'\n').count()
    }
}

fn refusal(path: &Path, named_at: Option<&Place>, cause: &str, fix: &str) -> Problem {
    let message = format!("cannot read {}: {cause}", path.display());
    Problem { place: named_at.cloned(), ..Problem::new(message, fix) }
}

/// Why a file could not be read, and the likely fix.
pub fn unreadable(path: &Path, named_at: Option<&Place>, error: &io::Error) -> Problem {
    let refuse = |cause: &str, fix: &str| refusal(path, named_at, cause, fix);
    match error.kind() {
        ErrorKind::FileTooLarge => refuse(
            &format!("it is larger than {} MiB", MAX_BYTES >> 20),
            "check that it is the right file, or keep only the part that the run needs",
        ),
        ErrorKind::InvalidData => refuse(&error.to_string(), "copy or pack it again"),
        _ => refuse(&error.to_string(), &fix_for_missing(path, named_at.is_some())),
    }
}

/// Suggests a file of a like name in the same folder, or else says where paths start from.
fn fix_for_missing(path: &Path, named_in_file: bool) -> String {
    let wanted = path.file_name().unwrap_or_default().to_string_lossy();
    let siblings = std::fs::read_dir(path.with_file_name(".")).into_iter().flatten().flatten();
    let names = siblings.take(10_000).map(|entry| entry.file_name().to_string_lossy().into_owned());
    let scored = names.map(|name| (strsim::damerau_levenshtein(&name, &wanted), name));
    match scored.min().filter(|(distance, _)| (1..=2).contains(distance)) {
        Some((_, name)) => format!("did you mean `{name}`?"),
        None if named_in_file => {
            "check the path; in a scenario file it starts from that file's folder".into()
        }
        None => "check the path".into(),
    }
}
