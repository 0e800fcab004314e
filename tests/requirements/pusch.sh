# Simulates a row of pusch.csv; see rows.sh.
simulate() {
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
