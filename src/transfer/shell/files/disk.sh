# shellcheck shell=sh disable=SC2154,SC2086,SC2015,SC3013,SC3067,SC3044
# disk.sh: gets files onto the disk, and litter off it.
#
#   reply_flushed PATH   flushes PATH, and replies "unflushed" if no tool can
#   sweep DIRECTORY      removes what transfers that were cut off have left there
#
# Our temporary files are named .no-frills.NONCE.X and .no-frills.NONCE.X.Y. The agent keeps the first of those open
# as its descriptor 8 or 9, which shows that both are in use, even after a reboot has reused its process number.
# The second may be the directory in which a bundle is unpacked.

# An old sync ignores its argument, and flushes everything.
flush() {
	fsync "$1" || sync "$1" || sync
}

reply_flushed() {
	flush "$1" && reply || reply unflushed
}

# Without /proc, no one can tell which are in use.
sweep() {
	shopt -u failglob 2>/dev/null
	set +f
	for output in "$1"/.no-frills.N????????.?; do
		[ -f "$output" ] && [ -d /proc/self ] || continue
		for entry in /proc/*/fd/[89]; do
			[ $entry -ef "$output" ] && continue 2
		done
		for entry in "$output".? "$output"; do
			[ -O "$entry" ] && [ ! -L "$entry" ] && rm -rf "$entry"
		done
	done
	set -f
}
