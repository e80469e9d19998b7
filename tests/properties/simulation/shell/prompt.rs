//! The login shell at its prompt, and launch.sh and run.sh, which run in it. It has no line editor.

use super::machine::{JOB, Machine};
use super::syntax::{self, Fault};
use super::{Shell, Status, Stop, bytes_of};
use crate::simulation::tty::Tty;
use std::cell::RefCell;
use std::rc::Rc;

/// When a shell ends, the next one starts.
pub async fn log_in(tty: Rc<Tty>, machine: Rc<RefCell<Machine>>) {
    loop {
        let mut shell = Shell { tty: tty.clone(), machine: machine.clone(), ..Shell::default() };
        loop {
            match shell.prompt().await {
                Ok(_) => {}
                Err(Stop::Interrupt) => shell.echo(""),
                Err(Stop::Exit) => break,
            }
        }
        machine.borrow_mut().logouts += 1;
    }
}

impl Shell {
    async fn prompt(&mut self) -> Status {
        let mut script = String::new();
        self.source = None;
        self.machine.borrow_mut().is_at_prompt = true;
        self.tty.print(self.machine.borrow().prompt.unwrap_or("$ "));
        let list = loop {
            let (line, has_end) = self.read_line().await?;
            if !has_end && line.is_empty() && script.is_empty() {
                return Err(Stop::Exit);
            }
            if !line.starts_with('#') {
                self.machine.borrow_mut().prompt_lines.push(bytes_of(&line));
            }
            script += &format!("{line}\n");
            match syntax::parse(&script) {
                Ok(list) => break list,
                Err(Fault::Unfinished) if has_end => self.tty.print("> "),
                Err(_) => return self.cannot_run("syntax error"),
            }
        };
        self.machine.borrow_mut().is_at_prompt = false;
        if !list.is_empty() {
            self.dawdle().await?;
        }
        self.run_list(&list).await
    }

    pub(super) async fn dawdle(&self) -> Status {
        let slowness = self.machine.borrow().slowness;
        self.tty.sleep(slowness).await?;
        Ok(true)
    }

    /// A reply, as launch.sh frames it.
    pub(super) fn frame(&self, text: &str) -> String {
        let (nonce, text) = (self.get("_nonce"), self.forge_text("framed", text));
        self.forge_text("frame", &format!("{nonce}={text}{nonce}={text}{nonce}="))
    }

    pub(super) async fn launch(&mut self) -> Status {
        self.echo(&format!("{}=", self.get("_nonce")));
        let (first, second) = (self.read_line().await?.0, self.read_line().await?.0);
        if first != second {
            self.echo(&self.frame("no"));
            return Ok(true);
        }
        self.source = Some(first.clone());
        self.eval(&first.chars().skip(1).collect::<String>()).await
    }

    pub(super) async fn run_here(&mut self) -> Status {
        if self.get("_command") != JOB {
            return self.cannot_run("no such job");
        }
        self.machine.borrow_mut().job_runs += 1;
        self.dawdle().await?;
        let output = self.machine.borrow().job_output.clone();
        self.tty.write(&output).await?;
        let status = self.machine.borrow().job_status;
        self.set("_status", status.to_string());
        Ok(true)
    }
}
