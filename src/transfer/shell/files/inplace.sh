# shellcheck shell=sh disable=SC2154,SC2086,SC2046,SC2015,SC2013,SC3013,SC2034,SC3044
# Cargo feature: transfer
# inplace.sh: writes checked pieces straight into $file.
#
#   is_kernel_file        replies "yes" if $file is under /proc or /sys
#   is_in_use MAJOR:MINOR replies "yes" if the disk $file or a part of it is mounted, swapped to or held by another
#   has_byte OFFSET       replies "yes" if the disk $file reaches that far
#   write_once SUM        copies $temporary into $file if it has that sum, and else replies "bad"

is_kernel_file() {
	case $(cd "${file%/*}/" && pwd -P)/ in
	/proc/* | /sys/*) reply yes ;;
	*) reply ;;
	esac
}

# Some file systems hide their disk's number, and some names lead nowhere, so both are looked at.
is_in_use() {
	reply $(
		shopt -u failglob 2>/dev/null
		set +f
		[ -r /proc/self/mountinfo ] || echo unknown
		place=/sys/dev/block/$1
		for entry in "$place"/holders/* "$place"/*/holders/*; do
			[ -e $entry ] && echo yes
		done
		for entry in $1 $(cat $place/*/dev); do
			while read -r line line kind line; do
				[ $kind = $entry ] && echo yes && exit
			done </proc/self/mountinfo
		done
		cat /proc/mounts /proc/swaps | while read -r entry line; do
			case $entry in
			"$file"[0-9]* | "$file"p[0-9]*) [ -e /sys/class/block/${file##*/}/${entry##*/} ] || [ ! -d $place ] && echo yes ;;
			/*) [ "$entry" -ef "$file" ] && echo yes ;;
			esac
		done
	)
}

has_byte() {
	[ $(dd bs=1 skip=$1 count=1 <"$file" | wc -c) = 0 ] && reply || reply yes
}

# Takes the place of append_piece. The piece goes after $blocks blocks and $bytes bytes more.
write_in_place() {
	{
		dd bs=4096 seek=$blocks count=0 conv=notrunc && dd bs=1 seek=$bytes count=0 conv=notrunc && $unpacker
	} <"$piece" 1<>"$temporary"
}

write_once() {
	has_sum $1 <"$temporary" && attempt copy_into_file || reply bad
}

copy_into_file() {
	cat "$temporary" >|"$file"
}

cut_file() {
	dd bs=1 seek=$1 count=0 of="$file"
}
