# What types.awk and commands.awk share: help text, and the .m files that carry it.

function trim(text) {
    gsub(/^ +| +$/, "", text)
    return text
}

# Breaks a paragraph into lines that fit a terminal.
function wrap(text, indent,    word, n, i, line, lines) {
    n = split(text, word, " ")
    line = indent word[1]
    for (i = 2; i <= n; i++) {
        if (length(line " " word[i]) <= 96) {
            line = line " " word[i]
        } else {
            lines = lines line "\n"
            line = indent word[i]
        }
    }
    return lines line "\n"
}

function write_function(function_name, help, body,    file, line, n, i) {
    file = package "/inst/ltea_" function_name ".m"
    print "function varargout = ltea_" function_name "(varargin)" >file
    n = split(help "\nSee also: lteaphy.", line, "\n")
    for (i = 1; i <= n; i++) print (line[i] == "" ? "%" : "% " line[i]) >file
    print "\n" body "\nend" >file
    close(file)
}
