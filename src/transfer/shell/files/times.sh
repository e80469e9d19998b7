# shellcheck shell=sh disable=SC2154,SC2086,SC2046,SC2015
# Cargo feature: transfer
# times.sh: reads and sets times of modification.
#
#   reply_time         replies with that of $file, in seconds since 1970
#   stamp_file TIME    gives $file a time in UTC, and replies "no" if it cannot
#   stamp_batch        the same, with NAME/TIME/ for each file in $names

print_times() {
	for entry in "$@"; do
		date -r "$entry" +%s || stat -L -c %Y "$entry" || echo -
	done
}

reply_time() {
	reply $(print_times "$file")
}

set_times() {
	while [ $# != 0 ]; do
		TZ=UTC0 touch -c -t $2 "$1" || echo no
		shift 2
	done
}

stamp_file() {
	output=$(set_times "$file" $1)
	flush "$file"
	reply $output
}

stamp_batch() {
	set -- $(with_names set_times)
	reply $1
}
