# shellcheck shell=sh disable=SC2154,SC2231,SC2086,SC2046,SC2015,SC2013,SC3013,SC2034
# Cargo feature: transfer
# Writing checked pieces straight into $file.

is_kernel_file() {
	case $(cd "${file%/*}/" && pwd -P)/ in
	/proc/* | /sys/*) reply yes ;;
	*) reply ;;
	esac
}

# Succeeds if the first line of one of the files from $2 on is $1, or is another path of the file $1. ($sum is
# only a temporary here.)
any_first_line_is() {
	sum=$1
	shift
	for entry in "$@"; do
		read -r line <"$entry" && [ "$line" = "$sum" ] || [ "$line" -ef "$sum" ] && return
	done
	false
}

# Prints "yes" for each loop device, mount, swap area or other holder of $file, whose device numbers are $1 and
# $2. Only the shell itself reads the lists, so no tool that fails can hide a holder. Some file systems hide
# their disk's number, and some names lead nowhere, so both numbers and names are compared.
print_holders() {
	set +f
	place=/sys/dev/block/$1:$2
	any_first_line_is "$file" /sys/block/loop*/loop/backing_file && echo yes
	for kind in mounts swaps; do
		while read -r entry line; do
			# A name such as sda1 or mmcblk0p1 is a partition of the disk $file if sysfs says so, or if there is
			# no sysfs to ask.
			case $entry in
			"$file"[0-9]* | "$file"p[0-9]*) [ -e /sys/class/block/${file##*/}/${entry##*/} ] || [ ! -d $place ] && [ -b "$file" ] && echo yes ;;
			/*) [ "$entry" -ef "$file" ] && echo yes ;;
			esac
		done </proc/$kind
	done
	[ -b "$file" ] || return
	[ -r /proc/self/mountinfo ] || echo unknown
	for entry in "$place"/holders/* "$place"/*/holders/*; do
		[ -e $entry ] && echo yes
	done
	while read -r line line kind line; do
		[ $kind = $1:$2 ] || any_first_line_is $kind $place/*/dev && echo yes
	done </proc/self/mountinfo
	# Major 31 is /dev/mtdblockN. UBI holds such flash, or a partition of it, by its MTD number alone.
	[ $1 = 31 ] || return
	for kind in mtd$2 /sys/class/mtd/mtd$2/mtd[0-9]*; do
		any_first_line_is ${kind##*mtd} /sys/class/ubi/*/mtd_num && echo yes
	done
}

is_in_use() {
	reply $(print_holders $1 $2)
}

has_byte() {
	[ $(dd bs=1 skip=$1 count=1 <"$file" | wc -c) = 0 ] && reply || reply yes
}

stage_in_scratch() {
	piece=$scratch staged=${1:-$scratch.t}
}

reserve_blocks() {
	[ ! -r /dev/zero ] || attempt r dd if=/dev/zero of="$staged" bs=4096 seek=$1 count=$2 conv=notrunc
}

# One dd seeks from the start, as some cannot go on from where another has stopped.
write_in_place() {
	$1 <"$piece" | dd of="$staged" bs=$2 seek=$3 conv=notrunc
}

write_piece() {
	attempt r write_in_place "$@"
}

copy_into_file() {
	cat "$staged" >|"$file"
}

write_once() {
	attempt o copy_into_file
}
