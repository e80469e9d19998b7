# shellcheck shell=sh disable=SC2154,SC2034,SC2015,SC2234
# take.sh: looks at $file before it is taken.

refuse_terminal() {
	([ -t 0 ] <"$file") && reply '!is a pipe or terminal' || reply
}

# What the kernel makes up as it is read may differ each time, so a copy is read instead.
take_snapshot() {
	cat "$file" >|"$scratch" && origin=$scratch && reply || reply no
}
