# shellcheck shell=sh disable=SC2154,SC2048,SC2034,SC2086,SC2046,SC2059,SC2015
# Receiving pieces.

# From here on, noise that looks like ^C must not end a reader.
set_terminal() {
	trap '' INT
	stty $*
}

# $1 is the checksum. The other arguments are a command that reads the piece from the terminal, and decodes it.
receive_piece() {
	sum=$1
	shift
	reply go
	output=$("$@" 2>&1 >|"$piece") || reply_error r || return
	has_sum $sum <"$piece" || reply_error s
}

append_piece() {
	output=$($1 2>&1 <"$piece" >>"$staged") || reply_error r
}

receive_test_pattern() {
	sum=$1
	shift
	reply go
	"$@" | has_sum $sum || reply_error s
}

receive_directly() {
	reply go
	output=$("$@" 2>&1 >>"$staged") || reply_error r
}

# Undoes remap.rs. The first set is its WIRE_ORDER, and $1 has the byte that each of those values stands for.
unmap() {
	tr '\377\200-\376\60-\71A-Za-z\0-\57\72-\100\133-\140\173-\177' "$1"
}

# Reads $3 bytes, swaps those in $4 with those in $5, and unmaps them by $2. If bytes were lost, the terminal's
# timer (VTIME) ends the read after $1 tenths of a second.
#
# Afterwards the timer is 20 s. The agent's `read` then fails after that long, and so an abandoned agent exits.
# With icrnl it also sees the Return of the next no-frills. The request for each piece turns icrnl off.
read_raw() {
	stty time $1
	head -c$3 | tr "$4$5" "$5$4" | unmap "$2"
	# Keep the status in $1 while stty runs.
	set $?
	stty time 200 icrnl
	return $1
}

# Like `read_raw`, for a long piece. From $4 on, there are two sets to swap for each 32 KiB.
read_raw_segments() {
	stty time $1
	head -c$3 | (
		shift 3
		while [ "$1" ]; do
			dd bs=32768 count=1 iflag=fullblock 2>/dev/null | tr "$1$2" "$2$1"
			shift 2
		done
	) | unmap "$2"
	set $?
	stty time 200 icrnl
	return $1
}

probe_full_blocks() {
	reply $(echo full | dd bs=4 count=1 iflag=fullblock)
}

read_typed() {
	cat
}

read_remapped() {
	cat | unmap "$1"
}

# Has the command $1 print what stands between "#)" and ")" in each line, up to one that does not start so.
read_lines() {
	while $line_reader line; do
		# BusyBox's ash up to 1.28 misreads a quoted pattern in a quoted expansion.
		case $line in
		'#)'*) line=${line#??} ;;
		*) break ;;
		esac
		$1 "${line%?}$2"
	done
}

# Damage makes base64 fail, which is no reason to give up. The checksum finds it.
read_base64() {
	{
		read_lines echo | base64 -d
		true
	} 2>/dev/null | cat
}

# Damage can make printf fail too.
read_octal() {
	{
		read_lines printf
		true
	} 2>/dev/null | cat
}

read_echoed() {
	read_lines "echo $echo_option" '\c' | cat
}
