# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC1007
# Cargo feature: transfer
# Seeing to it that the far end returns to its old speed, whatever becomes of us.

report_speed() {
	watchdog= old_speed=$(stty speed)
	reply $old_speed $(sleep 0 && echo sleep)
}

set_speed() {
	stty $1
}

start_watchdog() {
	stop_watchdog
	# The input of a background command is /dev/null, but its output is the terminal. The trap lets it
	# work even after the login has taken the terminal back.
	{
		trap '' TTOU
		sleep $1
		stty $old_speed <&1
	} 8<&- 9<&- &
	watchdog=$!
}

stop_watchdog() {
	kill -9 $watchdog
	watchdog=
}
