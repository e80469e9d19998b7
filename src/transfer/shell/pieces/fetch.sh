# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015
# fetch.sh: prints pieces of the file $origin.
#
#   send_piece READER...           replies "go", prints what READER reads, and replies with its sum, or
#                                  with "bad" if READER fails
#   send_packed READER...          the same through gzip. The sum is still that of what READER reads.
#   send_printed PACKER PRINTER READER...   the same through PACKER, and then PRINTER
#   check_origin SUM READER...     replies "bad" unless what READER reads has that sum

begin_fetching() {
	# From here on ^C ends a reader, such as one that waits on a device.
	trap : INT
	stty icanon isig -opost -ixon
}

# Reads $3 blocks of $1 bytes, after the first $2.
read_blocks() {
	dd bs=$1 skip=$2 count=$3 2>/dev/null <"$origin"
}

read_start() {
	head -c$1 <"$origin"
}

read_whole() {
	cat <"$origin"
}

# Prints the sum of its input. Twelve digits of an MD5 are enough against noise.
print_sum() {
	set -- $($checker)
	echo ${1%????????????????????}
}

send_piece() {
	reply go
	"$@" && reply $("$@" | print_sum) || reply bad
}

# gzip refuses to write to a terminal.
send_packed() {
	reply go
	{ "$@" || echo bad; } | gzip | cat && reply $("$@" | print_sum) || reply bad
}

# The pipe hides a failure to read, so READER is also run by itself.
send_printed() {
	packer=$1 printer=$2
	shift 2
	reply go
	"$@" | $packer | $printer && "$@" >/dev/null && reply $("$@" | print_sum) || reply bad
}

# The bytes of SAMPLE in path.rs.
print_sample() {
	printf '\200\r\0a\r\nb\n\rc\0\0\td\377\377e\377\361f\23\21\3\4\32\177\33\14\10\223\221\0'
}

print_hex() {
	hexdump -v -e '32/1 "%02x" "\n"'
}

prove_printer() {
	reply $(echo $_nonce | $1)
}

check_origin() {
	sum=$1
	shift
	reply $("$@" | has_sum $sum || echo bad)
}

refuse_8_bits() {
	high=$(printf '\200-\377') found=''
	while IFS='' read -r output || [ "$output" ]; do
		case $output in
		*[$high]*) found='!has 8-bit bytes, which this 7-bit line carries only with --printable, and base64, hexdump or od there'
			break
			;;
		esac
	done <"$origin"
	reply "$found"
}
