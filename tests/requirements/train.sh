# Simulates a row of train.csv; see rows.sh. The standard sends PUSCH in every eighth subframe, as
# each of the 8 HARQ processes here does, and the receiver keeps nothing between subframes. The
# optional PUCCH is not sent.

# Without fading, throughput rises in steps, so `margins` needs points that lie close together.
first_db=3 step_db=1

simulate() {
    IFS=, read -r mhz rx channel frc throughput snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    "$sim" pusch --bandwidth "$mhz" --rx "$rx" --frc "$frc" --channel "$channel" --domain time \
        --harq 4 --snr "$snr" --blocks 1920 --csv - "$@" | columns bler bler_hi |
        awk -v least="$throughput" '{ print (1 - $2 >= least ? "pass" : "FAIL"), $1, 1 - least }'
}
