# Simulates a row of timing.csv; see rows.sh. The loop measures the PUSCH, so the optional SRS is not
# sent.
simulate() {
    IFS=, read -r mhz scenario frc throughput snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    "$sim" pusch --bandwidth "$mhz" --rx 2 --frc "$frc" --channel "moving$scenario" --adjacent-user \
        --timing-advance --period 2 --domain time --harq 4 --snr "$snr" --blocks 2400 --csv - "$@" |
        columns bler bler_hi |
        awk -v least="$throughput" '{ print (1 - $2 >= least ? "pass" : "FAIL"), $1, 1 - least }'
}
