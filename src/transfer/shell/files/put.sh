# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC3013,SC1007
# Collecting a put in $staged.

report_space() {
	# df's header has seven words. Then $9 is the total, ${10} what is used, ${11} what is available, and ${13}
	# the mount point. The loop puts the type of that file system in $output.
	set -- $(df -Pk "${file%/*}/")
	output=
	while read -r line place kind line; do
		[ "$place" = "${13}" ] && output=$kind
	done </proc/mounts
	reply "$9 ${10} ${11} $output" $([ -w / ] && echo root)
}

is_mount_point() {
	reply $(
		while read -r line place line; do
			[ "${place##*/}" = "${file##*/}" ] && [ "${place%/*}/" -ef "${file%/*}/" ] && echo yes
		done </proc/mounts
	)
}

# `remove_stale_files` is long, so it is sent only if this finds files that may be stale.
note_stale_files() {
	set +f
	for output in "${file%/*}"/.no-frills.N*; do
		[ -e "$output" ] && pending_warnings=l${pending_warnings#l}
	done
	set -f
}

# This repeats `note_stale_files`, since defining and calling that would take more bytes. Descriptor 8 marks the
# files as in use; see `remove_stale_files` in remote.sh.
begin_stage() {
	discard_stage
	umask $1
	piece=${file%/*}/.no-frills.
	set +f
	for output in "$piece"N*; do
		[ -e "$output" ] && pending_warnings=l${pending_warnings#l}
	done
	set -f
	piece=$piece$_nonce.p
	staged=${2:-$piece.t}
	create_file "$piece" && exec 8<"$piece"
}

stage_in_target() {
	umask $1
	staged=$file
}

create_file() {
	attempt c create "$1"
}

make_empty() {
	true >|"$staged"
}

empty_staged() {
	attempt c make_empty
}

remove_staged() {
	attempt o rm -f "$staged"
}

truncate_staged() {
	attempt o dd bs=1 seek=$1 count=0 of="$staged"
}

# cat's error messages are clearer than dd's.
append_blocks() {
	read_blocks "$file" 4096 $1 $2 | cat >>"$staged"
}

keep_blocks() {
	attempt r append_blocks $1 $2
}
