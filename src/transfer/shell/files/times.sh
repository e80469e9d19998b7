# shellcheck shell=sh disable=SC2154,SC2086,SC2046,SC2015
# Cargo feature: transfer
# Reading and setting times of modification.

# stat comes first, since the date of uutils ignores -r. To BSD's date, a name without a slash may be a number
# of seconds.
print_time() {
	unset -f date stat
	stat -L -c %Y "$1" || date -r "$1" +%s || {
		[ "$(date -r ./ +%s || stat -c %Y .)" ] && echo failed || echo -
	}
}

print_times() {
	for entry in "$@"; do
		print_time "./$entry"
	done
}

reply_time() {
	reply $(print_time "$file")
}

touch_files() {
	unset -f touch
	while [ $# != 0 ]; do
		TZ=UTC0 touch -c -t $2 "$1" || return
		shift 2
	done
}

set_time() {
	optional t touch_files "$1" $2
}

set_times() {
	optional t with_names touch_files
}
