# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2059,SC2015,SC2012,SC2164
# Cargo feature: transfer
# batch.sh: works on many files of $folder at once. $names holds their names, each with a slash after it.
# A name is printable ASCII without a backslash, and does not start with a dash.
#
#   collect FUNCTION     writes what FUNCTION prints about the files to $scratch
#   describe_files       prints "KINDS MODE LINKS OWNER GROUP SIZE/NAME" for each, as describe does for one.
#                        A link's NAME goes on with " -> TEXT".

add_names() {
	names=$names$(printf "$1")
}

# Calls the function $1 in $folder, with the names as its arguments. Only for a subshell.
with_names() {
	output=$1
	cd -P "$folder/" >/dev/null || exit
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

describe_files() {
	unset TIME_STYLE QUOTING_STYLE BLOCK_SIZE LS_BLOCK_SIZE
	for entry in "$@"; do
		[ -e "$entry" ] || [ -L "$entry" ] || echo "./$entry"
	done
	# BusyBox hides control characters unasked, and may lack the option.
	ls -dq . >/dev/null && output=q || output=
	LC_ALL=C ls -ldn$output "$@" | while read -r mode output owner place sum line line line entry; do
		kinds=.
		for kind in L e d f r w x; do
			test -$kind "${entry%% -> *}" && kinds=$kinds$kind
		done
		echo "$kinds $mode $output $owner $place $sum/$entry"
	done
}

sum_files() {
	$checker "$@"
}
