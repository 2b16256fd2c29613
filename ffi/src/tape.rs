//! The file that a node is recorded in.

use lln_protocols::Node;
use lln_protocols::contract::{Input, Output, Readings};
use lln_protocols::recording::Recorder;
use std::ffi::OsStr;
use std::fs::File;
use std::io;
use std::os::unix::ffi::OsStrExt;
use std::path::{Path, PathBuf};

/// It has no buffer, so that the file is whole up to the moment at which a run is killed.
pub struct Tape {
    path: PathBuf,
    /// Gone once the recording has ended.
    recorder: Option<Recorder<File>>,
    /// Whether the protocol has an input that it has not answered.
    asked: bool,
}

fn failure(path: &Path, error: &io::Error) -> String {
    format!("cannot write the recording {}: {error}", path.display())
}

impl Tape {
    pub fn create(path: &[u8], node: &Node) -> Result<Self, String> {
        let path = PathBuf::from(OsStr::from_bytes(path));
        let recorder = File::create(&path).and_then(|file| Recorder::new(node, file));
        let recorder = Some(recorder.map_err(|error| failure(&path, &error))?);
        Ok(Self { path, recorder, asked: false })
    }

    /// As [`Node::handle`].
    pub fn handle(
        &mut self,
        node: &mut Node,
        readings: Readings,
        input: Input<'_>,
        outputs: &mut Vec<Output>,
    ) -> Result<bool, String> {
        let recorder = self.recorder.as_mut().expect("a node that has failed gets no more inputs");
        self.asked = true;
        let accepted = recorder.handle(node, readings, input, outputs);
        self.asked = false;
        accepted.map_err(|error| failure(&self.path, &error))
    }

    /// Notes the panic that ends the run, if the protocol had it.
    pub fn fail(&mut self, cause: &str) {
        if let Some(recorder) = self.recorder.take().filter(|_| self.asked) {
            self.report(recorder.fail(cause));
        }
    }

    /// Nobody is left to take an error, and the file then reads as cut off.
    fn report(&self, ending: io::Result<File>) {
        if let Err(error) = ending {
            eprintln!("lln: {}", failure(&self.path, &error));
        }
    }
}

impl Drop for Tape {
    fn drop(&mut self) {
        if let Some(recorder) = self.recorder.take() {
            self.report(recorder.finish());
        }
    }
}
