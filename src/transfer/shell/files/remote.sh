# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2059,SC2015,SC1003,SC2295,SC2012,SC2234,SC3013,SC3067
# Naming and describing the far end's files, and our own temporary ones.

# Decodes the printf format $1 into $unescaped. The dot keeps printf from taking a leading dash for an option. The
# nonce keeps a final newline from being stripped, and is missing if the text was cut short.
decode_text() {
	output=$(printf ".$1%s" $_nonce)
	unescaped=${output%$_nonce}
	[ "$unescaped" != "$output" ] && reply || reply no
	unescaped=${unescaped#.}
}

select_file() {
	file=$1$2
}

test_flags() {
	flags=.
	for kind in L e d f b c p r w x; do
		test -$kind "$1" && flags=$flags$kind
	done
}

# Only ls tells modes and owners. These variables would change its sizes and its names.
list_files() {
	unset BLOCK_SIZE LS_BLOCK_SIZE QUOTING_STYLE
	ls -ldn "$@"
}

describe() {
	test_flags "$1"
	output=
	[ ! -e "$1" ] || optional o list_files $2 "$1" || return
	set -- $output
	reply $flags $1 $2 $3 $4 $5 $6
}

# Puts the text of the link $1 in $link. The dot guards final newlines.
# Some ls show odd bytes as question marks or in octal, so such a text is not believed.
read_link() {
	link=$(readlink "$1" && echo .) || {
		link=$(list_files "$1" && echo .)
		case $link in
		*"$1 -> "*[?]* | *"$1 -> "*'\'*) return 1 ;;
		*"$1 -> "*) link=${link#*"$1 -> "} ;;
		*) return 1 ;;
		esac
	}
	link=${link%??}
}

follow_links() {
	depth=0
	while [ -L "$file" ] && [ $depth != 40 ] && read_link "$file"; do
		depth=$((depth + 1))
		case $link in
		/*) file=$link ;;
		*) file=${file%/*}/$link ;;
		esac
	done
	# To some versions of echo, a backslash ends the output.
	output=${file%%'\'*}
	reply "$output"
}

is_terminal() {
	([ -t 0 ] <"$file") && reply yes || reply
}

try_reading() {
	attempt c cat "$file"
}

# The agent runs with `set -C`, so the file must not exist.
create() {
	true >"$1"
}

# Free space is tested by writing $1 spaces. Without printf, only one byte can be tested.
make_scratch() {
	umask 77
	rm -f "$scratch"
	for place in "${TMPDIR:-/tmp}" /tmp /dev/shm .; do
		remove_stale_files "$place/"
		scratch=$place/.no-frills.$_nonce.s
		if create "$scratch"; then
			{ [ $1 = 1 ] || printf %$1s '' && echo; } >>"$scratch" && true >|"$scratch" && break
			rm -f "$scratch"
		fi
		scratch=
	done
	[ "$scratch" ] && exec 9<"$scratch" && reply yes || reply
}

take_snapshot() {
	cat "$file" >|"$scratch" && reply yes || reply
}

# Removes stale files from the directory $1. Ours are named .no-frills.NONCE.X and .no-frills.NONCE.X.Y. A live
# agent keeps the file with the shorter name open as its descriptor 8 or 9, which marks all of them as in use.
# Without /proc that cannot be seen, so nothing is removed.
remove_stale_files() {
	set +f
	for output in "$1".no-frills.N????????.?; do
		case ${output##*.N} in
		*[!0-9a-f]*.?) continue ;;
		esac
		[ -f "$output" ] && [ -d /proc/self ] || continue
		for entry in /proc/*/fd/[89]; do
			[ $entry -ef "$output" ] && continue 2
		done
		for entry in "$output".* "$output"; do
			[ -O "$entry" ] && [ ! -L "$entry" ] && rm -rf "$entry"
		done
	done
	set -f
}
