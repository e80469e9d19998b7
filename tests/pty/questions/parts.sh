# shellcheck shell=sh
# What the far ends of these tests are made of. Each line that is entered goes to the file "entered".

trap '' INT QUIT

note() {
	printf '%s=%s\n' "$1" "$word" >>entered
}

# These three take a label for the note, and a prompt. They differ in what the keys look like.
shown() {
	printf %b "$2"
	: >ready
	IFS= read -r word
	note "$1"
}

hidden() {
	stty -echo
	shown "$@"
	stty echo
	echo
}

starred() {
	erase=$(printf '\177') backspace=$(printf '\b') kill=$(printf '\025') word=
	stty -echo -icanon
	printf %b "$2"
	: >ready
	while key=$(dd bs=1 count=1 2>/dev/null) && [ -n "$key" ]; do
		case $key in
		"$erase" | "$backspace") [ -z "$word" ] || rub_out ;;
		"$kill") while [ -n "$word" ]; do rub_out; done ;;
		[[:cntrl:]]) ;;
		*) word=$word$key && printf '*' ;;
		esac
	done
	note "$1"
	stty echo icanon
	echo
}

rub_out() {
	word=${word%?}
	printf '\b \b'
}

# Asks until it has a name.
getty() {
	word=
	while [ -z "$word" ]; do shown name "${1:-board login: }"; done
}

forever() {
	while :; do "$@"; done
}

# For a machine that does not listen yet.
drop_keys_for() {
	stty -echo -icanon -isig
	: >ready
	timeout --foreground "$1" cat >dropped
	stty echo icanon isig
}

# The file "ready" comes with its first prompt.
shell() {
	trap - INT QUIT
	echo ': >ready' >profile
	ENV=./profile PS1=${1-'board# '} exec sh -i
}
