# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046
# channel.sh: the one command that is typed at the far end's prompt. It starts a script, if noise has spared it.
#
#   we type      _nonce=NONCE; and the body of `launch`
#   it prints    NONCE=
#   we send      #{ SCRIPT;}   on two lines, which are comments if they reach a prompt
#   it runs SCRIPT if the two lines are equal, and else replies "no"
#
# A reply is its text, twice, between three markers: NONCE=TEXTNONCE=TEXTNONCE=

launch() {
	# shellcheck disable=SC2015
	echo $_nonce= && read -r _first && read -r _second && [ "$_first" = "$_second" ] &&
		eval "${_first#?}" || echo $_nonce=no$_nonce=no$_nonce=
}
