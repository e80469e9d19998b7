# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2059,SC2015,SC2164,SC1007
# Cargo feature: transfer
# Working on many files of $directory at once.

clear_names() {
	names=
}

# The empty string in front guards a leading dash from printf.
add_names() {
	names=$names$(printf "%s$1")
}

# Calls the function $1 in $directory, with the names as its arguments. Only for a subshell.
with_names() {
	output=$1
	cd -P "$directory/" >/dev/null || exit 1
	IFS=/
	# To zsh, a final slash starts an empty name.
	set -- ${names%/}
	unset IFS
	$output "$@"
}

collect() {
	(with_names $1) >|"$scratch"
	reply
}

# The loop shifts each name off the arguments, and appends it again if it is a regular file. Those are left for
# ls.
describe_files() {
	for entry in "$@"; do
		shift
		entry=./$entry
		test_flags "$entry"
		echo $flags
		[ -f "$entry" ] && [ ! -L "$entry" ] && set -- "$@" "$entry"
	done
	[ $# = 0 ] || list_files "$@"
}

sum_files() {
	$checksum_command "$@"
}

print_links() {
	for entry in "$@"; do
		read_link "./$entry" || link=
		printf '%s\0' "$link"
	done
}
