//! upload.sh: a reader for each form that a piece can have.

use super::programs::PROGRAMS;
use super::{Shell, Status, Stop, bytes_of, decoding};
use crate::simulation::NEVER;

fn unmap(order: &str, bytes: &[u8]) -> Vec<u8> {
    let function = PROGRAMS.functions.iter().find(|function| function.name == "unmap").unwrap();
    decoding::tr(function.body.split('\'').nth(1).unwrap().as_bytes(), &bytes_of(order), bytes)
}

impl Shell {
    pub(super) async fn receive_piece(&mut self, sum: &str, reader: &[&str]) -> Status {
        self.reply("go");
        let name = reader.first().and_then(|name| self.function(name)).map_or("", |function| &function.name);
        let piece = match (name, reader) {
            ("read_raw", [_, tenths, order, count, from, to]) => {
                unmap(order, &self.read_raw(count, from, to, tenths).await?)
            }
            ("read_remapped", [_, order]) => unmap(order, &self.read_typed().await?),
            ("read_typed", _) => self.read_typed().await?,
            ("read_base64", _) => decoding::base64(&self.read_lines().await?.concat()),
            ("read_octal", _) => {
                self.read_lines().await?.iter().flat_map(|line| decoding::printf(line)).collect()
            }
            _ => return self.cannot_run(&format!("{reader:?}: no such reader")),
        };
        self.store("piece", piece.clone());
        self.check(sum, &piece)
    }

    async fn read_up_to(&self, count: usize) -> Result<Vec<u8>, Stop> {
        let mut bytes = Vec::new();
        while bytes.len() < count {
            let Some(byte) = self.tty.read(NEVER).await? else { break };
            bytes.push(byte);
        }
        Ok(bytes)
    }

    async fn read_raw(&self, count: &str, from: &str, to: &str, tenths: &str) -> Result<Vec<u8>, Stop> {
        self.stty(&format!("time {tenths}"))?;
        let bytes = self.read_up_to(count.parse().unwrap_or(0)).await?;
        self.stty("time 200 icrnl")?;
        Ok(decoding::tr(&bytes_of(&format!("{from}{to}")), &bytes_of(&format!("{to}{from}")), &bytes))
    }

    async fn read_typed(&self) -> Result<Vec<u8>, Stop> {
        self.machine.borrow_mut().is_in_cat = true;
        let bytes = self.read_up_to(usize::MAX).await;
        self.machine.borrow_mut().is_in_cat = false;
        bytes
    }

    async fn read_lines(&self) -> Result<Vec<Vec<u8>>, Stop> {
        let mut lines = Vec::new();
        while let (line, true) = self.read_line().await? {
            let Some(text) = line.strip_prefix("#)") else { break };
            let mut text = bytes_of(text);
            text.pop();
            lines.push(text);
        }
        Ok(lines)
    }
}
