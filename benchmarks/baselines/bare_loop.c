// SPDX-License-Identifier: MIT
/*
 * The simplest C loop that sends a burst of pulses on a GPIO line. The benchmarks compare the
 * daemon's bursts with this loop. Each edge is an ioctl and a busy wait, and the timing is not
 * checked.
 */
#include <linux/gpio.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <time.h>

static int64_t now(void)
{
	struct timespec t;

	clock_gettime(CLOCK_MONOTONIC, &t);
	return t.tv_sec * INT64_C(1000000000) + t.tv_nsec;
}

void bare_loop(int fd, int pulses, int hold_ns)
{
	for (int edge = 0; edge < 2 * pulses; edge++) {
		struct gpio_v2_line_values values = { .bits = edge & 1, .mask = 1 };

		ioctl(fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values);
		for (int64_t end = now() + hold_ns; now() < end;)
			;
	}
}
