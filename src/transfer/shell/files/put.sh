# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC3013,SC1007
# put.sh: collects a file in $temporary, and renames that over $file. The agent removes $leftover when it leaves.
#
#   report_space       replies "TOTAL USED AVAILABLE TYPE [root]" in KiB, if there is a df
#   is_mount_point     replies "yes" if $file is mounted where it is, and so cannot be renamed over
#   begin_partial      like begin_put, but $temporary is NAME.part, and stays
#   install_file SUM   replies "bad" if the whole file's sum is not SUM, and else as reply_flushed does

report_space() {
	set -- $(LC_ALL=C df -Pk "${file%/*}/")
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

begin_put() {
	umask $1
	piece=${file%/*}/.no-frills.$_nonce.p
	temporary=$piece.t
	leftover=$temporary
	output=$(create "$piece" 2>&1 && create "$temporary" 2>&1) && exec 8<"$piece" && reply || refuse
}

# The owner of the new piece file is our user, for telling whether an old NAME.part is ours.
begin_partial() {
	umask 77
	temporary=$file.part piece=${file%/*}/.no-frills.$_nonce.p leftover=
	output=$(create "$piece" 2>&1) && exec 8<"$piece" && reply || refuse
}

# Cuts $temporary to $1 blocks.
cut_temporary() {
	dd bs=4096 seek=$1 count=0 of="$temporary"
}

# Appends $2 blocks of the old file, after the first $1. cat's complaints are clearer than dd's.
keep_blocks() {
	read_blocks 4096 $1 $2 | cat >>"$temporary"
}

# The mode and the owner, which are $1 and $2:$3. Set-id bits must not pass to another owner than the old file's.
keep_owner() {
	chgrp $3 "$temporary"
	chown $2:$3 "$temporary" && mode=$1
}

install_file() {
	leftover=$temporary
	if has_sum $1 <"$temporary"; then
		chmod $mode "$temporary"
		flush "$temporary"
		if output=$(mv -f "$temporary" "$file" 2>&1); then
			rm -f "$piece"
			reply_flushed "${file%/*}/"
		else
			refuse
		fi
	else
		reply bad
	fi
}

# For a far end that cannot rename or remove a file.
begin_directly() {
	umask $1
	temporary=$file
	attempt empty_file
}

empty_file() {
	true >|"$temporary"
}

finish_directly() {
	chmod $mode "$file"
	has_sum $1 <"$file" && reply_flushed "$file" || reply bad
}
