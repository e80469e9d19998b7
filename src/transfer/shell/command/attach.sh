# shellcheck shell=sh disable=SC2154,SC2086
# Cargo feature: transfer
# Gives the terminal to the command in $_first. $_height and $_across are the window's size, or are empty.
#
#   it replies "0 ", lets the command work, and replies with the status
#
# It runs in a subshell of the user's shell, which would drop the rest of its line after a ^C.

attach() {
	{
		set +e
		trap : INT QUIT
		_modes=$(stty -g)
		# Without the quotes, build.rs would take this word for a variable of ours.
		_geometry=$(stty 'size')
		if [ "$_height" ]; then
			stty rows $_height cols $_across || export LINES COLUMNS
			# A profile may have exported an older size, which programs would believe.
			LINES=$_height COLUMNS=$_across
		fi
		echo "$_nonce=0 $_nonce=0 $_nonce="
	} 2>/dev/null
	(eval "$_first")
	{
		_first=$?
		# A shell that was the command, or ours, may have given the terminal away.
		trap '' INT QUIT TTOU
		[ "$_modes" ] && stty $_modes
		[ "$_geometry" ] && stty rows ${_geometry% *} cols ${_geometry#* }
		echo "$_nonce=$_first$_nonce=$_first$_nonce="
	} 2>/dev/null
	exit 0
}
