# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC2094
# Cargo feature: transfer
# Runs the command in $_first with its output in files, from which the agent sends it.
#
# The command must find the user's own variables and options, which the agent changes. So it runs in a
# second subshell beside the agent. That one waits on a pipe for the name of the files:
#
#   NAME      standard output. It is removed if any of the three cannot be written.
#   NAME.e    standard error
#   NAME.s    the status, and then a dot for each of the other two that is complete

# This runs in the subshell that waits for both, which ^C must not end.
prepare_pipeline() {
	trap : INT
	case $- in
	*m*) set +m ;;
	esac
}

await_command() {
	set +xv
	trap '' TSTP
	read -r _second || exit 0
	# ksh93 waits only for the last command of a pipeline, so this one must not end before the agent.
	trap 'trap "" INT; read -r _second' 0
	trap exit INT
	# The command gets pipes, since one that opens /dev/stderr anew would empty a file. It must not stand
	# before `&&` or `||`, where `set -e` has no effect.
	# The two cats run in the background, so that a child which keeps their pipes open cannot keep the console.
	# The user's functions are for the command alone.
	# Each subshell traps ^C. One of bash's that died of it would give the terminal back to the login.
	{
		trap exit INT
		{
			trap exit INT
			(
				trap exit INT
				eval "$_first"
			) </dev/null 2>&1 >&3 3>&- 4>&-
			echo $? >>"$_second.s" || rm -f "$_second"
		} | (
			trap '' INT
			unset -f cat rm 2>&-
			exec 5<&0 6>>"$_second.e" >>"$_second.s"
			{ cat <&5 >&6 && echo . || rm -f "$_second"; } 2>&- 3>&- 4>&- &
		)
	} 3>&1 | (
		trap '' INT
		unset -f cat rm 2>&-
		exec 5<&0 6>>"$_second" >>"$_second.s"
		{ cat <&5 >&6 && echo . || rm -f "$_second"; } 2>&- 4>&- &
	)
}

start_command() {
	trap leave_capture 0
	create_file "$scratch.e" && create_file "$scratch.s" || return
	echo "$scratch" >&3 || refuse o
}

leave_capture() {
	rm -f "$scratch.e" "$scratch.s"
	leave
	echo >&3
}

poll_command() {
	output=$(cat "$scratch.s")
	if [ -f "$scratch" ]; then
		reply $output / $(wc -c <"$scratch") $(wc -c <"$scratch.e")
	else
		output=${scratch%/*}
		refuse r
	fi
}
