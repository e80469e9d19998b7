# shellcheck shell=sh disable=SC2154,SC2086,SC2015,SC2295
# Runs one command in the user's own shell. The command is in $_first.
#
#   it replies "0 ", prints the command's output, and replies with the status
#
# An "e" follows the status if the command has left `set -e` on. The braces keep our own commands out of a trace.

# A command that printf has spelled out ends in the nonce. Without printf it does not, and nor if the shell
# has cut it short at a byte that its locale lacks.
check_command() {
	case $_first in
	*$_nonce) _first=${_first%$_nonce} ;;
	*) _first='echo this shell has no printf, or cannot hold these bytes>&2;(exit 126)' ;;
	esac
}

# If the login itself has -e, a failing command must not end it.
begin_run() {
	{
		_second=$-
		set +e
		echo "$_nonce=0 $_nonce=0 $_nonce="
	} 2>&-
}

# An error must not end this script. `command` sees to that in most shells, but zsh and some builds of ash
# cannot run eval with it, and mksh ignores it. So the first line is also parsed in a subshell beforehand.
run_here() {
	(eval "exit 0;$_first") && if { command eval :; } 2>&-; then
		command eval "$_first"
	else
		eval "$_first"
	fi && _first=0 || _first=$?
}

# For a command that would end the login.
run_in_subshell() {
	(eval "$_first")
	_first=$?
}

report_status() {
	{
		case $- in
		*e*) _first=${_first}e ;;
		esac
		set +e
		echo "$_nonce=$_first$_nonce=$_first$_nonce="
		case $_second in
		*e*) set -e ;;
		esac
		unset _first _second _nonce
	} 2>&-
}
