# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC1007
# Cargo feature: transfer
# boost.sh: sees to it that the far end returns to its old speed, whatever becomes of us.
#
#   report_speed             replies with the terminal's speed, and with "sleep" if that works
#   start_watchdog SECONDS   restores $old_speed after that long, unless it is started again before
#   suspend_watchdog SECONDS COMMAND...   runs a long command, and starts the watchdog anew after it

report_speed() {
	watchdog= old_speed=$(stty speed)
	reply $old_speed $(sleep 0 && echo sleep)
}

restore_speed_after() {
	# The input of a background command is /dev/null, but its output is the terminal. The trap lets it
	# work even after the login has taken the terminal back.
	{
		trap '' TTOU
		sleep $1
		stty $old_speed <&1
	} &
	watchdog=$!
}

start_watchdog() {
	kill -9 $watchdog
	restore_speed_after $1
	reply
}

# No request can renew the lease while the command runs.
suspend_watchdog() {
	kill -9 $watchdog
	lease=$1
	shift
	"$@"
	restore_speed_after $lease
}

stop_watchdog() {
	kill -9 $watchdog
	watchdog=
	reply
}
