# shellcheck shell=sh disable=SC2154,SC2086,SC2015
# run.sh: runs one command in the user's own shell. Before it, run.rs puts the command in $_first.
#
#   it replies "0 ", prints the command's output, and replies with the status
#
# The braces keep the replies out of a trace.

run_here() {
	{ echo "$_nonce=0 $_nonce=0 $_nonce="; } 2>&-
	# `command` keeps a syntax error from ending this script.
	command eval "$_first" && _first=0 || _first=$?
}

# For a command that would end the login.
run_in_subshell() {
	{ echo "$_nonce=0 $_nonce=0 $_nonce="; } 2>&-
	(eval "$_first") && _first=0 || _first=$?
}

report_status() {
	{
		echo "$_nonce=$_first$_nonce=$_first$_nonce="
		unset _first _second _nonce
	} 2>&-
}
