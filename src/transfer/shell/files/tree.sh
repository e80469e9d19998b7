# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2015,SC2012,SC3044
# tree.sh: lists directories, and makes directories and links. $folder is the directory at hand.
#
#   list_folder    writes the names in $folder to $scratch, each with a NUL after it, and replies with
#                  the number of names that ls finds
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

store_link() {
	read_link
	printf %s "$link" >|"$scratch"
}

make_link() {
	rm -f "$file" && ln -s -- "$link" "$file"
}
