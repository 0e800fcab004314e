# Simulates a row of pucch.csv; see rows.sh.

# Prints the options for a row's format and number of transmit antennas.
pucch_conditions() {
    case $1 in
    1a-multi-user) # Annex A.9.
        echo --format 1a --cell-id 150 --resource 2 --neighbours 1,7,14 --neighbour-gains 0,-3,3 ;;
    1b-selection) echo --format 1b --selection fdd --payload 1111 ;;
    2-dtx) echo --format 2 --false-alarm 0.1 ;;
    *) echo --format "$1" ;;
    esac
    [ "$2" = 1 ] || echo --cell-id 150 --resource 1 --resource-port1 2 # Annex A.10.
}

# Half of the bits are ACKs, so the bound on a rate takes half of the blocks as its trials.
# DTX-to-ACK must also stay within 1% (8.3.1), and a report's false alarms within 10% (8.3.8).
simulate() {
    IFS=, read -r format bits mhz tx rx cp channel doppler column limit snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    extra=false_alarm most_false=0.01
    [ "$format" != 2 ] || extra=
    [ "$format" != 2-dtx ] || most_false=0.1
    "$sim" pucch $(pucch_conditions "$format" "$tx") --bits "$bits" --bandwidth "$mhz" --tx "$tx" \
        --rx "$rx" --cp "$cp" --channel "$channel" --doppler "$doppler" --snr "$snr" \
        --blocks 10000 --csv - "$@" | columns blocks "$column" $extra |
        awk -v limit="$limit" -v most_false="$most_false" '
            function bound(rate) { return rate + 1.96 * sqrt(rate / ($1 / 2)) }
            { print (bound($2) <= limit && bound($3) <= most_false ? "pass" : "FAIL"), $2, limit,
                  (NF > 2 ? "false_alarm " $3 : "") }'
}
