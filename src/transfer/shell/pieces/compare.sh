# shellcheck shell=sh disable=SC2154,SC2086,SC2046
# compare.sh: sums parts of $origin, so that those that the other end has already need not be sent.
#
#   sum_runs FIRST LENGTH COUNT    replies with the sums of COUNT runs of LENGTH blocks, from block FIRST on
#
# Each sum starts with the nonce, so that two files that were made to have one MD5 still differ.

sum_runs() {
	reply $(
		while [ $3 != 0 ]; do
			{
				echo $_nonce
				read_blocks 4096 $1 $2
			} | print_sum
			set -- $(($1 + $2)) $2 $(($3 - 1))
		done
	)
}
