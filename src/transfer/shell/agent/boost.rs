//! `boost`: both ends at a higher baud rate, for as long as the agent runs.
//!
//! The far end holds the higher speed only on a *lease*, which our requests renew. A watchdog there restores
//! the old speed when the lease runs out, so a console is never stranded.

use super::rate::RateEstimator;
use super::requests;
use super::restart::Peer;
use super::script::Request;
use super::state::{Agent, Speed};
use super::timeouts::ReplyTimeout;
use crate::error::{Kind, Result};
use crate::settings::Var;
use crate::sys::time::Millis;
use crate::transfer::timing;
use crate::{text, warn};

/// After a fall-back, the current piece still has a size that suits the higher speed: up to this many bytes.
const CURRENT_PIECE: usize = 32 * 1024;
/// About the length of a request that tests a speed.
const TEST_REQUEST: usize = 100;
/// Runs of ones and zeroes of each length, which a wrong or marginal clock gets wrong.
const SPEED_TEST: &str =
    "UUUU3333ffff@@@@ppppxxxx0000oooo____AAAAgggg8888UUUU3333ffff@@@@ppppxxxx0000oooo____";

/// Raises the speed if the user has asked for that. If it cannot be done, there is one warning.
pub fn raise(agent: &mut Agent) -> Result {
    let [old_speed, speed] = [Var::Baudrate, Var::Boost].map(|var| agent.channel.settings().number(var));
    if !agent.settings().on(Var::Boost) || agent.speed != Speed::Usual || speed <= old_speed {
        return Ok(());
    }
    // There is only one attempt. If it succeeds, it sets `Boosted`.
    agent.speed = Speed::Final;
    let outcome = try_to_raise(agent, old_speed, speed);
    agent.channel.expect_peer(Peer::Agent);
    if let Some(cause) = outcome? {
        warn!("no boost to {} baud: {}; going on at {}", speed, cause, old_speed);
    }
    Ok(())
}

/// Returns None on success. Otherwise both ends are at the old speed, and it returns the reason.
fn try_to_raise(agent: &mut Agent, old_speed: u32, speed: u32) -> Result<Option<&'static str>> {
    let report = agent.query(requests::report_speed())?;
    let (far_speed, sleep) = text::cut(&report, b' ');
    // Without dd a take is one piece, during which the lease cannot be renewed.
    if !agent.tools.has("stty") || sleep != b"sleep" || !agent.tools.has("dd") {
        return Ok(Some("it needs stty, sleep and dd at the far end"));
    }
    if text::number(far_speed) != Some(old_speed) {
        return Ok(Some("the far shell's terminal has another speed, so it is not this line"));
    }
    let can_do_it = agent.channel.link.control().set_speed(speed).is_ok();
    if agent.channel.link.control().set_speed(old_speed).is_err() || !can_do_it {
        return Ok(Some("this end cannot change to it"));
    }
    let lease = timing::TRIAL_LEASE_SECONDS + agent.channel.round_trip(TEST_REQUEST) / timing::SECOND;
    // Setting the old speed changes nothing. It gets `set_speed` defined there now, while a request is sure to
    // arrive.
    agent.enqueue(requests::set_speed(old_speed).then(requests::start_watchdog(lease)));
    agent.ping()?;
    let lease_ends_at = agent.channel.link.after(lease * timing::SECOND);
    agent.speed = Speed::Boosted { old_speed, renew_at: 0 };
    change_speed(agent, speed)?;
    // The long lease is asked for only once both directions have been seen to work.
    let give_up_at = lease_ends_at - timing::TRIAL_MARGIN;
    let has_passed_test = answers(agent, Request::default(), SPEED_TEST.as_bytes(), give_up_at)?
        .is_some_and(|reply| reply == SPEED_TEST.as_bytes());
    if has_passed_test
        && answers(agent, requests::start_watchdog(timing::LEASE_SECONDS), b"", give_up_at)?.is_some()
    {
        agent.speed =
            Speed::Boosted { old_speed, renew_at: agent.channel.link.after(timing::LEASE_RENEWAL_INTERVAL) };
        agent.channel.deadline.guard_boost();
        return Ok(None);
    }
    agent.speed = Speed::Final;
    agent.channel.link.control().set_speed(old_speed)?;
    agent.channel.link.discard_until(lease_ends_at + timing::SPEED_CHANGE_TIME)?;
    agent.channel.timeout = ReplyTimeout::new();
    if has_passed_test {
        // The long lease may have begun, although its reply was lost.
        await_end_of_lease(agent)?;
    }
    agent.ping()?;
    Ok(Some("the line does not work at that speed"))
}

/// Waits at the old speed until the far end is back there too, and returns whether it is. `timeout` does not
/// apply.
fn await_end_of_lease(agent: &mut Agent) -> Result<bool> {
    let give_up_at =
        agent.channel.link.after(timing::LEASE_SECONDS * timing::SECOND + 2 * timing::SPEED_TRIAL_TIME);
    // What is still on its way comes garbled, and could pass for a prompt.
    while agent.channel.link.now() < give_up_at
        && agent.channel.link.read_within(timing::SPEED_TRIAL_TIME)?.is_some()
    {}
    (agent.channel.timeout, agent.channel.estimator) = (ReplyTimeout::new(), RateEstimator::default());
    // The keepalives back off, and there must be time for one after the lease has ended.
    agent.set_deadline(give_up_at + timing::LEASE_RENEWAL_INTERVAL);
    let is_back = agent.channel.await_agent()?;
    agent.channel.timeout = ReplyTimeout::new();
    Ok(is_back)
}

impl Agent<'_> {
    /// Ends a boost under which nothing gets through any more. Returns whether the work can go on at the old
    /// speed.
    pub(super) fn fall_back(&mut self) -> Result<bool> {
        let Speed::Boosted { old_speed, .. } = self.speed() else { return Ok(false) };
        if !self.channel.deadline.take_boost_guard() {
            return Ok(false);
        }
        self.speed = Speed::Final;
        let speed = self.settings().number(Var::Boost);
        warn!(
            "the boost to {} baud has stopped working; going on at {} within {} s",
            speed,
            old_speed,
            timing::LEASE_SECONDS
        );
        self.channel.link.control().discard_unsent();
        self.channel.link.control().set_speed(old_speed)?;
        let is_back = await_end_of_lease(self)?;
        if is_back {
            self.restart_deadline(CURRENT_PIECE);
            self.channel.deadline.raise_floor();
        }
        Ok(is_back)
    }
}

/// Has the far end change its speed, and follows. There is no reply, as it could come at either speed.
fn change_speed(agent: &mut Agent, speed: u32) -> Result {
    let count = agent.send_request(requests::set_speed(speed))?;
    agent.channel.expect_peer(Peer::Unmonitored);
    agent
        .channel
        .link
        .discard_for(agent.channel.settings().sending_time(count) + timing::SPEED_CHANGE_TIME)?;
    agent.channel.link.control().set_speed(speed)
}

/// Repeats a request for `step` and a reply with `words`, until `give_up_at`. Silence is no failure here, and
/// does not count against `timeout`.
fn answers(agent: &mut Agent, step: Request, words: &[u8], give_up_at: Millis) -> Result<Option<Vec<u8>>> {
    let saved_deadline = agent.deadline();
    agent.set_deadline(give_up_at);
    let mut count = agent.send_request(step.then(requests::reply(words)))?;
    let answer = loop {
        match agent.answer(count)? {
            None if agent.channel.link.now() < give_up_at => count = agent.retransmit()?,
            answer => break answer,
        }
    };
    agent.set_deadline(saved_deadline);
    Ok(answer)
}

/// Brings both ends back to the old speed. This end gets there whatever happens.
pub fn lower(agent: &mut Agent) -> Result {
    let Speed::Boosted { old_speed, .. } = agent.speed() else { return Ok(()) };
    let speed = agent.channel.settings().number(Var::Boost);
    let outcome = lower_far_end(agent, speed, old_speed);
    agent.channel.expect_peer(Peer::Agent);
    if !outcome.as_ref().is_err_and(|error| error.kind == Kind::Interrupted) {
        agent.speed = Speed::Final;
    }
    outcome.and(agent.channel.link.control().set_speed(old_speed))
}

/// Restores our own speed, when the far end is out of reach and must be left to its watchdog.
pub fn give_up(agent: &mut Agent) {
    if let Speed::Boosted { old_speed, .. } = agent.speed() {
        agent.speed = Speed::Final;
        let _ = agent.channel.link.control().set_speed(old_speed);
    }
}

fn lower_far_end(agent: &mut Agent, speed: u32, old_speed: u32) -> Result {
    while agent.channel.link.now() < agent.deadline() {
        agent.channel.link.control().set_speed(speed)?;
        change_speed(agent, old_speed)?;
        let give_up_at = agent
            .deadline()
            .min(agent.channel.link.after(timing::SPEED_TRIAL_TIME + agent.channel.round_trip(TEST_REQUEST)));
        if answers(agent, requests::stop_watchdog(), b"", give_up_at)?.is_some() {
            return Ok(());
        }
    }
    warn!(
        "the far end may be at {} baud; it returns to {} within {} s",
        speed,
        old_speed,
        timing::LEASE_SECONDS
    );
    Ok(())
}
