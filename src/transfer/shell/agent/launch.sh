# shellcheck shell=sh disable=SC2154,SC2086
# The loader: the one command that is typed at the far end's prompt. It runs a script only if that arrives undamaged.
#
#   we type      LOADER, or LOADER_IN_SUBSHELL
#   it prints    NONCE=
#   we send      #{ SCRIPT;}   twice, on two lines
#   it runs SCRIPT if the two lines are equal, and else replies "no"
#
# Should the lines reach a prompt, they are comments. Where a prompt knows no comments, or noise has cut
# off the start of a line, the lone brace makes all of it a syntax error.
#
# A reply is its text, twice, between three markers: NONCE=TEXTNONCE=TEXTNONCE=
#
# The loader may run in the user's own shell, which should get as few variables as can be. So the scripts of command/
# use its two again. The next two lines tell build.rs to give all their names one short name, so setting one
# of them changes all.
#
# Short name _f: _first_copy _command _status _order
# Short name _s: _second_copy _login_options _spool

launch() {
	echo "$_nonce="
	# If stderr were open, ksh93 would read with its line editor, which takes only 1024 bytes.
	read -r _first_copy 2>&-
	read -r _second_copy 2>&-
	# This is an `if` and no `&&` list, in which a `set -e` in the script would have no effect.
	if [ "$_first_copy" = "$_second_copy" ]; then
		eval "${_first_copy#?}"
	else
		echo "$_nonce=no$_nonce=no$_nonce="
	fi
}

LOADER() {
	_nonce=@NONCE@
	@LAUNCH@
}

LOADER_IN_SUBSHELL() {
	(
		set +e
		unalias -a
		_nonce=@NONCE@
		@LAUNCH@
	)
}

SCRIPT_GROUP() {
	{
		@SCRIPT@
	}
}
