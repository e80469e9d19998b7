# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015
# Printing pieces of a file.

begin_fetching() {
	# From here on ^C ends a reader, such as one that waits on a device.
	trap : INT
	stty icanon isig -opost -ixon
}

read_blocks() {
	dd bs=$2 skip=$3 count=$4 2>/dev/null <"$1"
}

read_start() {
	head -c$2 <"$1"
}

read_whole() {
	cat <"$1"
}

# Prints the checksum of its input. Twelve digits of an MD5 are enough against noise, so the last 20 are cut
# off. A cksum is too short to match that pattern, and stays whole.
print_sum() {
	set -- $($checksum_command)
	echo ${1%????????????????????}
}

# The arguments are a command that prints the piece. It runs a second time for the checksum.
send_piece() {
	reply go
	"$@" && reply $("$@" | print_sum) || reply bad
}

# gzip refuses to write to a terminal, so cat does. After a read error, the added "bad" spoils the checksum.
send_compressed() {
	reply go
	{ "$@" || echo bad; } | gzip | cat && reply $("$@" | print_sum) || reply bad
}

# The pipe hides a read error, so the command that reads is also run by itself.
send_encoded() {
	compressor=$1 encoder=$2
	shift 2
	reply go
	"$@" | $compressor | $encoder && "$@" >/dev/null && reply $("$@" | print_sum) || reply bad
}

# The bytes of TEST_PATTERN in negotiate.rs.
print_test_pattern() {
	printf '\200\r\0a\r\nb\n\rc\0\0\td\377\377e\377\361f\23\21\3\4\32\177\33\14\10\223\221\0'
}

print_base64() {
	base64
}

print_with_od() {
	od -An -v -tx1
}

print_hex() {
	hexdump -v -e '32/1 "%02x" "\n"'
}

probe_encoder() {
	reply $(echo $_nonce | $1)
}

check_sum() {
	sum=$1
	shift
	"$@" | has_sum $sum || reply_error s
}

has_8_bits() {
	high=$(printf '\200-\377')
	while IFS='' read -r output || [ "$output" ]; do
		case $output in
		*[$high]*) reply yes
			return
			;;
		esac
	done <"$1"
	reply
}
