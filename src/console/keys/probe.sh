# shellcheck shell=sh disable=SC2086
# The probe: a harmless command for which only a Bourne shell prints the nonce and "=".
#
# - The command "/-" does not exist, so `echo` runs. To vi and less, the line is a search that finds nothing.
# - Its argument ends an agent that was left behind.
# - ${0+=} gives "=", so the echo of the probe cannot pass for its answer. csh and fish reject it.
# - The nonce is new each time, so two probes can never pass for a password and its repetition.
: PROBE @NO_COMMAND@ '@ABORT_TOKEN@' || echo @NONCE@${0+=}
