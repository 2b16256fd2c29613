use crate::contract::{Context, Duration, Instant, MessageId, Transmission, TxStatus};
use std::collections::VecDeque;

/// A control message, in whatever form its protocol keeps it, with the count of its failed tries.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Letter<M> {
    /// The message.
    pub message: M,
    /// How often it has come back from the link layer.
    pub failures: u8,
}

impl<M> Letter<M> {
    /// A message that has not been tried.
    pub fn new(message: M) -> Self {
        Self { message, failures: 0 }
    }
}

/// Control messages that wait to be sent, for a jitter or for another try after the MAC gave up.
/// It is to them what [`Retries`](super::Retries) is to packets.
///
/// The protocol sends a letter itself, and has the queue [follow](Self::follow) it. It passes every
/// outcome to [`transmitted`](Self::transmitted), and sends what [`pop_due`](Self::pop_due) gives.
#[derive(Debug)]
pub struct ControlQueue<M> {
    limit: u8,
    wait: Duration,
    retries_refusals: bool,
    waiting: Vec<(Instant, Letter<M>)>,
    /// The letters that have no outcome yet, the oldest first.
    sent: VecDeque<(MessageId, Letter<M>)>,
}

impl<M> ControlQueue<M> {
    /// The most letters that wait, and the most that are followed: not every device reports outcomes.
    const CAPACITY: usize = 512;

    /// Gives each message `limit` more tries, each after a random wait of up to `wait`.
    pub fn new(limit: u8, wait: Duration) -> Self {
        Self { limit, wait, retries_refusals: false, waiting: Vec::new(), sent: VecDeque::new() }
    }

    /// The same, but a message that found the link layer's queue full is tried again too.
    pub fn retrying_refusals(self) -> Self {
        Self { retries_refusals: true, ..self }
    }

    /// Keeps a letter until `at`, or returns it if there is no room.
    pub fn hold(&mut self, at: Instant, letter: Letter<M>) -> Option<Letter<M>> {
        if self.waiting.len() >= Self::CAPACITY {
            return Some(letter);
        }
        self.waiting.push((at, letter));
        None
    }

    /// Keeps a letter that was sent to a neighbour as `id`, until its outcome comes.
    pub fn follow(&mut self, id: MessageId, letter: Letter<M>) {
        if self.sent.len() >= Self::CAPACITY {
            self.sent.pop_front();
        }
        self.sent.push_back((id, letter));
    }

    /// Takes in any outcome. If it is that of a followed message, the message waits for another try,
    /// or is returned because it got through or has had its last.
    pub fn transmitted(&mut self, cx: &mut Context<'_>, tx: &Transmission) -> Option<M> {
        let wanted = tx.message?;
        let index = self.sent.iter().position(|(id, _)| *id == wanted)?;
        let (_, Letter { message, failures }) = self.sent.remove(index)?;
        let refused = self.retries_refusals && tx.status == TxStatus::QueueFull;
        if !(tx.status.is_passing() || refused) || failures >= self.limit {
            return Some(message);
        }
        let at = if self.wait.is_zero() { cx.now() } else { cx.now() + cx.jitter(self.wait) };
        self.hold(at, Letter { message, failures: failures + 1 }).map(|letter| letter.message)
    }

    /// Takes out a letter whose wait is over.
    pub fn pop_due(&mut self, now: Instant) -> Option<Letter<M>> {
        let index = self.waiting.iter().position(|(due, _)| *due <= now)?;
        Some(self.waiting.remove(index).1)
    }

    /// When the first wait is over.
    pub fn next(&self) -> Option<Instant> {
        self.waiting.iter().map(|(due, _)| *due).min()
    }

    /// The letters that wait, so that a newer message can take the place of one.
    pub fn waiting(&mut self) -> impl Iterator<Item = &mut Letter<M>> {
        self.waiting.iter_mut().map(|(_, letter)| letter)
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::contract::{Address, Readings};

    fn report(
        queue: &mut ControlQueue<char>,
        message: Option<MessageId>,
        status: TxStatus,
    ) -> Option<char> {
        let readings =
            Readings { now: Instant::ZERO, queue_length: 0, queue_capacity: 1, battery: 1.0 };
        let (mut rng, mut outputs, mut last) = (fastrand::Rng::with_seed(1), Vec::new(), 0);
        let to = Address::Short(1);
        let tx = Transmission { to, status, attempts: 1, delay: Duration::ZERO, message };
        queue.transmitted(&mut Context::new(readings, &mut rng, &mut outputs, &mut last), &tx)
    }

    #[test]
    fn of_messages_sent_together_only_the_one_that_failed_goes_again_and_only_so_often() {
        let mut queue = ControlQueue::new(1, Duration::ZERO);
        queue.follow(1, Letter::new('a'));
        queue.follow(2, Letter::new('b'));
        assert_eq!(report(&mut queue, None, TxStatus::Sent), None);
        assert_eq!(report(&mut queue, Some(2), TxStatus::NoAck), None);
        assert_eq!(report(&mut queue, Some(1), TxStatus::Sent), Some('a'));
        let again = queue.pop_due(Instant::ZERO).unwrap();
        assert_eq!(again, Letter { message: 'b', failures: 1 });
        queue.follow(3, again);
        assert_eq!(report(&mut queue, Some(3), TxStatus::NoAck), Some('b'));
        assert_eq!(queue.next(), None);
    }

    #[test]
    fn a_refused_message_goes_again_only_where_the_protocol_asks() {
        let plain = || ControlQueue::new(1, Duration::ZERO);
        for (mut queue, given_up) in [(plain(), Some('a')), (plain().retrying_refusals(), None)] {
            queue.follow(1, Letter::new('a'));
            assert_eq!(report(&mut queue, Some(1), TxStatus::QueueFull), given_up);
        }
    }
}
