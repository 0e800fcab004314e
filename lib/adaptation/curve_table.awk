# Turns the CSV of `ltea-sim curves` into curve_table.c.
BEGIN {
    FS = ","
    print "/* Measured by `make curves`. Do not edit. */"
    print "#include \"adaptation/curves.h\"\n"
    print "/* clang-format off */"
    print "const curve_row ltea_curve_rows[] = {"
}
/^[0-9]/ {
    printf "    {%d, %.4fF, %#.4gF, {", $1, $2, $3
    for (i = 4; i < NF; i += 2) printf "{%.2fF, %.2fF}%s", $i, $(i + 1), (i + 1 < NF ? ", " : "}},\n")
}
END { print "};\n/* clang-format on */" }
