/* The best that a clock can do: a tick at each absolute deadline. Usage: ticker FIRST_NS PERIOD_NS */

#include <stdlib.h>
#include <time.h>
#include <unistd.h>

int main(int argc, char **argv) {
    if (argc != 3) return 2;
    double first = atof(argv[1]), period = atof(argv[2]);
    for (long tick = 0;; tick++) {
        long long due = first + tick * period;
        struct timespec at = {due / 1000000000, due % 1000000000};
        clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &at, NULL);
        if (write(1, "\xf8", 1) != 1) return 1;
    }
}
