//! Which function of the `.sh` files does what. The readers of pieces are in `upload` and `fetch`.

use super::{Shell, Status};

pub(super) async fn call(shell: &mut Shell, name: &str, arguments: &[&str]) -> Status {
    match (name, arguments) {
        ("launch", _) => return shell.launch().await,

        ("begin_run", _) => shell.echo(&shell.frame("0 ")),
        ("run_here", _) => return shell.run_here().await,
        ("report_status", _) => shell.echo(&shell.frame(&shell.get("_first"))),

        ("serve", _) => return shell.serve().await,
        ("reply", _) => shell.reply(&arguments.join(" ")),
        ("run_script", [sum]) => return shell.run_script(sum).await,
        ("attempt", command) => {
            let has_succeeded = shell.run_words(command).await?;
            shell.reply(if has_succeeded { "" } else { "!failed" });
        }

        ("forget_functions", _) => {}
        ("try_checker", _) => shell.try_checker(),
        ("take_over", [read_option]) => return shell.take_over(read_option),
        ("prove_tools", _) => shell.prove_tools(),
        ("prove_gzip" | "prove_full_blocks", _) => shell.reply(""),
        ("prove_base64", _) => shell.reply(if shell.has("base64") { "base64" } else { "" }),

        ("spell", [format]) => shell.spell(format),
        ("describe", [path, ..]) => shell.describe(path),
        ("make_scratch", _) => shell.make_scratch(),

        ("report_space", _) => shell.reply("8192 1024 7168"),
        ("is_mount_point", _) => shell.reply(""),
        ("begin_put", _) => shell.begin_put(),
        ("keep_blocks", [first, count]) => shell.keep_blocks(first, count),
        ("keep_owner" | "sweep", _) => {}
        ("reply_flushed", _) => shell.reply(""),
        ("install_file", [sum]) => shell.install_file(sum),
        ("receive_piece", [sum, "cat", reader @ ..]) => return shell.receive_piece(sum, reader).await,

        ("take_snapshot", _) => shell.take_snapshot(),
        ("begin_fetching", _) => return shell.begin_fetching(),
        ("send_piece", reader) => return shell.send_piece(reader, None).await,
        ("prove_printer", [printer]) => shell.prove_printer(printer),
        ("send_printed", ["cat", printer, reader @ ..]) => {
            return shell.send_piece(reader, Some(printer)).await;
        }
        ("check_origin", [sum, reader @ ..]) => return shell.check_origin(sum, reader),
        ("sum_runs", [first, length, count]) => shell.sum_runs(first, length, count),

        _ => return shell.cannot_run(&format!("{name} {arguments:?}: not simulated")),
    }
    Ok(true)
}
