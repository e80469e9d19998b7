# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC1007,SC2015,SC2254,SC2295
# The loop that serves requests, in a subshell at the far end.
#
#   request   "#NONCE)NUMBER COMMAND", on two lines. It runs only if they are equal.
#   script    "#)TEXT", on one line. It is only kept, for a request that knows its sum.
#   reply     "NUMBER TEXT", framed as launch.sh says. A refusal is "!", a letter for its code, and a complaint.
#
# It reads and drops every other line, so the bytes of a file cannot reach a prompt. Should one of our
# own lines reach one, it is a comment, or else a syntax error for its lone parenthesis.
#
# `serve` goes over the wire twice, so all that can wait for a request does.

reply() {
	last_reply="$_nonce=$number $*"
	last_reply=$last_reply$last_reply$_nonce=
	echo "$last_reply"
}

say_goodbye() {
	number=bye
	reply
}

# Three reads in a row that bring nothing end the loop.
serve() {
	# This also keeps ksh93 from reading with its line editor.
	exec 2>/dev/null
	# zsh is a Bourne shell only when asked, and traps TSTP only without job control. Other shells lack this command.
	emulate -R sh && set +m
	set -fC +uxv
	unset IFS
	# A child of bash that dies of a signal that bash has caught gives the terminal back to the login.
	trap '' HUP INT QUIT PIPE TSTP
	trap say_goodbye 0
	failed_reads= number=0 line_reader='read -r'
	reply
	until [ "$failed_reads" = ... ]; do
		previous=$line
		IFS= $line_reader line && failed_reads= || failed_reads=$failed_reads.
		case $line in
		*#no-frills:quit*) break ;;
		'#)'*) script=${line#??} ;;
		# A later run looks with blanks and a line end, and must find out that it is not at a question.
		' '*) echo "$last_reply" ;;
		"#$_nonce)"*) [ "$line" = "$previous" ] || continue
			line=${line#*')'}
			# A repeated request gets the last reply again, and is not run again.
			if [ ${line%% *} = $number ]; then
				echo "$last_reply"
			else
				number=${line%% *}
				eval "${line#* }"
			fi
			;;
		esac
	done
	exit 0
}

# Tells whether the sum of its input fits the pattern $1.
has_sum() {
	set "$1" $($checker)
	case $2 in
	$1) ;;
	*) false ;;
	esac
}

# Runs the script if its sum starts with $1. If not, it replies "?", and forgets the request so that it can come again.
run_script() {
	case $(printf %s "$script" | $checker) in
	$1*) eval "$script" ;;
	*) reply '?'
		number=0
		;;
	esac
}

# Replies with the code $1 and the end of the complaint in $output, and fails.
refuse() {
	# zsh puts the name of our temporary file after the cause.
	case ${output##*: } in
	*$_nonce*) output=${output%: *} ;;
	esac
	reply "!$1${output##*: }"
	false
}

# Whether the last command was not found. From 126 on, the status is the shell's.
lacks_tool() {
	[ $? -gt 125 ]
}

# Runs a command, and refuses with the code $1 if it fails.
attempt() {
	code=$1
	shift
	output=$("$@" 2>&1) || refuse $code
}

# The same, but if its tool is missing, that is only noted.
optional() {
	code=$1
	shift
	output=$("$@" 2>&1) && return
	lacks_tool && output= notes=$notes$code || refuse $code
}

report_notes() {
	reply $notes
	notes=
}

# A sleep that outlasts the request must not keep our files open.
start_heartbeat() {
	while sleep 1; do
		number=busy
		reply
	done 8<&- 9<&- &
	:
}

stop_heartbeat() {
	kill -9 $!
}

# The last request. The exit trap sends the reply.
EXIT_REQUEST() {
	exit 0
}
