# Completion for tip and cu. The candidates come from the program's --ports and --list-options.
# A row of the latter is OPTION|PLACEHOLDER|LIKELY VALUES|HELP.

# Prints the first word of each row of --ports that matches, without /dev/ if that was not typed.
function __no_frills_names --argument-names program pattern
    set -l typed (commandline --current-token | string replace -r -- '^-.*=' '')
    set -l names ($program --ports 2>/dev/null | string match -r -- $pattern)
    if string match -qr -- '^[^/]' "$typed"
        string replace -r -- '^/dev/' '' $names
    else
        printf '%s\n' $names
    end
end

# This file is installed under the name of each applet.
set -l program (basename (status filename) .fish)
complete -c $program -f -a "(__no_frills_names $program '^\S+')"
$program --list-options 2>/dev/null | while read -l -d '|' option placeholder values help
    set -l name -l (string sub -s 3 -- $option)
    string match -q -- '--*' $option; or set name -s (string sub -s 2 -- $option)
    switch "$placeholder"
        case ''
            complete -c $program $name -d "$help"
        case FILE PATH
            complete -c $program $name -d "$help" -r -F
        case LINE ACU
            complete -c $program $name -d "$help" -x -a "(__no_frills_names $program '^/\S+')"
        case '*'
            complete -c $program $name -d "$help" -x -a "$values"
    end
end
