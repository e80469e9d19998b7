//! Every time constant of the transfers, by protocol, with its reason.
//!
//! Most waits add the time that their bytes take on the wire. The user's `timeout` bounds them all.

use crate::sys::time::Millis;

pub const SECOND: Millis = 1000;

// Shell: requests and replies.

/// The retransmission timeout starts long, since nothing is known of the far end yet.
pub const FIRST_REPLY_TIMEOUT: Millis = 1500;
/// Noise costs least when a request is repeated soon.
pub const MIN_REPLY_TIMEOUT: Millis = 300;
/// A slow or distant far end needs this long.
pub const MAX_REPLY_TIMEOUT: Millis = 9000;
/// How often a wait looks for stray output, and how often more of a piece is written.
pub const POLL_INTERVAL: Millis = 20;
/// The `sleep 1` of `start_heartbeat` in serve.sh.
pub const HEARTBEAT_INTERVAL: Millis = 1000;
/// For a request that flushes a disk, or that starts a program for each of many files.
pub const SLOW_REQUEST_TIME: Millis = 120_000;
/// A boot may print nothing for this long, so a shorter silence does not show that it is over.
pub const BOOT_PAUSE: Millis = 4000;

// Shell: the start and the end of the agent.

/// The wire may pause this long while a script is on its way.
pub const MAX_LAUNCH_PAUSE: Millis = 9000;
/// The agent's `read -t`. It exits after three such timeouts in a row, so an abandoned agent frees the console
/// after a minute. `stty time 200` in upload.sh is the same time, in tenths of a second.
pub const AGENT_READ_SECONDS: u64 = 20;
/// While we wait for a local stream, we ping the agent this often, well within that minute.
pub const PING_INTERVAL: Millis = 5000;
/// For each step of shutting the agent down, beyond the usual wait for a reply.
pub const SHUTDOWN_STEP_TIME: Millis = 3000;
/// For each step of shutting it down once `timeout` has run out, when the user has waited long enough.
pub const STALLED_SHUTDOWN_STEP_TIME: Millis = 700;

// Shell: pieces.

/// How far a piece is written ahead of the wire. No more than this follows stray output.
pub const SEND_AHEAD: Millis = 150;
/// An echo that is this late, beyond the wire's delay, is not coming.
pub const ECHO_TIMEOUT: Millis = 1000;
/// Between the keys of the test for tmux, which takes a faster burst for a paste.
pub const TEST_KEY_PAUSE: Millis = 15;
/// The first piece takes this long on the wire, as nothing is known of the noise yet.
pub const FIRST_PIECE_TIME: Millis = 1000;
/// Pieces stop growing when they take this long, so that ^C and the progress line stay prompt.
pub const USUAL_PIECE_TIME: Millis = 2000;
/// Where replies are late, a piece may take up to this long, so that the wire is idle less often.
pub const MAX_PIECE_TIME: Millis = 3000;
/// A latency below this costs too little to be worth larger pieces, which need more space at the far end.
pub const NEGLIGIBLE_LATENCY: Millis = 10;
/// A busy far end may pause this long in a piece of a take. Giving up costs the whole piece, so the wait is longer
/// than for a reply. Noise seldom makes us wait it out, as either marker of the closing reply ends it.
pub const MAX_PAUSE_IN_PIECE: Millis = 3000;
/// Bytes of a piece put the deadline at least this far off, so that `timeout` does not cut off one that is arriving.
pub const ARRIVING_PIECE_GRACE: Millis = 1000;
/// Far more than the local gzip needs for one piece.
pub const GZIP_TIMEOUT: Millis = 10_000;
/// For gzip to exit, once it has closed its output.
pub const GZIP_EXIT_TIME: Millis = 1000;

// Shell: `boost`.

/// How long the far end's watchdog keeps a boosted speed without a renewal.
pub const LEASE_SECONDS: u64 = 45;
/// Several renewals fit in one lease, so one may be late.
pub const LEASE_RENEWAL_INTERVAL: Millis = 10_000;
/// The lease until the new speed has been tested. It is short, since a failed test must wait it out.
pub const TRIAL_LEASE_SECONDS: u64 = 5;
/// The test ends this long before its lease, so that the speed does not change under it.
pub const TRIAL_MARGIN: Millis = 1000;
/// A boost is given up after this long without progress. With the lease that is 57 s, which the agent's minute
/// outlasts.
pub const BOOST_STALL_TIMEOUT: Millis = 12_000;
/// For the far end to run stty, before we change our own speed.
pub const SPEED_CHANGE_TIME: Millis = 80;
/// How long we try one speed before the other, when we do not know which the far end has.
pub const SPEED_TRIAL_TIME: Millis = 1500;

// Shell: `--run` and `--attach`.

/// A command that is silent for this long may be waiting for input, or may be gone.
pub const SILENT_COMMAND_TIME: Millis = 2000;
/// For a command to tidy up and end after ^C.
pub const INTERRUPT_TIMEOUT: Millis = 5000;
/// A prompt is known only by the silence after it, so we look for one this often after ^C.
pub const PROMPT_POLL_INTERVAL: Millis = 50;

// Shell: `--pipe` and `--capture`.

/// The polls back off to this. At 115200 baud, idle polls then take under 4% of the wire.
pub const MAX_PIPE_POLL_INTERVAL: Millis = 300;
/// How long the output may stay open after the command has ended, before we say why we wait.
pub const OPEN_OUTPUT_HINT_DELAY: Millis = 2000;
/// An interrupted command gets the stop signal after this much silence, and is given up after twice as much.
pub const PIPE_STOP_SILENCE: Millis = 1000;
/// The most that an interrupted command gets for its remaining output, since it may never fall silent.
pub const PIPE_STOP_TIMEOUT: Millis = 5000;

// U-Boot.

/// For U-Boot to react to a key at its prompt.
pub const UBOOT_REACTION_TIME: Millis = 1000;
/// For the echo of Return. The wait is longer, since a Return that seems lost is typed again.
pub const UBOOT_RETURN_TIMEOUT: Millis = 5000;
/// Output has ended after this much silence at the prompt. A USB adapter may hold bytes back for 16 ms.
pub const UBOOT_PROMPT_QUIET: Millis = 50;
/// The silence that is needed if the prompt is in mid-line or damaged, and so may be a part of the output.
pub const UBOOT_UNSURE_PROMPT_QUIET: Millis = 500;
/// A pause of this length ends an echo, or the reaction to a key.
pub const UBOOT_BURST_GAP: Millis = 250;
/// For `loadb` to answer a Kermit packet, before that is sent again.
pub const KERMIT_REPLY_TIMEOUT: Millis = 2000;
/// One flipped bit turns a packet's SOH into ^C. `loadb` then ends, and says so after 100 ms. The rest of the packet
/// is at the prompt by then, so its final CR waits this long, and is never sent after such a message.
pub const KERMIT_ABORT_TIME: Millis = 150;

// XMODEM and YMODEM.

/// A request to start is followed by this much silence. A `C` in a banner is not.
pub const XMODEM_QUIET: Millis = 150;
/// The silence after a request in the middle of a transfer. A USB adapter may hold bytes back for 16 ms.
pub const XMODEM_SHORT_QUIET: Millis = 30;
/// For a receiver to answer a block. An STM32 erases its flash first.
pub const XMODEM_ANSWER_TIMEOUT: Millis = 12_000;
/// A `C` may cross a block on the wire. For this long after the block's arrival, an answer still overrules it.
pub const XMODEM_CROSSING_TIME: Millis = 1000;
/// A receiver that was only slow acknowledges each copy of a block. It gets this long for each further ACK.
pub const XMODEM_LATE_ACK_TIME: Millis = 1000;
/// CAN in the middle of a block would be data, so a cancellation waits up to this long for the block to leave.
pub const XMODEM_MAX_DRAIN_TIME: Millis = 3000;
/// It then waits this long for the block's answer, which shows that the receiver is between blocks.
pub const XMODEM_CANCEL_TIME: Millis = 500;

// Text transfers.

/// A text line that stays unfinished for this long is taken for a prompt.
pub const TEXT_PROMPT_QUIET: Millis = 300;
/// With `echocheck`, how often we look whether a text line has left, since `etimeout` starts only then.
pub const TEXT_SENT_POLL_INTERVAL: Millis = 50;

// All protocols.

/// Long local work waits on the line for this long now and then, since ^C is noticed only in a wait.
pub const INTERRUPT_CHECK: Millis = 1;
/// The progress line is redrawn no more often than a person can read it.
pub const PROGRESS_INTERVAL: Millis = 200;
/// The rate shown is that of the last one or two such periods, so that bytes that were skipped soon stop counting.
pub const RATE_PERIOD: Millis = 4000;
