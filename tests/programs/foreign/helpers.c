/* The C side of the tests in this folder. */
#include <stdint.h>
#include <stdio.h>

int64_t same_word(int64_t word) { return word; }
double same_double(double x) { return x; }
float halve(float x) { return x / 2; }
int sum_narrow(signed char a, unsigned char b, short c, unsigned short d) { return a + b + c + d; }

/* More of each kind than either target has registers for. Each has a weight, so order counts. */
double weigh(int a, double b, long c, float d, short e, double f, signed char g, double h,
             unsigned i, double j, long k, double l, int m, double n, int o, double p, short q,
             float r, const char *s, double t, const unsigned char *u) {
  double terms[] = {a, b, c, d, e, f, g, h, i, j, k, l, m, n, o, p, q, r, s[0], t, u[1]};
  double total = 0;
  for (int index = 0; index < 21; index++) total += (index + 1) * terms[index];
  return total;
}

/* Takes about a kilobyte of stack for each level. */
long descend(long levels) {
  volatile char room[1000];
  room[0] = 1;
  return levels == 0 ? 0 : descend(levels - 1) + room[0];
}

void say(const char *text) { fputs(text, stdout); }
