# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC2012,SC2004,SC3044
# Cargo feature: transfer
# tree.sh: lists directories, and makes directories and links. $folder is the directory at hand.
#
#   list_folder    writes the names in $folder to $scratch, each with a NUL after it, and replies with
#                  the number of names that ls finds
#   measure_tree   replies with the number of regular files below $file, and their size
#   store_link     writes the text of the link $file to $scratch

# A pattern that matches nothing stays as it is.
print_names() {
	unset GLOBIGNORE FIGNORE
	shopt -u failglob 2>/dev/null
	set +f
	for entry in "$folder"/* "$folder"/.*; do
		[ -e "$entry" ] || [ -L "$entry" ] || continue
		printf '%s\0' "${entry##*/}" || return
	done >|"$scratch"
}

list_folder() {
	output=$(print_names 2>&1) && reply $(ls -Aq "$folder/" | wc -l) || refuse
}

# Only digits may reach the arithmetic, where bash would run what a name holds.
add_up_files() {
	set -- 0 0
	while read -r mode line line line size line; do
		case $mode:$size in
		*:*[!0-9]* | *:0?*) ;;
		-*:?*) set -- "$(($1+1))" "$(($2+$size))" ;;
		esac
	done
	echo $1 $2
}

measure_tree() {
	reply $(ls -lnAqR "$file/" | add_up_files)
}

store_link() {
	read_link
	printf %s "$link" >|"$scratch"
}

make_link() {
	rm -f "$file" && ln -s -- "$link" "$file"
}
