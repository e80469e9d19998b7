# shellcheck shell=sh disable=SC2154,SC2034,SC2086,SC2046,SC1007
# Cargo feature: transfer
# The watchdog that returns the far end to its old speed, whatever becomes of us.

report_speed() {
	watchdog= old_speed=$(stty speed)
	reply $old_speed $(sleep 0 && echo sleep)
}

set_speed() {
	stty $1
}

start_watchdog() {
	stop_watchdog
	# A background command's stdin is /dev/null, so stty gets the terminal from stdout. Ignoring TTOU lets it
	# work even after the login shell has taken the terminal back. It must not keep our files open as 8 and 9.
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
