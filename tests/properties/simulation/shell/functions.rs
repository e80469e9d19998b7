//! Which function of the `.sh` files does what. The readers of pieces are in `upload` and `fetch`.

use super::{Shell, Status};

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
        ("describe", [path, ..]) => shell.describe(path),
        ("make_scratch", _) => shell.make_scratch(),

        ("report_space", _) => shell.reply("8192 1024 7168"),
        ("begin_stage", [_, ""]) => shell.begin_stage(),
        ("create_file", [path]) => return shell.create_file(path),
        ("keep_blocks", [first, count]) => shell.keep_blocks(first, count),
        ("receive_piece", [sum, reader @ ..]) => return shell.receive_piece(sum, reader).await,
        ("append_piece", ["cat"]) => shell.append("staged", &shell.contents("piece")),
        ("check_staged", [sum]) => return shell.check(sum, &shell.contents("staged")),
        ("set_owner" | "set_mode" | "flush" | "flush_file_system", _) => {}
        ("rename_staged", _) => shell.store("file", shell.contents("staged")),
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

        _ => return shell.cannot_run(&format!("{name} {arguments:?}: not simulated")),
    }
    Ok(true)
}
