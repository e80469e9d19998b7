//! serve.sh and probe.sh: the loop that serves requests.

use super::{Shell, Status, Stop, bytes_of};
use crate::simulation::{SECOND, sums};

const MOST_FAILED_READS: usize = 3;

impl Shell {
    pub(super) fn reply(&mut self, text: &str) {
        let text = self.forge_text(self.topic, text);
        let reply = self.frame(&format!("{} {text}", self.get("number")));
        self.echo(&reply);
        self.set("last_reply", reply);
    }

    pub(super) async fn serve(&mut self) -> Status {
        self.tty.ignores_interrupt.set(true);
        self.set("number", "0");
        self.reply("");
        let _ = self.serve_requests().await;
        self.leave();
        Err(Stop::Exit)
    }

    async fn serve_requests(&mut self) -> Status {
        let (mut previous, mut failed_reads) = (String::new(), 0);
        let request_start = format!("#{})", self.get("_nonce"));
        while failed_reads < MOST_FAILED_READS {
            while self.machine.borrow().forger.is_stuck {
                self.echo(&self.get("last_reply"));
                self.tty.sleep(SECOND / 2).await?;
            }
            // A signal that is caught makes `read` fail.
            let (line, has_end) = self.read_whole_line().await.unwrap_or_default();
            failed_reads = if has_end { 0 } else { failed_reads + 1 };
            let is_second_copy = line == std::mem::replace(&mut previous, line.clone());
            if line.contains("#no-frills:quit") {
                break;
            } else if line.contains("   ") {
                self.echo(&self.get("last_reply"));
            } else if let Some(script) = line.strip_prefix("#)") {
                self.set("script", script);
            } else if let Some(request) = line.strip_prefix(&request_start).filter(|_| is_second_copy) {
                previous = request.into();
                self.source = Some(line.clone());
                self.obey(request).await?;
            }
        }
        Ok(true)
    }

    async fn obey(&mut self, request: &str) -> Status {
        let (number, command) = request.split_once(' ').unwrap_or((request, request));
        if number == self.get("number") {
            self.echo(&self.get("last_reply"));
            return Ok(true);
        }
        self.set("number", number);
        let _ = self.dawdle().await;
        self.eval(command).await
    }

    fn leave(&mut self) {
        self.discard_stage();
        self.remove("scratch");
        if let Some(modes) = self.saved_modes {
            self.tty.set_modes(modes);
        }
        self.set("number", "bye");
        self.reply("");
    }

    /// The first word that `$checksum_command` prints.
    pub(super) fn sum(&self, bytes: &[u8]) -> String {
        match &*self.get("checksum_command") {
            "md5sum" if self.has("md5sum") => sums::md5(bytes),
            "cksum" if self.has("cksum") => sums::cksum(bytes),
            _ => String::new(),
        }
    }

    pub(super) fn has_sum(&self, pattern: &str, bytes: &[u8]) -> bool {
        let sum = self.sum(bytes);
        pattern.strip_suffix('*').map_or(sum == pattern, |start| sum.starts_with(start))
    }

    pub(super) fn check(&mut self, pattern: &str, bytes: &[u8]) -> Status {
        let is_right = self.has_sum(pattern, bytes);
        if !is_right {
            self.reply("!s");
        }
        Ok(is_right)
    }

    pub(super) async fn run_script(&mut self, sum: &str) -> Status {
        let script = self.get("script");
        if self.sum(&bytes_of(&script)).starts_with(sum) {
            return self.eval(&script).await;
        }
        self.reply("?");
        self.set("number", "0");
        Ok(true)
    }

    pub(super) fn probe_checksum(&mut self, checker: &str) {
        self.set("checksum_command", checker);
        let sum = self.sum(&bytes_of(&format!("{}\n", self.get("_nonce"))));
        // With one width for any nonce, a seed's faults always hit the same bytes.
        self.reply(&format!("{sum:10} <\x01>"));
    }

    pub(super) fn init_terminal(&mut self, seconds: &str) -> Status {
        self.saved_modes = self.has("stty").then(|| self.tty.modes());
        let seconds = seconds.parse::<u64>().ok();
        self.read_limit = seconds.filter(|_| self.has("read-t")).map(|seconds| seconds * SECOND);
        self.stty("-echo werase ^-")
    }

    pub(super) fn probe_tools(&mut self) {
        let proven =
            ["stty", "dd", "tr", "mv", "rm", "chmod", "head"].into_iter().filter(|tool| self.has(tool));
        self.reply(&format!("0022 {}", proven.collect::<Vec<_>>().join(" ")));
    }
}
