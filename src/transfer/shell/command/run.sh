# shellcheck shell=sh disable=SC2154,SC2086,SC2015,SC2295
# `--run`: one command in the user's own login shell. No function is defined there: the script has their bodies.
#
# The script replies "0 ", prints the command's output, and replies with the status. An "e" follows the status if the
# command has left `set -e` on. Our own commands run with stderr closed, so that `set -x` does not show them.
#
# $_command and $_status are one variable; see launch.sh.

RUN_SCRIPT() {
	@SET_COMMAND@
	begin_run
	@RUNNER@
	report_status
}

# For a command that can stand between single quotes as it is.
SET_COMMAND() {
	_command='@COMMAND@'
}

# For a command with octal escapes. The space keeps printf from taking a leading dash for an option.
SET_ESCAPED_COMMAND() {
	_command=$(printf ' @FORMAT@%s' $_nonce) || :
	check_command
}

# What printf has decoded ends in the nonce. The nonce is missing if there is no printf, or if the shell
# has cut the command short at a byte that its locale lacks.
check_command() {
	case $_command in
	*$_nonce) _command=${_command%$_nonce} ;;
	*) _command='echo this shell has no printf, or cannot hold these bytes>&2;(exit 126)' ;;
	esac
}

# If the login shell has -e on, a failing command must not end it.
begin_run() {
	{
		_login_options=$-
		set +e
		echo "$_nonce=0 $_nonce=0 $_nonce="
	} 2>&-
}

# The usual runner. A syntax error in the command must not end this script. `command eval` prevents that in most
# shells, but zsh and some builds of ash cannot run it, and mksh ignores it. So a subshell first parses the command's
# first line, and exits before it would run it.
run_here() {
	(eval "exit 0;$_command") && if { command eval :; } 2>&-; then
		command eval "$_command"
	else
		eval "$_command"
	fi && _status=0 || _status=$?
}

# The runner for a command that would end the login shell.
run_in_subshell() {
	(eval "$_command")
	_status=$?
}

# The runner for a command with `return`, which many shells take for `exit` outside a function.
RUN_IN_FUNCTION() {
	_result(){ @RUN_HERE@; }
	# With `set -u`, posh takes a bare "$@" without arguments for a mistake.
	_result ${1+"$@"}
	_result=$?
	# $_status is the same variable as $_command. If it still holds the command, `return` has left the function early.
	case $_command in
	*return*) _status=$_result ;;
	esac
	unset _result
	unset -f _result
}

report_status() {
	{
		case $- in
		*e*) _status=${_status}e ;;
		esac
		set +e
		echo "$_nonce=$_status$_nonce=$_status$_nonce="
		case $_login_options in
		*e*) set -e ;;
		esac
		unset _status _login_options _nonce
	} 2>&-
}
