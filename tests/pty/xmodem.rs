//! XMODEM and YMODEM, to a receiver that the tests play.

use crate::rig::*;

const ACK: &str = "\x06";
const NAK: &str = "\x15";

/// Reads a block with this number, checks it, and returns its data. None, at the end of the file.
#[track_caller]
fn block(line: &mut End, number: u8, uses_crc: bool) -> Option<Vec<u8>> {
    let size = match line.take(1)[0] {
        1 => 128,
        2 => 1024,
        4 => return None,
        other => panic!("a block starts with {other}"),
    };
    line.expect([number, !number]);
    let data = line.take(size);
    let bits = data.iter().flat_map(|byte| (0..8).rev().map(move |bit| u16::from(byte >> bit & 1)));
    let crc = bits.fold(0u16, |crc, bit| crc << 1 ^ if crc >> 15 != bit { 0x1021 } else { 0 });
    let sum = data.iter().map(|&byte| u32::from(byte)).sum::<u32>() as u8;
    line.expect(if uses_crc { crc.to_be_bytes().to_vec() } else { vec![sum] });
    Some(data)
}

/// The blocks of one file, each of which it acknowledges, as it does the end.
#[track_caller]
fn blocks(line: &mut End, uses_crc: bool) -> Vec<Vec<u8>> {
    let mut blocks = Vec::new();
    while let Some(data) = block(line, (blocks.len() + 1) as u8, uses_crc) {
        blocks.push(data);
        line.send(ACK);
    }
    line.send(ACK);
    blocks
}

fn padded(data: &[u8]) -> Vec<u8> {
    [data, &vec![0x1a; data.len().next_multiple_of(128) - data.len()]].concat()
}

fn sending(option: &str, data: &[u8]) -> Rig {
    let setup = Setup::cu(&[option, "file", "-tandem"]);
    setup.home.write("file", data);
    let mut cu = setup.start();
    cu.screen.see("[connected]");
    cu
}

#[test]
fn every_size_goes_in_every_variant() {
    for size in [0, 1, 128, 129, 40_000] {
        for (option, start, first_size) in [
            ("--xmodem", NAK, 128),
            ("--xmodem", "C", 128),
            ("--xmodem1k", "C", 1024),
            ("--xmodem1k", NAK, 128),
        ] {
            let data = Random(size as u64).bytes(size);
            let mut cu = sending(option, &data);
            cu.line.send(start);
            let blocks = blocks(&mut cu.line, start == "C");
            assert_eq!(blocks.concat(), padded(&data));
            assert!(size < 1024 || blocks[0].len() == first_size);
            cu.exits(0);
        }
    }
}

#[test]
fn a_banner_twenty_naks_a_lost_ack_and_a_refused_end_are_borne() {
    let data = Random(1).bytes(200);
    let mut cu = sending("--xmodem", &data);
    cu.line.send(format!("Cannot do CRC\r\nCtrl-C aborts, or type ABC\r\n{NAK}"));
    for _ in 0..20 {
        block(&mut cu.line, 1, false);
        cu.line.send(NAK);
    }
    block(&mut cu.line, 1, false);
    assert_eq!(block(&mut cu.line, 1, false).unwrap(), data[..128]);
    cu.line.send(ACK);
    assert_eq!(block(&mut cu.line, 2, false).unwrap(), padded(&data[128..]));
    for answer in [ACK, NAK] {
        cu.line.send(answer);
        cu.line.expect("\x04");
    }
    cu.line.send(ACK);
    cu.exits(0);
    cu.screen.see("(200 bytes, checked by sum)");
}

#[test]
fn each_failure_has_its_cause() {
    let mut cu = sending("--xmodem", b"data");
    cu.line.send("C");
    block(&mut cu.line, 1, true);
    cu.line.send("\x18\x18");
    cu.exits(1);
    cu.screen.see("the receiver cancelled");

    let mut cu = sending("--xmodem", b"");
    cu.line.send("C");
    cu.line.expect("\x04");
    cu.line.send(PROMPT);
    cu.exits(1);
    cu.screen.see("without acknowledging the end");
    assert!(!cu.line.rest().contains(&4));

    Setup::cu(&["--xmodem=file", "--timeout=1"]).file("file", "").run().failed("no receiver asked");
    Setup::cu(&["--ymodem=file", "--ymodem=missing"]).file("file", "").run().failed("missing: No such file");
}

#[test]
fn the_escapes_send_and_an_interrupt_cancels() {
    for escape in ["~X", "~%xmodem ", "~%xmodem1k "] {
        let mut cu = Setup::cu(&[]).file("file", "data").connect();
        cu.keyboard.send(format!("{escape}file\r"));
        wait_until("it starts", || {
            cu.line.send("C");
            !cu.line.some(std::time::Duration::from_millis(500)).is_empty()
        });
        cu.keyboard.send("\x03");
        cu.line.until("\x18\x18");
        cu.screen.see("interrupted");
    }
}

#[test]
fn a_batch_carries_names_and_sizes() {
    let files = [("sub/one", Random(1).bytes(1500)), (&"n".repeat(200)[..], Vec::new())];
    let setup = Setup::cu(&["--ymodem", files[0].0, "--ymodem", files[1].0, "--expect", "=> "]);
    files.iter().for_each(|(name, data)| drop(setup.home.write(name, data)));
    let mut cu = setup.start();
    for (name, data) in &files {
        cu.line.send("C");
        let header = block(&mut cu.line, 0, true).unwrap();
        assert!(
            header.starts_with(format!("{}\0{} ", name.trim_start_matches("sub/"), data.len()).as_bytes())
        );
        cu.line.send("\x06C");
        assert_eq!(blocks(&mut cu.line, true).concat(), padded(data));
    }
    cu.line.send("C");
    assert_eq!(block(&mut cu.line, 0, true).unwrap(), [0; 128]);
    cu.line.send("\x06done\r\n=> ");
    cu.exits(0);
    cu.screen.see("done");
}

#[test]
fn the_prompt_after_a_batch_is_seen_though_the_last_ack_is_lost() {
    for before in ["", "C", "\r\n"] {
        let setup = Setup::cu(&["--ymodem=file", "--expect", "board=> ", "--timeout=5"]);
        let mut cu = setup.file("file", "data").start();
        cu.line.send("C");
        block(&mut cu.line, 0, true);
        cu.line.send("\x06C");
        blocks(&mut cu.line, true);
        cu.line.send("C");
        assert_eq!(block(&mut cu.line, 0, true).unwrap(), [0; 128]);
        cu.line.send(format!("{before}board=> "));
        cu.exits(0);
        cu.screen.see("board=> ");
        assert_eq!(cu.line.rest(), b"");
    }
}

#[test]
fn a_late_ack_does_not_put_the_sender_ahead() {
    let mut cu = sending("--xmodem", &[7; 256]);
    cu.line.send("C");
    block(&mut cu.line, 1, true);
    block(&mut cu.line, 1, true);
    cu.line.send(ACK);
    std::thread::sleep(std::time::Duration::from_millis(50));
    cu.line.send(ACK);
    block(&mut cu.line, 2, true);
    cu.line.send(NAK);
    assert!(block(&mut cu.line, 2, true).is_some());
}

#[test]
fn a_block_is_not_repeated_into_a_prompt() {
    let mut cu = Setup::cu(&["--xmodem=file", "--timeout=7"]).file("file", "touch ran\n").start();
    cu.line.send("C");
    block(&mut cu.line, 1, true);
    cu.line.send(PROMPT);
    cu.exits(1);
    cu.screen.see("the receiver has gone");
    assert!(find(&cu.line.rest(), "touch").is_none());
}

#[test]
fn a_receiver_that_repeats_its_c_starts_it_and_text_does_not() {
    for request in ["C", "C\r\n", "\0C.", "waiting: C\r\n"] {
        let mut cu = sending("--xmodem", b"data");
        wait_until("it starts", || {
            cu.line.send(request);
            cu.line.some(std::time::Duration::from_millis(50)).starts_with(b"\x01\x01\xfedata")
        });
    }
    let mut cu = Setup::cu(&["--xmodem=file", "--timeout=1"]).file("file", "data").start();
    wait_until("it gives up", || {
        cu.line.offer(b"(C) ACME, Ctrl-C stops. CPU: Cortex, I2C: ready\r\n", std::time::Duration::ZERO);
        cu.child.try_wait().unwrap().is_some()
    });
    cu.screen.see("no receiver asked");
    assert_eq!(cu.line.rest(), b"");
}

#[test]
fn a_c_asks_for_a_block_again_at_once() {
    // Had it to wait for each, the time would run out.
    let setup = Setup::cu(&["--xmodem=file", "--timeout=5"]).file("file", &"x".repeat(256));
    let mut cu = setup.start();
    cu.line.send("C");
    for (number, answer) in [(1, "C"), (1, ACK)].into_iter().chain([(2, "C"); 8]).chain([(2, ACK)]) {
        block(&mut cu.line, number, true);
        cu.line.send(answer);
    }
    cu.line.expect("\x04");
}

#[test]
fn a_header_is_not_repeated_while_the_receiver_erases_its_flash() {
    let setup = Setup::cu(&["--ymodem=file"]);
    // Its size and its date need more than 32 bits.
    let file = std::fs::File::create(setup.home.join("file")).unwrap();
    file.set_len(5 << 30).unwrap();
    file.set_modified(std::time::UNIX_EPOCH + std::time::Duration::from_secs(0o50_000_000_000)).unwrap();
    let mut cu = setup.start();
    cu.line.send("C");
    let header = block(&mut cu.line, 0, true).unwrap();
    assert!(header.starts_with(b"file\x005368709120 50000000000 "), "{}", header.escape_ascii());
    assert_eq!(cu.line.some(std::time::Duration::from_secs(10)), b"");
    cu.line.send("\x06C");
    assert!(block(&mut cu.line, 1, true).is_some());
}

#[test]
fn a_receiver_may_call_with_ck() {
    let mut cu = sending("--xmodem1k", &[7; 1024]);
    cu.line.send("CK");
    assert_eq!(blocks(&mut cu.line, true), [[7; 1024]]);
    cu.exits(0);
}

#[test]
fn no_block_goes_to_the_prompt_of_a_receiver_that_takes_one_file() {
    let setup = Setup::cu(&["--ymodem", "one", "--ymodem", "two", "--timeout=3"]);
    let mut cu = setup.file("one", "first").file("two", "reset\r").start();
    cu.screen.see("[connected]");
    cu.line.send("C");
    block(&mut cu.line, 0, true);
    cu.line.send("\x06C");
    blocks(&mut cu.line, true);
    cu.line.send("C");
    block(&mut cu.line, 0, true);
    cu.line.send("\x06xyzModem - CRC mode, 2(SOH)/0(STX)/0(CAN) packets\r\n=> ");
    cu.exits(1);
    cu.screen.see("only one file");
    assert!(cu.line.rest().iter().all(|byte| b"\x18\x08".contains(byte)));
}
