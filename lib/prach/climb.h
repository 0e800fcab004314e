/* Finds the top of a correlation's main lobe by successive parabolic interpolation. */
#ifndef LTEA_PRACH_CLIMB_H
#define LTEA_PRACH_CLIMB_H

#include "base/scalar.h"

typedef struct summit {
    double position;
    float power;
} summit;

typedef float (*power_function)(void *context, double position);

/* Fits a parabola to the amplitudes at `from` and a step to either side. It never goes down. */
static inline summit climb(power_function power_at, void *context, summit from, double step)
{
    const double below = sqrtf(power_at(context, from.position - step));
    const double above = sqrtf(power_at(context, from.position + step));
    /* Where the curve is not concave, the tiny divisor sends the move to its limit, uphill. */
    const double curvature = fmax(2 * sqrtf(from.power) - below - above, 1e-30);
    const double move = LTEA_CLAMP((above - below) / (2 * curvature), -1.5, 1.5);
    const double position = from.position + move * step;
    const summit to = {position, power_at(context, position)};
    return to.power > from.power ? to : from;
}

#endif
