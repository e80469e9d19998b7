# shellcheck shell=sh disable=SC2154,SC2086,SC2046
# Checksumming parts of a file, so that those that the other end has already need not be sent.

# Each checksum starts with the nonce, so that two files that were made to have one MD5 still differ.
sum_runs() {
	reply $(
		while [ $4 != 0 ]; do
			{
				echo $_nonce
				read_blocks "$1" 4096 $2 $3
			} | print_sum
			set -- "$1" $(($2 + $3)) $3 $(($4 - 1))
		done
	)
}
