# shellcheck shell=sh disable=SC2154
# The words that Rust code passes to the agent's functions as arguments. script.rs explains such fragments.

# Paths, for `RemotePath` in script.rs, which explains each. None may hold a space.
: EMPTY ''
: HOME_DIRECTORY "$HOME"
: CURRENT_DIRECTORY ./
: FILE "$file"
: INSIDE_FILE "$file/"
: PARENT_OF_FILE "${file%/*}/"
: PARTIAL_FILE "$file.part"
: INSIDE_DIRECTORY "$directory/"
: PIECE "$piece"
: STAGED "$staged"
: STAGE_DIRECTORY "$piece.d"
: SCRATCH "$scratch"
: STDIN_CHUNK "$scratch.0"
: STDOUT_CHUNK "$scratch.1"
: STDERR_CHUNK "$scratch.2"
: LAST_SCRIPT "$script"

# The result of `decode_text`.
: DECODED_TEXT "$unescaped"

# Arguments of stty, for `set_terminal`. `read_raw` in upload.sh explains the timer and icrnl.
: RAW_MODE raw -iexten min 0 time 200 icrnl
: KEEP_CR_MODE -icrnl
# With iexten, ^V quotes the next key.
: QUOTING_MODE iexten
: LINE_MODE icanon
: SIGNAL_MODE isig

# Commands that print a checksum of their input as their first word, for `probe_checksum`.
: MD5_COMMAND md5sum
: CKSUM_COMMAND cksum
: SIZE_COMMAND wc -c
: NO_CHECKSUM_COMMAND true

# Filters for a piece. Each is one word.
: NO_FILTER cat
: COMPRESS gzip
: DECOMPRESS 'gzip -d'

# The option of ls, for `describe`.
: FOLLOW_LINKS -L

# For `open_streams`.
: MAKE_FIFOS mkfifo
: MAKE_NO_FIFOS false

# For `set_stop_signal`.
: SIGINT INT
: SIGHUP HUP
: NO_SIGNAL 0
