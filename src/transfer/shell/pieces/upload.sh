# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC2059,SC2015
# upload.sh: receives pieces, and appends each to $temporary if its sum is right.
#
#   receive_piece SUM UNPACKER READER...    replies "go", has READER read a piece from the terminal, and
#                                           replies with nothing, or with "bad" if the piece was damaged

receive_piece() {
	sum=$1 unpacker=$2
	shift 2
	reply go
	if ! output=$("$@" 2>&1 >|"$piece"); then
		refuse
	elif has_sum $sum <"$piece"; then
		attempt append_piece
	else
		reply bad
	fi
}

append_piece() {
	$unpacker <"$piece" >>"$temporary"
}

# For a far end that cannot rename or remove a file. The piece goes straight into the target, unchecked.
receive_directly() {
	shift 2
	reply go
	output=$("$@" 2>&1 >>"$temporary") && reply || refuse
}

# Reads $1 bytes, and exchanges those in $2 with those in $3. A silence of $4 tenths of a second ends a
# piece that has lost bytes. The long timer lets the agent notice that it is alone.
read_raw() {
	stty time $4
	head -c$1 | tr "$2$3" "$3$2"
	set -- $?
	stty time 200
	return $1
}

read_typed() {
	cat
}

# Has the command $1 print each line, up to one that does not start with "#)".
read_lines() {
	while $line_reader line && [ "${line#'#)'}" != "$line" ]; do
		$1 "${line#??}"
	done
}

# Damage makes base64 fail, which is no reason to give up. The sum finds it.
read_base64() {
	{
		read_lines echo | base64 -d
		true
	} 2>/dev/null | cat
}

# The same holds for printf.
read_octal() {
	{
		read_lines printf
		true
	} 2>/dev/null | cat
}
