# shellcheck shell=sh disable=SC2154,SC2121,SC3044,SC2048,SC2034,SC2086,SC2046,SC1007,SC2162,SC3045,SC2005,SC2209
# Finding out what the far end can do, by trying it, and setting up its terminal.

# A profile may wrap a tool in a function that asks questions or decorates its output, so such functions are
# unset. One that stands in for a missing tool must stay. So a subshell unsets them all, and prints the names
# that it still finds as commands. A function named ls is unset in any case.
forget_functions() {
	unset -f ls $(
		set base64 cat cd chgrp chmod chown cksum dd df fsync gzip head hexdump ln md5sum mkdir mv od readlink rm sleep stty sync tr wc
		unset -f $*
		for tool; do
			command -v $tool >&2 && echo $tool
		done
	)
}

# probe.rs explains the ^A.
probe_checksum() {
	checksum_command=$*
	reply $(echo $_nonce | $checksum_command) $(printf '<\1>')
}

init_terminal() {
	pending_warnings= piece= scratch= saved_modes=$(stty -g)
	trap clean_up 0
	trap '' XFSZ
	stty -echo
	# Turn word erase off. The next no-frills ends the spaces of its first line with ^W (console/keys/shell.rs).
	# Any other reader then gets an empty line, but the agent gets a keepalive.
	stty werase ^-
	output=$(echo | read -t$1 line) && line_reader="$line_reader -t$1"
	shopt -u failglob
	# In the C locale yash knows only ASCII, even in names.
	[ "$YASH_VERSION" ] || export LC_ALL=C
}

discard_stage() {
	[ "$piece" ] && rm -rf "$piece.d" "$piece.t" "$piece"
	piece=
}

# The exit trap.
clean_up() {
	discard_stage
	rm -f "$scratch"
	stty $saved_modes
	reply_bye
}

# Each test prints the name of its tool if that works: "add" less one byte is "dd", "heads" cut to four is
# "head", and `unmap` makes 0, 190 and 255 of its three bytes, which then become "tr" and LF.
# The words "ascii", "hush" and "no-cat" report quirks.
probe_tools() {
	reply ${saved_modes:+stty} $(
		umask
		echo add | dd bs=1 skip=1
		printf '\377\0\177' | unmap '\0-\377' | tr '\0\276\377' 'tr\12'
		# These would change something, so they are only started.
		for tool in mv rm chmod; do
			$tool
			was_not_found || echo $tool
		done
		printf '\377\n' | read line || printf 'ascii '
		# Only hush itself cannot unset this. Its children may inherit it.
		unset HUSH_VERSION
		echo ${HUSH_VERSION+hush}
		echo | cat || echo no-cat
		echo heads | head -c4
	)
}

probe_gzip() {
	reply $(echo gzip | gzip | cat | gzip -d)
}

probe_base64() {
	reply $(echo YmFzZTY0 | base64 -d)
}

# Some shells' echo knows octal only with an option.
# shellcheck disable=SC2116,SC2028
probe_echo() {
	echo_option=-e output=$(echo '\0101\c')
	[ "$output" != A ] || echo_option=
	reply $(echo $echo_option '\0145cho\c')
}

use_subshell_reader() {
	line_reader=read_in_subshell
}

# For a shell whose `read` fails for ever once it has met a byte that its locale lacks.
read_in_subshell() {
	line=$(read -r line 2>&1 && printf %s "$line") || [ "$line" ]
}
