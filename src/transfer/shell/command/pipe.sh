# shellcheck shell=sh disable=SC2154,SC2094,SC2034,SC2086,SC2015,SC2016,SC1007
# Cargo feature: transfer
# `--pipe` and `--capture`: runs $_command, with its three streams passing through files that the agent fills
# and sends.
#
# The command must find the user's own variables and options, which the agent changes. So it runs in a second
# subshell beside the agent:
#
#   agent --3--> await_command, which reads three lines and then starts:
#
#                  worker 0 | command --stdout--> worker 1
#                                     --stderr--> worker 2
#
# Each worker copies one chunk between its pipe and a file whenever the agent orders it to. So a slow side holds
# the other back, and the agent itself never waits for the command. The files' names start with the agent's
# $scratch, which is $_spool in the second subshell. For stream N, which is 0, 1 or 2:
#
#   NAME.N    the chunk
#   NAME.No   a FIFO for the worker's orders. Without mkfifo it is a regular file with one order, to copy all there is.
#   NAME.Ns   the status of the last order, once that is done
#   NAME.s    the command's status. It is removed if any status cannot be written.
#
#   Descriptor   in the agent                 in await_command               in a worker
#   3            the pipe to await_command    stdout's pipe, past stderr's   closed
#   4            the terminal                 the terminal                   closed
#   5            NAME.0o                      NAME.s                         a copy of stdin
#   6, 7         NAME.1o, NAME.2o                                            NAME.No, NAME.Ns

# The agent's descriptor 3 is the pipe to `await_command`. Descriptor 4 carries the terminal past that pipe.
PIPE_SCRIPT() {
	@SET_COMMAND@
	prepare_pipeline
	{
		{
			(@SERVE@) 3>&1 >&4
		} | (
			await_command
		)
	} 4>&1
	exit 0
}

# This runs in the subshell that waits for both. Only the command heeds signals. If a subshell of bash died of
# one, the login shell would get the terminal back, and would read our data as commands.
prepare_pipeline() {
	_options=$-
	# zsh traps TSTP only without job control.
	case $- in
	*m*) set +m ;;
	esac
	trap '' HUP INT QUIT TSTP
}

# `start_command` sends the three lines: the files' name, the workers' code, and a command to run before the
# user's.
await_command() {
	set +xv
	IFS= read -r _spool && IFS= read -r _worker && IFS= read -r _prelude || exit 0
	# ksh93 waits only for the last command of a pipeline, so this one must not end before the agent.
	trap 'read -r _end' 0
	# The command gets pipes, since one that opens /dev/stderr anew would empty a file. It must not stand before
	# `&&` or `||`, where `set -e` has no effect. `set N` gives each worker its stream's number as $1.
	(set 0 && eval "$_worker") | {
		{
			(
				trap exit HUP INT PIPE
				eval "$_prelude"
				eval "$_command"
			) 2>&1 >&3 3>&- 4>&- 5>&-
			echo "$?" >&5 || rm -f "$_spool.s"
		} 5>>"$_spool.s" | (set 2 && exec >>"$_spool.2" && eval "$_worker")
	} 3>&1 | (set 1 && exec >>"$_spool.1" && eval "$_worker")
}

# The worker of stream $1. An order finds the name of the chunk in $1. The user's functions are for the command
# alone. The loop runs in the background, so that a child which keeps a pipe open cannot keep the console. The
# last `:` is there because a `;` may not follow `&`.
run_worker() {
	unset -f cat dd rm 2>&-
	set -- "$_spool.$1"
	# Without exec, some shells would keep a copy of each pipe, which then never ends.
	exec 5<&0 6<"$1o" 7>>"$1s" 2>&- 3>&- 4>&-
	while IFS= read -r _order <&6; do
		eval "$_order"
		echo "$?" >&7 || rm -f "$_spool.s"
	done <&5 &
	:
}

create_stream_files() {
	for suffix in 0 1 2 0s 1s 2s s; do
		create "$scratch.$suffix" || return
	done
	$1 "$scratch.0o" "$scratch.1o" "$scratch.2o" && return
	create "$scratch.0o" && create "$scratch.1o" && create "$scratch.2o"
}

open_streams() {
	prelude= signal=0
	trap clean_up_command 0
	attempt c create_stream_files $1 || return
	# A FIFO that is opened both ways waits for nobody.
	exec 5<>"$scratch.0o" 6<>"$scratch.1o" 7<>"$scratch.2o"
	[ -p "$scratch.2o" ] && reply yes || reply
}

use_null_stdin() {
	prelude='exec </dev/null'
	end_stream 0
}

# Only with job control is the process group ours alone to signal. One match tests both: the login shell's
# options for m, and $1 for HUP.
set_stop_signal() {
	case $_options$1 in
	*m*HUP) signal=$1 prelude='trap "" INT' ;;
	*m*) signal=$1 ;;
	esac
}

send_stop_signal() {
	kill -$signal 0
}

start_command() {
	trap '' INT
	stty -isig
	{ echo "$scratch" && echo "$1" && echo "$prelude"; } >&3 || reply_error o
}

# Sends the shell command $2 to the worker of stream $1.
order() {
	true >|"$scratch.$1s"
	echo "$2" >&$((5 + $1))
}

feed_chunk() {
	order 0 'cat "$1"'
}

end_stream() {
	order $1 exit
}

copy_chunk() {
	true >|"$scratch.$1"
	order $1 "dd bs=$2 count=1 2>/dev/null"
}

copy_to_end() {
	order $1 cat
}

# The sizes are read last, so that of a chunk that has a status is final.
poll_command() {
	# `reply_error` sends this, should the next line fail.
	output=${scratch%/*}
	[ -f "$scratch.s" ] || reply_error r || return
	output=
	for suffix in s 0s 1s 2s; do
		read -r word <"$scratch.$suffix"
		output=$output$word/
	done
	for suffix in 1 2; do
		[ -s "$scratch.$suffix" ] && output=$output$(wc -c <"$scratch.$suffix" || echo some)
		output=$output/
	done
	reply $output
}

# A child that outlives the command may go on writing. A command that still runs finds its pipes closed.
clean_up_command() {
	output='exec cat >/dev/null'
	[ -s "$scratch.s" ] || {
		output='exit'
		send_stop_signal
	}
	end_stream 0
	order 1 "$output"
	order 2 "$output"
	set +f
	rm -f "$scratch".*
	clean_up
	# This lets `await_command` end.
	echo >&3
}
