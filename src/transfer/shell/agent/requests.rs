//! Every request that the agent serves, with what it reads and changes at the far end.
//!
//! Each row makes a Rust function that returns a call of the `.sh` function of the same name. There are three
//! kinds:
//!
//! - A *query* replies, and is sent with `Agent::query`. One that asks "whether" replies "yes", or nothing.
//! - A *step* replies only if it fails, unless its row says more. So steps can be joined with `and`.
//!   `Agent::execute` sends them, with a query at the end.
//! - A *subcommand* is an argument of another request, which runs it.
//!
//! Only these variables of the agent last from one request to the next:
//!
//! | Variable | Holds | Set by |
//! |---|---|---|
//! | `file` | The current path | `select_file`, `follow_links`, `leave_directory` |
//! | `directory`, `names` | The current directory of a tree, and some names in it | `enter_directory`, `leave_directory`; `add_names` |
//! | `unescaped` | A text that needs quoting | `decode_text` |
//! | `piece`, `staged` | The files for one piece and for the whole of a put | `begin_stage`, `stage_…`, `discard_stage`, `make_link_directly` |
//! | `scratch` | A private file for anything else | `make_scratch` |
//! | `pending_warnings` | The warning codes of steps | those steps; `report_warnings` clears it |
//! | `checksum_command`, `saved_modes`, `line_reader`, `echo_option` | What the probe has found | `probe_checksum`, `init_terminal`, `use_subshell_reader`, `probe_echo` |
//! | `prelude`, `signal` | How a command starts, and is stopped | `open_streams`, `use_null_stdin`, `set_stop_signal` |
//! | `old_speed`, `watchdog` | What ends a boost | `report_speed`, `start_watchdog`, `stop_watchdog` |
//! | `script` | The last `#)` line | the agent's loop |
//!
//! The umask lasts too. A request that takes one sets it, and `make_scratch` sets 77.
//!
//! The agent's files are these. It removes them when it exits. Those of an agent that was killed are *stale*.
//!
//! | Name | Use |
//! |---|---|
//! | `.no-frills.NONCE.p` | `$piece`, beside the target |
//! | `.no-frills.NONCE.p.t` | `$staged` |
//! | `.no-frills.NONCE.p.d` | The stage directory, for a bundle or a link |
//! | `.no-frills.NONCE.s` | `$scratch`. pipe.sh lists more files beside it |

use super::script::{RemotePath, Request, ShellWord, requests};

/// The code of an error reply. The message that comes with it is only shown to the user, never parsed.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum RemoteError {
    /// `r`: a write has failed.
    WriteFailed,
    /// `c`: a file could not be made or opened.
    CannotCreate,
    /// `s`: a checksum is wrong.
    WrongChecksum,
    /// `f`: fsync or sync has failed.
    FlushFailed,
    /// `o`: anything else.
    Other,
}

requests! {
    // The agent itself.

    /// Query: replies with `words`.
    reply(words: &[u8]);
    /// Query: the warning codes since the last report. They are not those of errors: `f`, `t` and `o` mean that
    /// the tool to flush, to set times or to list is missing, and `l` that there are stale files.
    report_warnings();
    /// Query: runs `$script` if its checksum starts with `sum`, and else replies "?".
    run_script(sum: &[u8]);
    /// Step: until `stop_heartbeat`, the agent replies "busy" each second.
    start_heartbeat();
    stop_heartbeat();

    // The probe. Nothing on the disk changes.

    /// Query: sets `$checksum_command`. Replies with its checksum of the nonce, and with "<^A>" if there is a printf.
    probe_checksum(command: &str);
    /// Step: unsets the user's functions that have the names of tools.
    forget_functions();
    /// Step: saves the terminal's modes, turns its echo off, and exports LC_ALL=C. A read ends after `seconds`, if
    /// the shell can do that. From now on the agent tidies up when it exits.
    init_terminal(seconds: u64);
    /// Step: reads requests in a subshell from now on.
    use_subshell_reader();
    /// Query: "stty" if that has worked, the umask, each other tool that has worked, and the quirks "ascii"
    /// (`read` fails on 8-bit input), "hush" (the shell is that) and "no-cat".
    probe_tools();
    /// Queries: each replies "gzip", "base64", "echo" or "full", if that tool has worked.
    probe_gzip();
    probe_base64();
    probe_echo();
    probe_full_blocks();
    /// Query: what `encoder` makes of the nonce.
    probe_encoder(encoder: &Request);

    // The terminal.

    /// Step: runs stty. From now on ^C is ignored.
    set_terminal(modes: &str);
    /// Step: changes only the speed.
    set_speed(speed: u32);
    /// Step: has the terminal read lines, and print bytes as they are. From now on ^C ends a reader.
    begin_fetching();
    /// Query: sets `$old_speed`, and replies with it, and with "sleep" if that works.
    report_speed();
    /// Steps: the watchdog restores `$old_speed` after `seconds`, unless it is stopped or started again.
    start_watchdog(seconds: u64);
    stop_watchdog();

    // Naming and describing files. On the disk, only `$scratch` and stale files change.

    /// Query: puts what printf makes of `format` in `$unescaped`, or replies "no".
    decode_text(format: &ShellWord);
    /// Step: sets `$file` to `name` in `directory`.
    select_file(directory: RemotePath, name: &ShellWord);
    /// Query: moves `$file` to where its links lead, as far as they can be read. Replies with that, up to any
    /// backslash.
    follow_links();
    /// Query: ".FLAGS MODE LINKS OWNER GROUP SIZE". FLAGS has the letter of each of the shell's tests that holds.
    /// The rest is from ls with `option`, if there is an ls. A device has "MAJOR, MINOR" for its size.
    describe(path: RemotePath, option: &str);
    /// Queries: whether `$file` is a terminal, a mount point, in /proc or /sys, or a link with this text; and
    /// whether it is longer than `offset`.
    is_terminal();
    is_mount_point();
    is_kernel_file();
    is_link_to(text: &ShellWord);
    has_byte(offset: u64);
    /// Query: a word for each mount, swap area, loop or other holder of `$file`, or "unknown".
    is_in_use(major: u32, minor: u32);
    /// Query: "TOTAL USED AVAILABLE TYPE [root]" for the directory of `$file`, in KiB. Without df the first four
    /// are empty. "root" means that / is writable.
    report_space();
    /// Query: the time of `$file` in seconds since 1970, or "-" without a tool, or "failed".
    reply_time();
    /// Step: reads all of `$file`, to learn why that fails.
    try_reading();
    /// Query: whether it could replace `$scratch` by an empty file that can grow to `room` bytes. It tries the
    /// usual temporary directories, and removes stale files from each that it tries.
    make_scratch(room: usize);
    /// Query: copies `$file` to `$scratch`.
    take_snapshot();
    /// Step: adds the warning code `l` if there may be stale files beside `$file`.
    note_stale_files();
    /// Step: removes the temporary files that interrupted transfers have left in a directory.
    remove_stale_files(directory: RemotePath);

    // Reading. Nothing changes.

    /// Subcommand: prints `count` blocks of `size` bytes, after `skipped` such blocks.
    read_blocks(path: RemotePath, size: u64, skipped: u64, count: u64);
    /// Subcommand: prints the first `length` bytes of a file.
    read_start(path: RemotePath, length: u64);
    /// Subcommand: prints all of a file.
    read_whole(path: RemotePath);
    /// Subcommand: prints `negotiate::TEST_PATTERN`.
    print_test_pattern();
    /// Subcommands: encoders, which make their input printable.
    print_base64();
    print_hex();
    print_with_od();
    /// Queries: each replies "go", prints what `reader` reads, and replies with the checksum of that, or with
    /// "bad". The bytes go as they are, through gzip, or through `compressor` and `encoder`. `reader` runs
    /// again for the checksum.
    send_piece(reader: &Request);
    send_compressed(reader: &Request);
    send_encoded(compressor: &str, encoder: &Request, reader: &Request);
    /// Query: the checksums of `count` runs of `length` blocks of 4 KiB, from the block `first` on.
    /// Each checksum also covers a line with the nonce, before the run.
    sum_runs(path: RemotePath, first: u64, length: usize, count: usize);
    /// Step: fails unless what `reader` reads has this checksum.
    check_sum(sum: &[u8], reader: &Request);
    /// Query: whether the file has a byte above 127.
    has_8_bits(path: RemotePath);

    // Staging a put. `$file` changes only where it is `$staged` too.

    /// Step: discards the last stage, looks for stale files, and makes a new `$piece` beside `$file`. `$staged`
    /// is `place`, or for `Empty` a name beside `$piece`. That file is not made yet.
    begin_stage(umask: &[u8], place: RemotePath);
    /// Step: `$staged` is `$file` itself.
    stage_in_target(umask: &[u8]);
    /// Step: `$piece` is `$scratch`. `$staged` is `place`, or beside `$piece`.
    stage_in_scratch(place: RemotePath);
    /// Step: removes `$piece`, and what is staged beside it.
    discard_stage();
    /// Step: makes a file, which must not exist.
    create_file(path: RemotePath);
    /// Step: empties `$staged`, or makes it.
    empty_staged();
    /// Step: removes `$staged`.
    remove_staged();
    /// Step: sets the length of `$staged`.
    truncate_staged(length: u64);
    /// Step: writes zeroes to `count` blocks of 4 KiB in `$staged`, from `first` on, if there is a /dev/zero.
    reserve_blocks(first: u64, count: u64);
    /// Step: appends those blocks of `$file` to `$staged`.
    keep_blocks(first: u64, count: u64);
    /// Subcommands: each reads a piece from the terminal, and undoes one `Encoding`. The first two end after a
    /// silence of `tenths` of a second. Their `decoding` is several words: the set for `unmap`, the length, and
    /// two sets of bytes to swap for each segment.
    read_raw(tenths: u64, decoding: &[u8]);
    read_raw_segments(tenths: u64, decoding: &[u8]);
    /// `order` is the set for `unmap`.
    read_remapped(order: &[u8]);
    read_typed();
    read_base64();
    read_octal();
    read_echoed();
    /// Steps: each replies "go" first. What `reader` reads goes to `$piece`, or nowhere, and must have the checksum;
    /// or it goes to the end of `$staged`, unchecked.
    receive_piece(sum: &[u8], reader: &Request);
    receive_test_pattern(sum: &[u8], reader: &Request);
    receive_directly(reader: &Request);
    /// Step: appends what `decompressor` makes of `$piece` to `$staged`.
    append_piece(decompressor: &str);
    /// Step: like `append_piece`, but it writes after `count` blocks of `size` bytes.
    write_piece(decompressor: &str, size: u64, count: u64);

    // Committing a put.

    /// Step: fails unless `$staged` has this checksum.
    check_staged(sum: &[u8]);
    /// Step: gives `$staged` this owner and group, as far as the user may.
    set_owner(owner: u32, group: u32);
    /// Steps that change the status of a file. `time` is in UTC, as `touch -t` wants it.
    /// A missing tool is no error, and nor is a file system that keeps no modes.
    set_mode(path: RemotePath, mode: &[u8]);
    set_time(path: RemotePath, time: &[u8]);
    /// Steps: get a file or directory onto the disk, or all of its file system.
    flush(path: RemotePath);
    flush_file_system(path: RemotePath);
    /// Step: renames `$staged` over `$file`.
    rename_staged();
    /// Step: copies `$staged` into `$file`, with one write.
    write_once();

    // Directories and links.

    /// Step: sets `$directory` to `$file`.
    enter_directory();
    /// Step: sets `$file` to `$directory`, and then `$directory` to its parent.
    leave_directory();
    /// Query: writes the names in `$directory` to `$scratch`, each with a NUL after it. Replies with two counts of
    /// the lines from `ls -A`: one from before the writing, and one from after it.
    list_directory();
    /// Query: the number of regular files below `$file`, and their size.
    measure_tree();
    /// Step: makes the directory `$file`.
    make_directory(umask: &[u8]);
    /// Step: makes the stage directory.
    make_stage_directory();
    /// Step: makes a link in the directory beside `$piece`, and sets `$staged` to it.
    stage_link(text: &ShellWord);
    /// Step: fails unless `$staged` is a link.
    check_link();
    /// Step: renames the link `$staged` over `$file`.
    rename_link();
    /// Step: removes the link `$file`, and makes it anew.
    make_link_directly(text: &ShellWord);

    // Many files of `$directory` at once.

    /// Steps that set `$names`. Each word in `format` has a slash after it.
    clear_names();
    add_names(format: &ShellWord);
    /// Query: writes what `reporter` prints about `$names` to `$scratch`. The reply is always empty.
    collect(reporter: &Request);
    /// Subcommand: a line of FLAGS for each name, and then `ls -l ./NAME` for each regular file.
    describe_files();
    /// Subcommands: for each name, its line from md5sum, its time as `reply_time` has it, or its link's text and a NUL.
    sum_files();
    print_times();
    print_links();
    /// Step: `$names` has NAME/TIME/ for each file, which gets that time.
    set_times();
    /// Query: writes the files, one after another and `length` bytes at most, to `$scratch`. Replies with the checksum
    /// of their lines from md5sum, which covers each of them.
    join_bundle(length: usize);
    /// Step: empties `$piece`, and splits `$staged` into files in the stage directory. `$names` has
    /// NAME/SIZE/MODE/OWNER:GROUP/ for each, with a dash for the default.
    split_bundle(umask: &[u8]);
    /// Step: fails unless the md5sum output for those files has this checksum.
    check_bundle(sum: &[u8]);
    /// Steps: flush those files, and move them into `$directory`.
    flush_bundle();
    rename_bundle();

    // `--pipe` and `--capture`. Only files beside `$scratch` change, which pipe.sh lists.

    /// Query: makes those files. Replies "yes" if the command `maker` has made FIFOs, and nothing if regular
    /// files stand in.
    open_streams(maker: &str);
    /// Step: the command will read /dev/null, and the worker for its input ends.
    use_null_stdin();
    /// Step: sets `$signal`, if the login shell has job control. With HUP, the command will ignore ^C. 0 is no signal.
    set_stop_signal(signal: &str);
    /// Step: the terminal makes no more signals, and the command starts. `worker` is the quoted `run_worker`.
    start_command(worker: &ShellWord);
    /// Step: sends `$signal`, if there is one, to the agent's process group. So does exiting, while the command runs.
    send_stop_signal();
    /// Step: orders the input's worker to give its chunk to the command.
    feed_chunk();
    /// Step: orders a worker to end, which closes its stream.
    end_stream(stream: u32);
    /// Step: empties an output's chunk, and orders its worker to fill that with one read of `size` bytes at most.
    copy_chunk(stream: u32, size: usize);
    /// Step: orders an output's worker to append all that will come to its chunk.
    copy_to_end(stream: u32);
    /// Query: the command's status, that of each stream's last order, and the size of each output's chunk.
    /// A slash follows each, and what is not there yet is left out. Without wc, a size is "some".
    poll_command();
}
