# Reads gcov's listings, and prints the line coverage of each folder of lib/. A line that is in
# several objects, as the kernels are, counts once. Lines that never ran go to the file `missed`.
BEGIN { FS = ":" }
$3 == "Source" && $2 == 0 { file = $4; next }
file ~ /^lib\// && $1 ~ /[0-9#=]/ && $2 ~ /^ *[0-9]+$/ {
    line = file ":" ($2 + 0)
    ran[line] += $1 ~ /[0-9]/
}
END {
    for (line in ran) {
        split(line, part, "/")
        lines[part[2]]++
        covered[part[2]] += ran[line] > 0
        if (!ran[line]) print line | "sort -V >" missed
    }
    for (folder in lines) {
        printf "lib/%-12s %5.1f%%\n", folder, 100 * covered[folder] / lines[folder] | "sort"
        all += lines[folder]
        all_covered += covered[folder]
    }
    close("sort")
    printf "%d of %d lines ran: %.1f%%. The rest are in %s\n", all_covered, all,
           all ? 100 * all_covered / all : 0, missed
    exit !all || all_covered < 0.9 * all
}
