# Simulates a row of interference.csv; see rows.sh. More antennas average more fading within each
# subframe, so they need fewer blocks for the same precision.
simulate() {
    IFS=, read -r mhz rx channel doppler dip1 dip2 frc throughput sinr <<END
$1
END
    sinr=$(awk "BEGIN { print $sinr - ($2) }")
    shift 2
    "$sim" pusch --bandwidth "$mhz" --rx "$rx" --frc "$frc" --channel "$channel" \
        --doppler "$doppler" --dip "$dip1${dip2:+,$dip2}" --rejection estimated --domain time \
        --harq 4 --snr "$sinr" --blocks $((rx == 2 ? 4800 : 7680 / rx)) --csv - "$@" |
        columns bler bler_hi |
        awk -v least="$throughput" '{ print (1 - $2 >= least ? "pass" : "FAIL"), $1, 1 - least }'
}
