# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2059,SC2015,SC1003,SC2295
# remote.sh: names and describes the far end's files. $file is the one at hand.
#
#   spell FORMAT            puts what printf makes of FORMAT in $spelled
#   describe PATH [L]       replies ".KINDS MODE LINKS OWNER GROUP SIZE MORE". KINDS has the letter of each
#                           test that holds. The rest is from ls, if there is one.

# The dot guards a leading dash from printf. The nonce guards a final newline, and shows a text cut short.
spell() {
	output=$(printf ".$1%s" $_nonce)
	spelled=${output%$_nonce}
	[ "$spelled" != "$output" ] && reply || reply '!the shell has no printf, or cannot hold this name'
	spelled=${spelled#.}
}

describe() {
	kinds=.
	for kind in L e d f b c p r w x; do
		test -$kind "$1" && kinds=$kinds$kind
	done
	set -- $(ls -ldn$2 "$1")
	reply $kinds $1 $2 $3 $4 $5 $6
}

# Puts the text of the link $file in $link. The dot guards final newlines.
read_link() {
	link=$(
		readlink "$file" || ls -ld "$file"
		echo .
	)
	link=${link#*"$file -> "}
	link=${link%??}
}

# Moves $file to where its links lead, and replies with that name.
follow_links() {
	depth=0
	while [ -L "$file" ] && [ $depth != 40 ]; do
		depth=$((depth + 1))
		read_link
		case $link in
		/*) file=$link ;;
		*) file=${file%/*}/$link ;;
		esac
	done
	# To some versions of echo, a backslash ends the output.
	output=${file%%'\'*}
	reply "$output"
}

# Creates a file, which must not exist. The agent runs with `set -C`.
create() {
	true >"$1"
}

# Makes $scratch a private file in the first directory that has room, and replies "no" if none has.
make_scratch() {
	umask 77
	for place in "${TMPDIR:-/tmp}" /tmp /dev/shm .; do
		[ "$scratch" ] && break
		sweep "$place"
		place=$place/.no-frills.$_nonce.s
		create "$place" || continue
		echo >>"$place" && true >|"$place" && scratch=$place && exec 9<"$scratch" || rm -f "$place"
	done
	[ "$scratch" ] && reply || reply no
}
