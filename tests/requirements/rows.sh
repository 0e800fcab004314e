# What `check` and `margins` share. Each kind of requirement has its rows in KIND.csv, and in KIND.sh
# the function `simulate ROW MARGIN_DB [OPTION...]`, which runs a row that much below its SNR. It
# prints "pass" if the whole 95% confidence interval meets the limit and "FAIL" if not, then the
# error rate and its limit.
sim=${LTEA_BIN:-build/bin}/ltea-sim

# Usage: rows KIND PATTERN
rows() {
    tail -n +3 "$(dirname "$0")/$1.csv" | grep -E -- "$2"
}

# Prints the named columns of the one row of CSV on standard input.
columns() {
    awk -F, -v names="$*" '/^#/ { next }
        !seen++ { for (i = 1; i <= NF; i++) at[$i] = i; next }
        { n = split(names, name, " "); for (i = 1; i <= n; i++) printf "%s ", $at[name[i]] }'
}
