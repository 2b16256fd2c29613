use super::Error;
use super::codec::Entries;
use super::entry::{Answer, Entry, Header, Question};
use crate::Node;
use crate::contract::{Address, Descriptor, Input, Readings};
use std::fmt;

/// A recording whose header has been read.
#[derive(Clone, Debug)]
pub struct Recording<'a> {
    header: Header,
    entries: Entries<'a>,
}

/// How a step ended in the run.
#[derive(Clone, Debug)]
enum Ending {
    Answered(Answer),
    Failed(String),
    /// The recording is cut off before the answer.
    Unknown,
}

/// One input of a recording, with what the protocol made of it in the run.
///
/// `{}` prints the input on one line, and `{:#}` adds a line for each output.
#[derive(Clone, Debug)]
pub struct Step {
    number: u64,
    question: Question,
    ending: Ending,
}

impl<'a> Recording<'a> {
    /// Reads the start of a recording. A fault further on shows among the [steps](Self::steps).
    pub fn open(bytes: &'a [u8]) -> Result<Self, Error> {
        let mut entries = Entries::open(bytes)?;
        match entries.read(0)? {
            Entry::Header(header) => Ok(Self { header, entries }),
            _ => Err(Error::Damaged(0)),
        }
    }

    /// The release of this crate that wrote it.
    pub fn release(&self) -> &str {
        &self.header.release
    }

    /// The name of its protocol.
    pub fn protocol(&self) -> &str {
        &self.header.protocol
    }

    /// The address of its node.
    pub fn address(&self) -> Address {
        self.header.address.into()
    }

    /// The node as it was before the first step. Its protocol must be among `protocols`.
    pub fn node(&self, protocols: &[&'static Descriptor]) -> Result<Node, Error> {
        let found = protocols.iter().find(|descriptor| descriptor.name == self.protocol());
        let descriptor = *found.ok_or_else(|| Error::Protocol(self.protocol().into()))?;
        let mut settings = descriptor.settings();
        for (key, value) in &self.header.settings {
            settings
                .set(key, value)
                .map_err(|bad| Error::Settings(format!("{key}: {}", bad.problem)))?;
        }
        (descriptor.profile)(&settings)
            .map_err(|conflict| Error::Settings(conflict.to_string()))?;
        Ok(Node::new(descriptor, settings, self.header.setup(), self.header.seed))
    }

    /// The steps in order. If the recording is cut off or damaged, an error follows the last step
    /// that can be read.
    pub fn steps(&self) -> impl Iterator<Item = Result<Step, Error>> {
        let (mut entries, mut count) = (Some(self.entries.clone()), 0);
        std::iter::from_fn(move || {
            let step = Step::read(entries.as_mut()?, count).transpose();
            match step {
                Some(Ok(_)) => count += 1,
                _ => entries = None,
            }
            step
        })
    }

    /// Feeds all steps to a new node, and returns it. Stops at the first output that differs from
    /// the recorded one.
    ///
    /// # Panics
    /// If the protocol does, as it will where it panicked in the run, until that is mended.
    pub fn replay(&self, protocols: &[&'static Descriptor]) -> Result<Node, Error> {
        let mut node = self.node(protocols)?;
        self.steps().try_for_each(|step| step?.feed(&mut node))?;
        Ok(node)
    }
}

impl Step {
    /// Reads the step that follows `count` others; `None` at the end.
    fn read(entries: &mut Entries<'_>, count: u64) -> Result<Option<Self>, Error> {
        let question = match entries.read(count)? {
            Entry::Question(question) => question,
            Entry::End if entries.is_empty() => return Ok(None),
            _ => return Err(Error::Damaged(count)),
        };
        let before = entries.clone();
        let ending = match entries.read(count) {
            Ok(Entry::Answer(answer)) => Ending::Answered(answer),
            Ok(Entry::Failure(cause)) => Ending::Failed(cause),
            Err(Error::CutOff(_)) => {
                // The input may be the one that stopped the run. The next read reports the cut.
                *entries = before;
                Ending::Unknown
            }
            _ => return Err(Error::Damaged(count)),
        };
        Ok(Some(Self { number: count + 1, question, ending }))
    }

    /// Its number, from 1.
    pub fn number(&self) -> u64 {
        self.number
    }

    /// The time and the node's readings.
    pub fn readings(&self) -> Readings {
        self.question.readings()
    }

    /// What the node was given.
    pub fn input(&self) -> Input<'_> {
        self.question.input()
    }

    /// The message of the panic, if the run failed in this step.
    pub fn failure(&self) -> Option<&str> {
        match &self.ending {
            Ending::Failed(cause) => Some(cause),
            _ => None,
        }
    }

    /// Gives the input to a node that has had the steps before it, and compares the outputs and the
    /// next deadline with those of the run, if it got that far.
    pub fn feed(&self, node: &mut Node) -> Result<(), Error> {
        let answer = Answer::of(node, self.readings(), self.input(), &mut Vec::new());
        let Ending::Answered(recorded) = &self.ending else { return Ok(()) };
        match recorded.first_difference(&answer) {
            None => Ok(()),
            Some([recorded, replayed]) => {
                Err(Error::Differs { step: self.to_string(), recorded, replayed })
            }
        }
    }
}

impl Answer {
    /// The first part in which two answers differ, in words for each.
    fn first_difference(&self, other: &Self) -> Option<[String; 2]> {
        let both = [self, other];
        let mut indices = 0..self.outputs.len().max(other.outputs.len());
        if let Some(index) = indices.find(|i| self.outputs.get(*i) != other.outputs.get(*i)) {
            let word = |a: &Self| {
                a.outputs.get(index).map_or("no further output".into(), ToString::to_string)
            };
            Some(both.map(word))
        } else if self.accepted != other.accepted {
            Some(both.map(|answer| if answer.accepted { "accepted" } else { "refused" }.into()))
        } else {
            (self.deadline_ns != other.deadline_ns).then(|| both.map(Self::deadline_text))
        }
    }
}

impl fmt::Display for Step {
    fn fmt(&self, f: &mut fmt::Formatter<'_>) -> fmt::Result {
        write!(f, "step {} at {}: {}", self.number, self.readings().now, self.question.input)?;
        match &self.ending {
            _ if !f.alternate() => Ok(()),
            Ending::Answered(answer) => {
                answer.outputs.iter().try_for_each(|output| write!(f, "\n    {output}"))?;
                let refused = if answer.accepted { "" } else { "refused; " };
                write!(f, "\n    {refused}{}", answer.deadline_text())
            }
            Ending::Failed(cause) => write!(f, "\n    the run failed here: {cause}"),
            Ending::Unknown => write!(f, "\n    the recording is cut off here"),
        }
    }
}
