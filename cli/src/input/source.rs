//! The one place where a file becomes text.

use super::Problem;
use std::io::Read;
use std::ops::Range;
use std::path::{Path, PathBuf};
use std::sync::{Arc, Mutex};

/// The largest file that is read.
const MAX_BYTES: u64 = 64 << 20;

static FILES_READ: Mutex<Vec<PathBuf>> = Mutex::new(Vec::new());

/// Every input file that has been read, once each and in order.
#[allow(dead_code)]
pub fn files_read() -> Vec<PathBuf> {
    FILES_READ.lock().expect("no holder panics").clone()
}

fn note_read(path: &Path) {
    let mut files = FILES_READ.lock().expect("no holder panics");
    if !files.iter().any(|file| file == path) {
        files.push(path.into());
    }
}

/// Text from a file or from the command line.
#[derive(Debug)]
pub struct Source {
    /// What messages call it.
    pub name: String,
    pub text: String,
    /// The folder that paths in it start from.
    pub folder: PathBuf,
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
        let name = path.display().to_string();
        let refuse = |cause: String, fix: String| Problem {
            place: named_at.cloned(),
            ..Problem::new(format!("cannot read {name}: {cause}"), fix)
        };
        let mut bytes = Vec::new();
        std::fs::File::open(path)
            .and_then(|file| file.take(MAX_BYTES + 1).read_to_end(&mut bytes))
            .map_err(|error| {
                refuse(error.to_string(), fix_for_missing(path, named_at.is_some()))
            })?;
        if bytes.len() as u64 > MAX_BYTES {
            return Err(refuse(
                format!("it is larger than {} MiB", MAX_BYTES >> 20),
                "check that it is the right file".into(),
            ));
        }
        note_read(path);
        let text = String::from_utf8(bytes)
            .map_err(|_| refuse("it is not UTF-8 text".into(), "save it as UTF-8".into()))?;
        let text = text.trim_start_matches('\u{feff}').replace("\r\n", "\n");
        Ok(Arc::new(Self { name, text, folder: path.parent().unwrap_or(path).into() }))
    }

    /// Text that was given on the command line.
    pub fn argument(name: &str, text: &str) -> Arc<Self> {
        Arc::new(Self { name: name.into(), text: text.into(), folder: PathBuf::new() })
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
}

impl Place {
    /// The number of the line that it starts on, from 1.
    pub fn line(&self) -> usize {
        1 + self.source.text.bytes().take(self.span.start).filter(|byte| *byte == b'\n').count()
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
