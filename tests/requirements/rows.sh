# Turns the rows of pusch.csv and pucch.csv into simulations, for `check` and `margins`.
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

# Usage: simulate_KIND ROW MARGIN_DB [OPTION...]
# Runs a row that much below its SNR. Prints "pass" if the whole 95% confidence interval meets the
# limit and "FAIL" if not, then the error rate and its limit.
simulate_pusch() {
    IFS=, read -r mhz tx rx cp channel doppler frc throughput snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    "$sim" pusch --bandwidth "$mhz" --tx "$tx" --rank "$tx" --rx "$rx" --cp "$cp" --frc "$frc" \
        --channel "$channel" --doppler "$doppler" --domain time --harq 4 --snr "$snr" \
        --blocks 4800 --csv - "$@" | columns bler bler_hi |
        awk -v least="$throughput" '{ print (1 - $2 >= least ? "pass" : "FAIL"), $1, 1 - least }'
}

# Half of the bits are ACKs, so the bound on a rate takes half of the blocks as its trials.
# DTX-to-ACK must also stay within 1%.
simulate_pucch() {
    IFS=, read -r format bits mhz tx rx cp channel doppler column limit snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    extra=false_alarm
    [ "$format" != 2 ] || extra=
    "$sim" pucch --format "$format" --bits "$bits" --bandwidth "$mhz" --tx "$tx" --rx "$rx" \
        --cp "$cp" --channel "$channel" --doppler "$doppler" --snr "$snr" --blocks 10000 \
        --csv - "$@" | columns blocks "$column" $extra |
        awk -v limit="$limit" '
            function bound(rate) { return rate + 1.96 * sqrt(rate / ($1 / 2)) }
            { print (bound($2) <= limit && bound($3) <= 0.01 ? "pass" : "FAIL"), $2, limit,
                  (NF > 2 ? "false_alarm " $3 : "") }'
}
