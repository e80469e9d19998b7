# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2016,SC2166,SC2015
# put.sh: receives a file in pieces, collects them in a temporary file, and renames that over the target.
#
#   locate                     replies "UMASK [MODE OWNER GROUP]"
#   receive SIZE TENTHS SUM    replies "go", reads a piece, and replies with the number of the
#                              last request whose piece was added

# Follows $file into a directory, where its name is $link, and through links.
locate() {
	[ -d "$file" ] && file=$file/$link
	depth=0
	while [ -L "$file" -a $depth != 40 ]; do
		depth=$((depth + 1))
		link=$(readlink "$file" || ls -ld "$file")
		link=${link#*"$file -> "}
		case $link in
		/*) file=$link ;;
		*) file=${file%/*}/$link ;;
		esac
	done
	if [ -L "$file" -o -e "$file" -a ! -f "$file" ]; then
		reply '!not a regular file, so it is not replaced'
	elif [ -f "$file" -a ! -w "$file" ]; then
		reply '!not writable'
	else
		unset -f ls
		set -- $(ls -ldn "$file")
		reply $(umask) $1 $3 $4
	fi
}

begin_checked() {
	added=0 temporary=${file%/*}/.$_nonce
	piece=$temporary.p
	output=$(true 2>&1 >"$temporary") && reply || refuse
}

# Adds the piece to the temporary file, if its sum is $1.
add_piece() {
	set $1 $($checker <"$piece")
	[ "$1" != "$2" ] || {
		output=$(cat "$piece" 2>&1 >>"$temporary") && added=$number
	}
}

# A short timer ends a piece that has lost bytes. The long one lets an agent notice that it is alone.
receive_raw() {
	stty time $2
	reply go
	output=$(head -c$1 2>&1 >"$piece") && add_piece $3 && reply $added || refuse
	stty time 200
}

receive_typed() {
	reply go
	output=$(cat 2>&1 >"$piece") && add_piece $3 && reply $added || refuse
}

# For a shell that cannot rename, remove or check: the pieces go straight into the target.
begin_direct() {
	added=0
	output=$(true 2>&1 >"$file") && reply || refuse
}

receive_direct() {
	reply go
	output=$(cat 2>&1 >>"$file") && added=$number && reply $added || refuse
}

reply_added() {
	reply $added
}

set_mode() {
	chmod $mode "${temporary:-$file}"
}

# Set-id bits, in $3, must not pass to another owner than the old file's, which is $1 with the group $2.
set_owner() {
	chgrp $2 "$temporary"
	chown $1:$2 "$temporary" && chmod $3 "$temporary"
}

install_file() {
	output=$(mv -f "$temporary" "$file" 2>&1) && reply || refuse
}
