# Turns the two tables of `ltea-sim information` into information_table.c.
BEGIN {
    FS = ","
    print "/* Computed by `make curves`. Do not edit. */"
    print "#include \"abstraction/information.h\"\n"
    print "/* clang-format off */"
    print "const information_row ltea_information_rows[] = {"
}
/^systematic_share/ { print "};\n\nconst float ltea_needed_information[] = {" }
/^[0-9]/ && NF == 2 { printf "    %.3fF, /* Systematic share %.3f */\n", $2, $1 }
/^[0-9]/ && NF > 2 {
    printf "    {%#.6gF, {%#.5gF, %#.5gF, %#.5gF, %#.5gF},", $3, $4, $5, $6, $7
    printf " {%#.4gF, %#.4gF, %#.4gF, %#.4gF}},\n", $8, $9, $10, $11
}
END { print "};\n/* clang-format on */" }
