# shellcheck shell=sh disable=SC2154,SC2086,SC2030,SC2031
# Cargo feature: transfer
# `--attach`: gives the terminal to $_command.
#
# The script replies "0 ", lets the command work, and replies with the status.

# The subshell outlives a ^C, after which the login shell would drop the rest of its command line.
# $_height and $_columns are the window's size, or are empty.
ATTACH_SCRIPT() {
	(
		@SET_COMMAND@
		_height=@ROWS@ _columns=@COLUMNS@
		attach
	)
	unset _first_copy _second_copy _nonce
}

attach() {
	{
		set +e
		trap : INT QUIT
		_modes=$(stty -g)
		# Without the quotes, build.rs would take this word for a variable of ours.
		_geometry=$(stty 'size')
		if [ "$_height" ]; then
			stty rows $_height cols $_columns || export LINES COLUMNS
			# A profile may have exported an older size, which programs would believe.
			LINES=$_height COLUMNS=$_columns
		fi
		echo "$_nonce=0 $_nonce=0 $_nonce="
	} 2>/dev/null
	(eval "$_command")
	{
		_status=$?
		# A shell that was the command, or ours, may have given the terminal away.
		trap '' INT QUIT TTOU
		[ "$_modes" ] && stty $_modes
		[ "$_geometry" ] && stty rows ${_geometry% *} cols ${_geometry#* }
		echo "$_nonce=$_status$_nonce=$_status$_nonce="
	} 2>/dev/null
	exit 0
}
