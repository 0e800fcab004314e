"""Mistakes that mypy must find. With --strict, it reports an `ignore` that hides nothing."""

import lteaphy


def mistakes(grant: lteaphy.PuschGrant, result: lteaphy.PuschResult) -> None:
    lteaphy.PuschGrant(n_prbs=25)  # type: ignore[call-arg]
    lteaphy.PuschReceiver(nrx=2)  # type: ignore[call-arg]
    lteaphy.Channel(profile="eav")  # type: ignore[arg-type]
    lteaphy.PuschReceiver().receive(result, [])  # type: ignore[arg-type]
    grant.n_layer = 2  # type: ignore[attr-defined]
    grant.n_prb = 2.5  # type: ignore[assignment]
    print(result.snr)  # type: ignore[attr-defined]
