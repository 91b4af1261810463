/* The computation of integrate.scm, in a form that lets a C compiler inline every call. */
#include <math.h>
#include <stdio.h>

/* Defines `name(outer, steps)`, the integral of `f(outer, x)` for x from 0 to 1. */
#define INTEGRAL(name, outer_type, f)                                              \
  static double name(outer_type outer, long steps) {                               \
    double width = 1.0 / steps, total = 0.0;                                       \
    for (long k = 0; k < steps; k++) {                                             \
      double x = k * width;                                                        \
      total += f(outer, x) + 4.0 * f(outer, x + 0.5 * width) + f(outer, x + width); \
    }                                                                              \
    return width / 6.0 * total;                                                    \
  }

static double ratio(double x, double y) { return 1.0 / (1.0 + x * y); }
static double cubic(double x, double y) { return (x + y) * (x * x - 0.25 * y); }

INTEGRAL(ratio_along_y, double, ratio)
INTEGRAL(cubic_along_y, double, cubic)

static double ratio_slice(long steps, double x) { return ratio_along_y(x, steps); }
static double cubic_slice(long steps, double x) { return cubic_along_y(x, steps); }

INTEGRAL(ratio_over_square, long, ratio_slice)
INTEGRAL(cubic_over_square, long, cubic_slice)

int main(void) {
  long steps;
  if (scanf("%ld", &steps) != 1) return 1;
  printf("%ld\n", lrint(ratio_over_square(steps, steps) * 1e9));
  printf("%ld\n", lrint(cubic_over_square(steps, steps) * 1e9));
}
