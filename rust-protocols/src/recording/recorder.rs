use super::codec;
use super::entry::{Answer, Entry, Header, Question};
use crate::Node;
use crate::contract::{Input, Output, Readings};
use std::io::{self, Write};

/// Feeds a node in its host's stead, and writes the recording.
///
/// Each input is written before the protocol sees it. Unless the sink buffers, a recording
/// therefore holds the input that a crash or an endless loop came from.
#[derive(Debug)]
pub struct Recorder<W> {
    sink: W,
}

impl<W: Write> Recorder<W> {
    /// Begins the recording of a node that has had no input yet.
    pub fn new(node: &Node, mut sink: W) -> io::Result<Self> {
        sink.write_all(&codec::preamble())?;
        sink.write_all(&codec::encode(&Entry::Header(Header::of(node))))?;
        Ok(Self { sink })
    }

    /// As [`Node::handle`]. If that panics, call [`fail`](Self::fail).
    pub fn handle(
        &mut self,
        node: &mut Node,
        readings: Readings,
        input: Input<'_>,
        outputs: &mut Vec<Output>,
    ) -> io::Result<bool> {
        self.write(&Entry::Question(Question::of(readings, &input)))?;
        let answer = Answer::of(node, readings, input, outputs);
        let accepted = answer.accepted;
        self.write(&Entry::Answer(answer)).map(|()| accepted)
    }

    /// Ends the recording with the message of the panic that the last input caused.
    pub fn fail(mut self, cause: &str) -> io::Result<W> {
        self.write(&Entry::Failure(cause.into()))?;
        self.finish()
    }

    /// Ends the recording. Without this it reads as cut off.
    pub fn finish(mut self) -> io::Result<W> {
        self.write(&Entry::End)?;
        self.sink.flush().map(|()| self.sink)
    }

    fn write(&mut self, entry: &Entry) -> io::Result<()> {
        self.sink.write_all(&codec::encode(entry))
    }
}
