//! Which function of the `.sh` files does what. The readers of pieces are in `upload` and `fetch`.

use super::{Shell, Status, trees};

pub(super) async fn call(shell: &mut Shell, name: &str, arguments: &[&str]) -> Status {
    match (name, arguments) {
        ("launch", _) => return shell.launch().await,

        ("begin_run", _) => shell.echo(&shell.frame("0 ")),
        ("run_here", _) => return shell.run_here().await,
        ("report_status", _) => shell.echo(&shell.frame(&shell.get("_status"))),

        ("serve", _) => return shell.serve().await,
        ("reply", _) => shell.reply(&arguments.join(" ")),
        ("run_script", [sum]) => return shell.run_script(sum).await,
        ("report_warnings" | "is_mount_point", _) => shell.reply(""),
        (
            "forget_functions" | "note_stale_files" | "remove_stale_files" | "start_heartbeat"
            | "stop_heartbeat",
            _,
        ) => {}

        ("probe_checksum", [checker]) => shell.probe_checksum(checker),
        ("init_terminal", [seconds]) => return shell.init_terminal(seconds),
        ("probe_tools", _) => shell.probe_tools(),
        ("probe_gzip" | "probe_full_blocks", _) => shell.reply(""),
        ("probe_base64", _) => shell.reply(if shell.has("base64") { "base64" } else { "" }),
        ("set_terminal", modes) => {
            shell.tty.ignores_interrupt.set(true);
            return shell.stty(&modes.join(" "));
        }

        ("decode_text", [format]) => shell.decode_text(format),
        ("select_file", [directory, name]) => shell.set("file", format!("{directory}{name}")),
        ("describe", [path, ..]) => shell.reply(&shell.description(path)),
        ("make_scratch", _) => shell.make_scratch(),

        ("report_space", _) => shell.reply("8192 1024 7168"),
        ("begin_stage", [_, place]) => shell.begin_stage(place),
        ("stage_in_scratch", [place]) => shell.stage(shell.get("scratch"), place),
        ("stage_in_target", _) => shell.stage(String::new(), &shell.get("file")),
        ("empty_staged", _) => shell.truncate_staged("0"),
        ("truncate_staged", [length]) => shell.truncate_staged(length),
        ("write_piece", ["cat", size, count]) => shell.write_piece(size, count),
        ("create_file", [path]) => return shell.create_file(path),
        ("keep_blocks", [first, count]) => shell.keep_blocks(first, count),
        ("receive_piece", [sum, reader @ ..]) => return shell.receive_piece(sum, reader).await,
        ("append_piece", ["cat"]) => shell.append("staged", &shell.contents("piece")),
        ("check_staged", [sum]) => return shell.check(sum, &shell.contents("staged")),
        ("set_owner" | "set_mode" | "flush" | "flush_file_system", _) => {}
        ("rename_staged" | "write_once", _) => shell.store("file", shell.contents("staged")),
        ("discard_stage", _) => shell.discard_stage(),

        ("take_snapshot", _) => shell.take_snapshot(),
        ("begin_fetching", _) => return shell.begin_fetching(),
        ("send_piece", reader) => return shell.send_piece(reader, None).await,
        ("probe_encoder", [printer]) => shell.probe_encoder(printer),
        ("send_encoded", ["cat", printer, reader @ ..]) => {
            return shell.send_piece(reader, Some(printer)).await;
        }
        ("check_sum", [sum, reader @ ..]) => return shell.check_sum(sum, reader),
        ("sum_runs", [path, first, length, count]) => shell.sum_runs(path, first, length, count),

        ("enter_directory", _) => shell.set("directory", shell.get("file")),
        ("leave_directory", _) => shell.leave_directory(),
        ("list_directory", _) => shell.list_directory(),
        ("clear_names", _) => shell.set("names", ""),
        ("add_names", [format]) => shell.add_names(format),
        ("collect", [printer]) => shell.collect(printer),
        ("join_bundle", _) => shell.join_bundle(),
        ("reply_time", _) => shell.reply(trees::TIME),
        ("is_link_to", _) => shell.reply("yes"),
        ("follow_links", _) => shell.reply(&shell.get("file")),
        ("is_terminal" | "is_kernel_file" | "is_in_use" | "has_byte", _) => shell.reply(""),
        // These only succeed. They are here for the replies that come after them.
        (
            "try_reading" | "reserve_blocks" | "remove_staged" | "set_time" | "set_times" | "make_directory",
            _,
        ) => {}
        ("make_stage_directory" | "stage_link" | "check_link" | "rename_link" | "make_link_directly", _) => {}
        ("split_bundle" | "check_bundle" | "flush_bundle" | "rename_bundle", _) => {}

        _ => return shell.cannot_run(&format!("{name} {arguments:?}: not simulated")),
    }
    Ok(true)
}
