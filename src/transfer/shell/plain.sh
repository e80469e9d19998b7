# shellcheck shell=sh
# The command lines of plain.rs.
#
# Each prints the marker NONCE= before its copy and after it, and NONCE+ if the copy has succeeded. The empty quotes
# split these words in the command, so that its echo cannot pass for them. The first marker passes through cat, so no
# text goes to a far end that lacks cat.

PLAIN_PUT() {
	stty -echo
	echo @NONCE@''= | cat
	# If the first cat fails, another swallows the text, so that the shell does not run it. The third is for a far end
	# without /dev/null.
	# shellcheck disable=SC2015
	cat >@NAME@ && echo @NONCE@''+ || cat >/dev/null || cat
	echo @NONCE@''=
	stty echo
}

PLAIN_TAKE() {
	echo @NONCE@''= | cat
	cat <@NAME@ && echo @NONCE@''+
	echo @NONCE@''=
}
