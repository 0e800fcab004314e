# Simulates a row of ack.csv; see rows.sh. The limit holds for missed ACKs, and for false ones.
simulate() {
    IFS=, read -r mhz channel doppler frc offset limit snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    "$sim" pusch --bandwidth "$mhz" --rx 2 --frc "$frc" --channel "$channel" --doppler "$doppler" \
        --ack-bits 1 --ack-offset "$offset" --snr "$snr" --blocks 10000 --csv - "$@" |
        columns blocks ack_missed ack_false_alarm |
        awk -v limit="$limit" '
            function bound(rate) { return rate + 1.96 * sqrt(rate / $1) }
            { print (bound($2) <= limit && bound($3) <= limit ? "pass" : "FAIL"), $2, limit,
                  "false_alarm " $3 }'
}
