# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2048,SC2166,SC2015,SC2234
# take.sh: prints a file in pieces.
#
#   open_file                replies "x SIZE" for a program, and "- SIZE" for any other file
#   send_piece SKIP COUNT    replies "go", prints COUNT blocks, and replies with their sum or with "bad"

open_file() {
	# From here on ^C ends a reader, such as one that waits on a device.
	trap : INT
	stty -echo -opost -ixon
	if [ -d "$file" ]; then
		reply '!Is a directory'
	elif [ -p "$file" ] || { [ -c "$file" ] && ([ -t 0 ] <"$file"); }; then
		reply '!is a pipe or terminal'
	elif ! output=$(true 2>&1 <"$file"); then
		refuse
	else
		set -- $(ls -ldnL "$file")
		[ -f "$file" -a -x "$file" ] && reply x $5 || reply - $5
	fi
}

# What the kernel makes up as it is read may differ each time, so a copy is read instead.
take_snapshot() {
	umask 77
	piece=${TMPDIR:-/tmp}/.$_nonce
	[ -f "$file" ] && cat "$file" >"$piece" && file=$piece
}

read_blocks() {
	${reader:-dd bs=512 skip=$1 count=$2} <"$file"
}

send_piece() {
	reply go
	read_blocks $* && set -- $(read_blocks $* | $checker) && reply $1 || reply bad
}

# Replies with the sum of the first $1 bytes.
sum_start() {
	reply $([ -f "$file" ] && head -c$1 <"$file" | $checker)
}

refuse_8_bits() {
	high=$(printf '\200-\377') found=''
	while IFS='' read -r output || [ "$output" ]; do
		case $output in
		*[$high]*) found='!has 8-bit bytes, which this 7-bit line cannot carry'
			break
			;;
		esac
	done <"$file"
	reply "$found"
}
