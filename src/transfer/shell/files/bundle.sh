# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC1007
# Cargo feature: transfer
# bundle.sh: packs and unpacks bundles. A bundle is the bytes of the files in $names, one after another.
# Its SUM is that of what md5sum prints for those files, so it proves each of them.
#
#   pack_bundle LENGTH    writes a bundle of at most LENGTH bytes to $scratch, and replies with its SUM
#   install_bundle SUM    puts the files of the bundle $temporary in their places, or replies "bad".
#                         Here $names has NAME/SIZE/MODE/OWNER:GROUP/ for each. A dash stands for what
#                         a new file gets anyway.

join_files() {
	cat "$@"
}

pack_bundle() {
	(with_names join_files) | head -c$1 >|"$scratch"
	reply $(with_names sum_files | print_sum)
}

# Flushes the whole file system of $1, which costs no more for many files than for one.
flush_all() {
	sync -f "$1" || sync
}

# The files wait in a directory of their own, so that one md5sum and one mv serve them all.
unpack_files() {
	mkdir -m 700 $stage && cd ./$stage || return
	set -- "$@" -
	until [ "$1" = - ]; do
		{ [ $2 = 0 ] || dd bs=$2 count=1; } >"$1" || return
		[ $4 = - ] || chown $4 "$1" || chgrp ${4#*:} "$1"
		[ $3 = - ] || chmod $3 "$1"
		set -- "$@" "$1"
		shift 4
	done
	shift
	sum_files "$@" | has_sum $sum || return
	flush_all . || fsync "$@"
	mv -f "$@" ..
}

install_bundle() {
	sum=$1 stage=${piece##*/}.d
	(with_names unpack_files) <"$temporary" && output= || output=bad
	rm -rf "$piece.d" "$temporary" "$piece"
	[ $output ] && reply bad || reply_flushed "$folder/"
}

drop_bundle() {
	rm -f "$temporary" "$piece"
	reply
}
