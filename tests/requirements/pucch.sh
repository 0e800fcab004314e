# Simulates a row of pucch.csv; see rows.sh.

# Half of the bits are ACKs, so the bound on a rate takes half of the blocks as its trials.
# DTX-to-ACK must also stay within 1%.
simulate() {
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
