# shellcheck shell=sh disable=SC2154,SC2086,SC2015,SC3067
# The steps by which a staged file takes its place.

check_staged() {
	has_sum $1 <"$staged" || reply_error s
}

# Only root can count on giving a file away, so chown's failure is an error only for root, who owns /. Anyone
# else still tries to keep the group.
change_owner() {
	chown $2:$3 "$1" && return
	was_not_found || [ ! -O / ] || return
	chgrp $3 "$1" || true
}

set_owner() {
	attempt o change_owner "$staged" $1 $2
}

# Where even the file that we have just made is not ours, the file system keeps no modes.
change_mode() {
	chmod $2 "$1" || was_not_found || [ ! -O "${piece:-$1}" ]
}

set_mode() {
	attempt o change_mode "$1" $2
}

# An old sync ignores its argument, and flushes everything.
run_flusher() {
	if [ -r "$1" ]; then
		fsync "$1" || {
			was_not_found && sync "$1"
		}
	else
		sync
	fi
}

flush() {
	optional f run_flusher "$1"
}

# Flushing the whole file system costs no more for many files than for one.
run_flusher_on_all() {
	sync -f "$1" || {
		was_not_found && fsync "$@"
	}
}

# The sync of uutils refuses a name that is not UTF-8. So a name with any byte outside `!` to `~` is opened for
# it, and passed as /dev/fd/0.
flush_file_system() {
	if [ -z "${1##*[!!-~]*}" ] && [ -r "$1" ] && [ -e /dev/fd/0 ]; then
		optional f run_flusher_on_all /dev/fd/0 <"$1"
	else
		optional f run_flusher_on_all "$1"
	fi
}

# Given a directory, mv would put the file into it.
move_staged() {
	[ ! -d "$file" ] && mv -f "$staged" "$file" && [ -f "$file" ]
}

rename_staged() {
	attempt o move_staged
}
