//! A machine's console from power-on: a boot, and then a program that notes each line that it reads.

pub mod parts;

use super::shell::{self, machine::Machine};
use super::terminal::Modes;
use super::tty::Tty;
use super::{MILLISECOND, Micros, NEVER, SECOND};
use parts::{Boot, Design, Echo, Entry, Getty, Log, PASSWORD, Program, Question, Reader, USER};
use std::cell::RefCell;
use std::pin::pin;
use std::rc::Rc;

/// Some of these end a line as a prompt or a question would.
const BOOT_LINES: [&str; 5] = [
    "U-Boot 2023.01\n",
    "[    0.000000] Linux version 6.1\n",
    "Starting network:\n",
    "[  OK  ] Started Serial Getty, for login:\n",
    "####\n",
];

struct Console {
    tty: Rc<Tty>,
    log: Rc<RefCell<Log>>,
}

pub async fn power_on(tty: Rc<Tty>, design: Design, machine: Rc<RefCell<Machine>>, log: Rc<RefCell<Log>>) {
    tty.terminal.borrow_mut().drops_line_feeds = design.drops_line_feeds;
    let console = Console { tty: tty.clone(), log };
    let mut life = pin!(async {
        tty.ignores_interrupt.set(true);
        console.boot(design.boot).await;
        console.run(design.program).await;
        console.log.borrow_mut().has_shell = true;
        tty.ignores_interrupt.set(false);
        shell::log_in(tty.clone(), machine).await;
    });
    let mut next_line = SECOND;
    std::future::poll_fn(|context| {
        let state = life.as_mut().poll(context);
        if let Some(line) = design.chatter {
            if tty.now.get() >= next_line {
                tty.print(line);
                next_line += SECOND;
            }
            tty.alarm.set(tty.alarm.get().min(next_line));
        }
        state
    })
    .await;
}

impl Console {
    async fn pause(&self, time: Micros) {
        let _ = self.tty.sleep(time).await;
    }

    fn set_modes(&self, words: &str) {
        self.tty.set_modes(Modes::default().after_stty(words).unwrap());
    }

    async fn boot(&self, boot: Boot) {
        match boot {
            Boot::Done => return,
            Boot::Busy(time) => {
                self.tty.print("Making the host's keys\n");
                return self.pause(time).await;
            }
            Boot::Quiet(time) => {
                self.set_modes("-echo -isig");
                self.pause(time).await;
            }
            Boot::Loud(time) => {
                self.set_modes("-echo -isig");
                for line in BOOT_LINES.iter().cycle().take((2 * time / SECOND) as usize) {
                    self.tty.print(line);
                    self.pause(SECOND / 2).await;
                }
                self.tty.print("Ready\n");
            }
        }
        self.tty.terminal.borrow_mut().flush_input();
        self.set_modes("");
    }

    /// Returns if a shell is to start.
    async fn run(&self, program: Program) {
        match program {
            Program::Shell => {}
            Program::Getty(getty) => self.getty(getty).await,
            Program::Questions(questions) => {
                for &question in questions.iter().cycle() {
                    self.ask(Reader::Question, question).await;
                }
            }
            Program::BootLoader => self.boot_loader().await,
            Program::AtWork(echo) => {
                self.tty.ignores_interrupt.set(false);
                loop {
                    self.ask(Reader::AtWork, Question { text: "", echo }).await;
                }
            }
        }
    }

    async fn getty(&self, getty: Getty) {
        let shown = |text| Question { text, echo: Echo::Shown };
        if getty.needs_activation {
            self.ask(Reader::Activation, shown("\nPlease press Enter to activate this console. ")).await;
        }
        self.tty.terminal.borrow_mut().flush_input();
        loop {
            self.tty.print("\n");
            let name = self.ask(Reader::Name, shown(getty.prompt)).await;
            if name.trim().is_empty() {
                continue;
            }
            self.pause(300 * MILLISECOND).await;
            let is_right = match getty.password {
                Some(question) => self.ask(Reader::Password, question).await == PASSWORD,
                None => true,
            };
            if name == USER && is_right {
                break;
            }
            self.pause(3 * SECOND).await;
            self.tty.print("Login incorrect\n");
        }
        while let Some(question) = getty.further {
            self.ask(Reader::Question, question).await;
        }
        self.tty.print(getty.welcome);
        self.pause(if getty.welcome.is_empty() { 0 } else { 4 * SECOND }).await;
        if getty.asks_for_cursor {
            self.set_modes("-echo -icanon");
            self.tty.print("\x1b7\x1b[999;999H\x1b[6n");
            while !matches!(self.tty.read(NEVER).await, Ok(Some(b'R'))) {}
            self.tty.print("\x1b8");
            self.set_modes("");
        }
    }

    async fn ask(&self, reader: Reader, Question { text, echo }: Question) -> String {
        self.set_modes(match echo {
            Echo::Shown => "",
            Echo::Hidden => "-echo",
            Echo::Starred => "-echo -icanon",
        });
        self.tty.print(text);
        let (start, mut line) = (self.tty.now.get(), Vec::new());
        loop {
            match self.tty.read(NEVER).await {
                Err(_) => self.log.borrow_mut().interruptions += 1,
                Ok(None | Some(b'\n')) => break,
                Ok(Some(key)) if echo == Echo::Starred => self.edit(&mut line, key, b'*'),
                Ok(Some(key)) => line.push(key),
            }
        }
        if echo != Echo::Shown && reader != Reader::AtWork {
            self.tty.print("\n");
        }
        self.set_modes("");
        self.note(reader, echo, &line, start)
    }

    /// U-Boot edits its own line, and an empty one repeats the last command.
    async fn boot_loader(&self) {
        self.tty.terminal.borrow_mut().flush_input();
        self.set_modes("-echo -icanon -isig");
        loop {
            self.tty.print("=> ");
            let (start, mut line) = (self.tty.now.get(), Vec::new());
            loop {
                match self.tty.read(NEVER).await {
                    Ok(Some(0x03)) => break self.tty.print("<INTERRUPT>\n"),
                    Ok(Some(b'\n')) => {
                        let line = self.note(Reader::BootLoader, Echo::Shown, &line, start);
                        let complaint = |word| format!("Unknown command '{word}' - try 'help'\n");
                        let complaint = line.split_whitespace().next().map(complaint);
                        break self.tty.print(format!("\n{}", complaint.unwrap_or_default()));
                    }
                    Ok(Some(key)) => self.edit(&mut line, key, key),
                    _ => {}
                }
            }
        }
    }

    fn edit(&self, line: &mut Vec<u8>, key: u8, echo: u8) {
        let kept = match key {
            0x08 | 0x7f => line.len().saturating_sub(1),
            0x15 => 0,
            ..b' ' => return,
            _ => {
                line.push(key);
                return self.tty.print([echo]);
            }
        };
        self.tty.print(b"\x08 \x08".repeat(line.drain(kept..).count()));
    }

    fn note(&self, reader: Reader, echo: Echo, line: &[u8], start: Micros) -> String {
        let (line, delay) = (String::from_utf8_lossy(line).into_owned(), self.tty.now.get() - start);
        self.log.borrow_mut().entries.push(Entry {
            reader,
            echo,
            line: line.clone(),
            asked_at: start,
            delay,
        });
        line
    }
}
