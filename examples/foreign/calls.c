/* The loops of calls.scm. Build with -fno-builtin -fno-inline, so that every call is made. */
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define SUM(type, term)                                \
  {                                                    \
    type total = 0;                                    \
    for (long k = 0; k < count; k++) total += (term);  \
    printf("%.0Lf\n", (long double)total);             \
  }

int main(void) {
  char name[16];
  long count;
  while (scanf("%15s %ld", name, &count) == 2) {
    if (!strcmp(name, "labs")) SUM(long, labs(1000 - k))
    if (!strcmp(name, "toupper")) SUM(long, (toupper)(k % 128))
    if (!strcmp(name, "fmax")) SUM(double, fmax(k, 1000.0))
    if (!strcmp(name, "hypot")) SUM(double, hypot(k, 1000.0))
  }
}
