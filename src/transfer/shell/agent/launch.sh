# shellcheck shell=sh disable=SC2154,SC2086
# The one command that is typed at the far end's prompt. It starts a script, if noise has spared it.
#
#   we type      _nonce=NONCE; and the body of `launch`
#   it prints    NONCE=
#   we send      #{ SCRIPT;}   on two lines
#   it runs SCRIPT if the two lines are equal, and else replies "no"
#
# Should the lines reach a prompt, they are comments. Where a prompt knows no comments, or noise has cut
# off the start of a line, the lone brace makes all of it a syntax error.
#
# A reply is its text, twice, between three markers: NONCE=TEXTNONCE=TEXTNONCE=

launch() {
	echo "$_nonce="
	# With a standard error, ksh93 would read with its line editor, which takes only 1024 bytes.
	read -r _first 2>&-
	read -r _second 2>&-
	# After `&&`, a `set -e` in the script would have no effect.
	if [ "$_first" = "$_second" ]; then
		eval "${_first#?}"
	else
		echo "$_nonce=no$_nonce=no$_nonce="
	fi
}
