# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC1007
# Cargo feature: transfer
# Concatenating files into a bundle, and splitting one.

join_files() {
	cat "$@"
}

join_bundle() {
	(with_names join_files) | head -c$1 >|"$scratch"
	reply $(with_names sum_files | print_sum)
}

# With `mkdir -m`, BusyBox would clear the set-group-id bit that the directory inherits.
make_stage_directory() {
	attempt c mkdir "$piece.d"
}

# The files wait in a directory of their own, so that one md5sum and one mv serve them all.
split_files() {
	cd ./${piece##*/}.d || return
	while [ $# != 0 ]; do
		{ [ $2 = 0 ] || dd bs=$2 count=1; } >"$1" || return
		[ $4 = - ] || change_owner "$1" ${4%:*} ${4#*:} || return
		[ $3 = - ] || chmod $3 "$1" || return
		shift 4
	done
}

split_staged() {
	umask $1
	with_names split_files <"$staged"
}

split_bundle() {
	true >|"$piece"
	attempt r split_staged $1
}

# Calls the function $1 in the stage directory, with the files' names. $names has four words for each file.
with_unpacked() {
	step=$1
	with_names pick_names
}

# It appends a dash as a sentinel, and then moves the first of each four words behind that, dropping the other
# three.
pick_names() {
	cd ./${piece##*/}.d || return
	set -- "$@" -
	until [ "$1" = - ]; do
		set -- "$@" "$1"
		shift 4
	done
	shift
	$step "$@"
}

check_bundle() {
	with_unpacked sum_files | has_sum $1 || reply_error s
}

flush_bundle() {
	optional f with_unpacked run_flusher_on_all
}

move_up() {
	mv -f "$@" ..
}

rename_bundle() {
	attempt o with_unpacked move_up
}
