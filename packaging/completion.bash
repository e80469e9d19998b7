# shellcheck shell=bash
# Completion for tip and cu. The words come from the program itself, and so from its own tables.

_no_frills() {
	local program=$1 word=$2 before=$3 words='' port
	# Bash splits --name=value at the equals sign.
	[[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}
	case $before in
	--put | --as | --xmodem | --xmodem1k | --ymodem | --record | --HOME | --SHELL)
		compopt -o default 2>/dev/null
		COMPREPLY=()
		return
		;;
	-s | --speed | --baud | --baudrate) words='9600 19200 38400 57600 74880 115200 230400 460800 921600 1500000' ;;
	--imap | --omap) words='none crlf crcrlf igncr lfcr lfcrlf ignlf bsdel delbs' ;;
	--parity) words='none even odd zero one' ;;
	--format) words='8N1 7E1 7O1 8E1 8O1 8N2' ;;
	-l | --line | -a) words=$("$program" --ports 2>/dev/null | awk '/^\// { print $1 }') ;;
	*)
		if [[ $word == -* ]]; then
			# A variable that is listed without a value is a flag, and so has an opposite.
			words=$("$program" --help | awk '
				/^Variables/ { variables = 1 }
				/^  -/ && match($0, /^  (-., )?--[A-Za-z0-9-]+/) {
					name = substr($0, 1, RLENGTH); sub(/.*--/, "", name); print "--" name
					if (variables && $1 !~ /=/) print "--no-" name
				}')
		else
			words=$("$program" --ports 2>/dev/null | awk '{ print $1 }')
		fi
		;;
	esac
	# Not compgen -W, which would expand what a remote file or a device put in the list.
	COMPREPLY=()
	while read -r port; do
		[[ $port == /dev/* && $word == [!/]* ]] && port=${port#/dev/}
		[[ -n $port && $port == "$word"* ]] && COMPREPLY+=("$(printf %q "$port")")
	done <<<"${words// /$'\n'}"
	return 0
}

complete -F _no_frills tip cu
