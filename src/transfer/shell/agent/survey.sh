# shellcheck shell=sh disable=SC2154,SC2048,SC2034,SC2086,SC2046,SC1007,SC2162,SC3045,SC2005,SC2209
# survey.sh: finds out what the far end can do, by doing it, and takes over the terminal.
#
#   try_checker   replies with the sum of the nonce, and with "<^A>" if there is a printf
#   prove_tools   replies with the umask, the name of each tool that has worked, and a word for each quirk

# A profile may wrap a tool in a function that asks questions or decorates its output. One that stands in for a
# missing tool stays.
forget_functions() {
	set -- base64 cat cd chgrp chmod chown cksum dd df gzip head hexdump ln ls md5sum mkdir mv od readlink rm
	set -- $* sleep stty sync tar tr wc
	unset -f ls $(
		unset -f $*
		for tool in $*; do
			command -v $tool >&2 && echo $tool
		done
	)
}

try_checker() {
	reply $(echo $_nonce | $checker) $(printf '<\001>')
}

# $1 is the option that limits a read, if the shell has that.
take_over() {
	leftover= piece= scratch= saved_modes=$(stty -g)
	trap leave 0
	trap '' XFSZ
	stty -echo
	output=$(echo | read $1 line) && line_reader="$line_reader $1"
	# In the C locale yash knows only ASCII, even in names.
	[ "$YASH_VERSION" ] || export LC_ALL=C
}

leave() {
	rm -f "$leftover" "$piece" "$scratch"
	stty $saved_modes
	say_goodbye
}

prove_tools() {
	reply ${saved_modes:+stty} $(
		umask
		echo add | dd bs=1 skip=1
		echo ar | tr a '\0' | tr '\0-\1' '\200-\201' | tr '\200' t
		# These would change something, so they are only started. From 126 on, the status is the shell's.
		for tool in mv rm chmod; do
			$tool
			[ $? -gt 125 ] || echo $tool
		done
		printf '\377\n' | read line || printf 'text-only\n'
		# Only hush itself cannot unset this. Its children may inherit it.
		unset HUSH_VERSION
		echo ${HUSH_VERSION:+hush}
		echo | cat || echo no-cat
		echo heads | head -c4
	)
}

prove_gzip() {
	reply $(echo gzip | gzip | cat | gzip -d)
}

prove_base64() {
	reply $(echo YmFzZTY0 | base64 -d)
}

# Some shells' echo knows octal only with an option.
# shellcheck disable=SC2116,SC2028
prove_echo() {
	echo_option=-e output=$(echo '\0101\c')
	[ "$output" != A ] || echo_option=
	reply $(echo $echo_option '\0145cho\c')
}

# For a shell whose `read` fails for ever once it has met a byte that its locale lacks.
read_in_subshell() {
	line=$(read -r line 2>&1 && printf %s "$line") || [ "$line" ]
}
