#compdef tip cu
# The candidates come from the program's --ports and --list-options.
# A row of the latter is OPTION|PLACEHOLDER|LIKELY VALUES|HELP.

local program=$words[1] before=$words[CURRENT-1] row
local -a rows cells described names
rows=(${(f)"$($program --list-options 2>/dev/null)"})
if [[ $PREFIX == --*=* ]]; then
	before=${PREFIX%%=*}
	compset -P 1 '*='
fi
for row in $rows; do
	[[ $row == "$before|"* ]] && cells=("${(@s:|:)row}")
	described+=("${row%%|*}:${row##*|}")
done

case $cells[2] in
FILE | PATH)
	_files
	return
	;;
LINE | ACU) ;;
?*)
	compadd -- ${=cells[3]}
	return
	;;
*)
	if [[ $PREFIX == -* ]]; then
		_describe option described
		return
	fi
	;;
esac

names=(${${(f)"$($program --ports 2>/dev/null)"}%% *})
[[ -n $cells[2] ]] && names=(${(M)names:#/*})
[[ $PREFIX == [^/]* ]] && names=(${names#/dev/})
compadd -a names
