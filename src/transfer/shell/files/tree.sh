# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC2012,SC2004
# Cargo feature: transfer
# Listing directories, and making directories and links.

enter_directory() {
	directory=$file
}

leave_directory() {
	file=$directory
	directory=${directory%/*}
}

# A pattern that matches nothing stays as it is.
print_names() {
	unset GLOBIGNORE FIGNORE
	set +f
	for entry in "$directory"/* "$directory"/.*; do
		[ -e "$entry" ] || [ -L "$entry" ] || continue
		printf '%s\0' "${entry##*/}" || return
	done >|"$scratch"
}

count_names() {
	ls -A "$directory/" | wc -l
}

list_directory() {
	set -- $(count_names)
	attempt r print_names && reply $1 $(count_names)
}

# Only digits may reach the arithmetic, where bash would run what a name holds.
add_up_files() {
	set -- 0 0
	while read -r flags line line line size line; do
		case $flags:$size in
		*:*[!0-9]* | *:0?*) ;;
		-*:?*) set -- "$(($1+1))" "$(($2+$size))" ;;
		esac
	done
	echo $1 $2
}

measure_tree() {
	unset BLOCK_SIZE LS_BLOCK_SIZE
	reply $(ls -lnAR "$file/" | add_up_files)
}

make_directory() {
	umask $1
	attempt o mkdir "$file"
}

is_link_to() {
	read_link "$file" && [ "$link" = "$1" ] && reply yes || reply
}

# Under its own name in another directory, since mv would follow an old link that it was given as the target.
stage_link() {
	staged=$piece.d/${file##*/}
	attempt o ln -s -- "$1" "$staged"
}

check_link() {
	[ -L "$staged" ] || reply_error s
}

# The mv of uutils 0.0 follows the link to see where it is going, and then needs -T.
move_link() {
	mv -f "$staged" "${file%/*}/" || mv -fT "$staged" "$file"
}

rename_link() {
	attempt o move_link
}

make_link_directly() {
	staged=$file
	[ ! -L "$file" ] || attempt o rm -f "$file" || return
	attempt o ln -s -- "$1" "$file"
}
