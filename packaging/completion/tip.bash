# shellcheck shell=bash
# Completion for tip and cu. The candidates come from the program's --ports and --list-options.
# A row of the latter is OPTION|PLACEHOLDER|LIKELY VALUES|HELP.

_no_frills() {
	local program=$1 word=$2 before=$3 words='' options placeholder values candidate
	# Bash splits --name=value at the equals sign.
	[[ $word == = ]] && word=
	[[ $before == = ]] && before=${COMP_WORDS[COMP_CWORD - 2]}
	options=$("$program" --list-options 2>/dev/null)
	IFS='|' read -r _ placeholder values _ < <(awk -F '|' -v name="$before" '$1 == name' <<<"$options")
	COMPREPLY=()
	case $placeholder in
	FILE | PATH)
		compopt -o default 2>/dev/null
		return 0
		;;
	LINE | ACU) words=$("$program" --ports 2>/dev/null | awk '/^\// { print $1 }') ;;
	?*) words=${values// /$'\n'} ;;
	*)
		if [[ $word == -* ]]; then
			words=$(awk -F '|' '/^--/ { print $1 }' <<<"$options")
		else
			words=$("$program" --ports 2>/dev/null | awk '{ print $1 }')
		fi
		;;
	esac
	# Not compgen -W, which would expand what a remote file or a device put in the list.
	while read -r candidate; do
		[[ $candidate == /dev/* && $word == [!/]* ]] && candidate=${candidate#/dev/}
		[[ -n $candidate && $candidate == "$word"* ]] && COMPREPLY+=("$(printf %q "$candidate")")
	done <<<"$words"
	return 0
}

complete -F _no_frills tip cu
