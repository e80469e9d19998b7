# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC1007,SC2015,SC2254,SC2295
# The agent: the loop that serves requests, in a subshell at the far end.
#
#   request     "#NONCE)NUMBER COMMAND", twice, on two lines. It runs only if they are equal.
#   script      "#)TEXT", once. It is only stored. A later request with its checksum runs it.
#   keepalive   a line with three spaces in a row. It gets the last reply again.
#   quit        any line that holds "#no-frills:quit". It ends the loop, and needs no nonce.
#   reply       "NUMBER TEXT", framed as launch.sh says. An error's TEXT is "!", a code letter, and a message.
#
# It reads and drops every other line, so the bytes of a file cannot reach a prompt. Should one of our own lines
# reach one, it is a comment, or else a syntax error for its lone parenthesis.
#
# Keep `serve` small, as it goes over the wire twice. Other functions are sent when a request first needs them.
#
# $output, $line, $entry and the like are temporaries that any function may use. build.rs gives every variable and
# function a short name, and there are only so many of one letter. It renames each unquoted word that spells one.
# Descriptors 8 and 9 hold our temporary files open; see `remove_stale_files` in files/remote.sh.

reply() {
	last_reply="$_nonce=$number $*"
	last_reply=$last_reply$last_reply$_nonce=
	echo "$last_reply"
}

reply_bye() {
	number=bye
	reply
}

# Three reads in a row that time out or fail end the loop. $failed_reads counts them, with one dot for each.
serve() {
	# This also keeps ksh93 from reading with its line editor.
	exec 2>/dev/null
	# zsh is a Bourne shell only when asked, and traps TSTP only without job control. Other shells lack this command.
	emulate -R sh && set +m
	set -fC +uxv
	unset IFS
	# These are ignored, not caught. If a child of bash dies of a signal that bash catches, the login shell gets
	# the terminal back, and would read our data as commands.
	trap '' HUP INT QUIT PIPE TSTP
	trap reply_bye 0
	failed_reads= number=0 line_reader='read -r'
	reply
	until [ "$failed_reads" = ... ]; do
		previous=$line
		IFS= $line_reader line && failed_reads= || failed_reads=$failed_reads.
		case $line in
		*#no-frills:quit*) break ;;
		# A keepalive. The next no-frills also sends such a line when it looks for a prompt
		# (console/keys/shell.rs). The answer shows it that an abandoned agent has the terminal, and no password
		# prompt. The spaces count anywhere, as they may follow the start of a request that was cut off.
		*'   '*) echo "$last_reply" ;;
		'#)'*) script=${line#??} ;;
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

# Succeeds if the checksum of its input matches the pattern $1.
has_sum() {
	set "$1" $($checksum_command)
	case $2 in
	$1) ;;
	*) false ;;
	esac
}

# Runs the script if its checksum starts with $1. If not, it replies "?", and forgets the request so that it can
# come again.
run_script() {
	case $(printf %s "$script" | $checksum_command) in
	$1*) eval "$script" ;;
	*) reply '?'
		number=0
		;;
	esac
}

# Sends an error reply with the code $1, and fails. The message is what follows the last ": " in $output.
# `RemoteError` in requests.rs lists the codes.
reply_error() {
	# zsh puts the name of our temporary file after the cause.
	case ${output##*: } in
	*$_nonce*) output=${output%: *} ;;
	esac
	reply "!$1${output##*: }"
	false
}

# Succeeds if the caller's last command could not be run at all, for which the shell's status is 126 or more.
was_not_found() {
	[ $? -gt 125 ]
}

# Runs a command. If that fails, it sends an error reply with the code $1.
attempt() {
	code=$1
	shift
	output=$("$@" 2>&1) || reply_error $code
}

# Like `attempt`, but a missing tool is no error. It only adds the letter $1 to the warnings.
optional() {
	code=$1
	shift
	output=$("$@" 2>&1) && return
	was_not_found && output= pending_warnings=$pending_warnings$code || reply_error $code
}

report_warnings() {
	reply $pending_warnings
	pending_warnings=
}

# A sleep that outlasts the request must not keep descriptors 8 and 9 open. The `:` is there because build.rs
# puts a `;` after the last line, which may not follow `&`.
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
