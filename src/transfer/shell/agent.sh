# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC1007,SC2030,SC2031,SC2229
# agent.sh: the loop that serves one put or take, in a subshell at the far end.
#
#   request   "#NONCE NUMBER COMMAND", on two lines. It runs only if they are equal.
#   reply     "NUMBER TEXT", framed as channel.sh says. A TEXT that starts with "!" is an error.
#
# It reads and drops every other line, so the bytes of a file cannot reach a prompt.

reply() {
	last_reply=$*
	echo "$_nonce=$number $last_reply$_nonce=$number $last_reply$_nonce="
}

# Replies with the end of a command's message, which is in $output.
refuse() {
	reply "!${output##*: }"
}

leave() {
	rm -f "$temporary" "$piece"
	stty $saved_modes
	number=bye
	reply
}

# $timer is the option that limits a read, if the shell has that. Three in a row that bring nothing end the loop.
serve() {
	set -f +euCxv
	exec 2>/dev/null
	IFS=' '
	LC_ALL=C
	trap '' HUP INT QUIT TSTP XFSZ
	temporary= piece= line= failed_reads=0 number=0 saved_modes=$(stty -g)
	# shellcheck disable=SC3045,SC2162
	echo | read -t1 line || timer=
	trap leave 0
	reply
	while [ $failed_reads != 3 ]; do
		previous=$line
		read -r $timer line || {
			failed_reads=$((failed_reads + 1))
			continue
		}
		failed_reads=0
		case $line in
		*#no-frills:quit*) break ;;
		"#$_nonce "*) [ "$line" = "$previous" ] || continue
			line=${line#* }
			# A repeated request gets the last reply again, and is not run again.
			if [ ${line%% *} = $number ]; then
				reply "$last_reply"
			else
				number=${line%% *}
				eval "${line#* }"
			fi
			;;
		esac
	done
	exit 0
}

# Replies with the names of the tools that the far end has.
list_tools() {
	found=${saved_modes:+stty}
	for tool in md5sum cksum wc dd mv rm chmod; do
		output=$(type $tool) && found="$found $tool"
	done
	# No pipe here: if bash sees a command in one fail to start, it may take the terminal from the agent.
	output=$(type head) && head -c1 /dev/null && found="$found head"
	reply $found
}

# Replies with the sum of the file in use.
reply_sum() {
	reply $($checker <"${temporary:-$file}")
}

reply_again() {
	reply "$last_reply"
}
