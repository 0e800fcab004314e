# Simulates a row of pdsch.csv; see rows.sh. The rest of the conditions are the simulator's defaults
# with --frc: the powers, the redundancy versions, and PMIs that are 8 ms old. The rows' codebook
# subsets allow every precoder of their rank.
#
# Throughput counts bits, so the confidence interval of the blocks is moved onto it.
first_db=3 step_db=1

simulate() {
    IFS=, read -r _ _ mhz frc mode tx rank channel doppler correlation report category throughput \
        snr <<END
$1
END
    snr=$(awk "BEGIN { print $snr - ($2) }")
    shift 2
    # The less frequency diversity a row has, the more drops its interval needs.
    case $mhz,$channel in 1.4,*) drops=120 ;; [35],eva | *,epa) drops=40 ;; *) drops=20 ;; esac
    case $mode in 3 | 4) set -- --rank "$rank" ${report:+--pmi-report "$report"} "$@" ;; esac
    "$sim" pdsch --bandwidth "$mhz" --frc "$frc" --mode "$mode" --tx "$tx" --rx 2 \
        --channel "$channel" --doppler "$doppler" --correlation "$correlation" \
        --category "$category" --domain time --harq 4 --snr "$snr" \
        --blocks $((96 * drops * rank)) --csv - "$@" | columns throughput_fraction bler bler_hi |
        awk -v least="$throughput" \
            '{ print ($1 - ($3 - $2) >= least ? "pass" : "FAIL"), 1 - $1, 1 - least }'
}
