// SPDX-License-Identifier: MIT
/*
 * Everything that has a deadline. Each function releases the GIL for all of its work.
 *
 * The chips count rising edges. A phase (one low or one high) that lasts too long may or may not
 * latch or reset the chip, and nothing can be read back. So the clock is read before and after
 * every edge: the edge lies between the two readings, and a phase is at most as long as the time
 * from before its first edge to after its second.
 *
 * A pin is the file descriptor of a line request and the line's bit in that request. With a
 * descriptor of -1 all runs the same, except for the ioctl.
 */
#define Py_LIMITED_API 0x030b0000
#define PY_SSIZE_T_CLEAN
#include <Python.h>

#include <errno.h>
#include <link.h>
#include <linux/gpio.h>
#include <poll.h>
#include <pthread.h>
#include <stdbool.h>
#include <stdint.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <time.h>

#define MAX_PULSES 256
#define NS_PER_S INT64_C(1000000000)

_Static_assert(sizeof(struct gpio_v2_line_values) == 16, "the same layout on 32 and 64 bits");

struct pin {
	int fd;
	unsigned long long mask;
};

struct limits {
	long long hold_ns;	/* no phase is shorter than this */
	long long pace_ns;	/* from the start of one write to the start of the next */
	long long low_max_ns;
	long long high_max_ns;	/* 0: any length */
	long long settle_ns;	/* the high after the last edge */
	long long tick_wait_ns;	/* how long to wait for a kernel tick, and start just after it */
};

struct edge {
	int64_t before, after;
};

struct burst {
	struct edge edges[2 * MAX_PULSES];
	int count;
	bool late_low, late_high;
	long long last_high_ns;	/* so far, if the burst was given up during it */
};

static int64_t read_clock(clockid_t clock)
{
	struct timespec t;

	clock_gettime(clock, &t);
	return t.tv_sec * NS_PER_S + t.tv_nsec;
}

static int64_t now(void)
{
	return read_clock(CLOCK_MONOTONIC);
}

static struct timespec to_timespec(int64_t ns)
{
	return (struct timespec){ .tv_sec = ns / NS_PER_S, .tv_nsec = ns % NS_PER_S };
}

static int64_t spin_until(int64_t deadline)
{
	int64_t t;

	do
		t = now();
	while (t < deadline);
	return t;
}

/* The coarse clock moves only at a tick. */
static void spin_until_tick(int64_t deadline)
{
	int64_t last_tick = read_clock(CLOCK_MONOTONIC_COARSE);

	while (read_clock(CLOCK_MONOTONIC_COARSE) == last_tick && now() < deadline)
		;
}

static void sleep_until(int64_t deadline)
{
	struct timespec t = to_timespec(deadline);

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL) == EINTR)
		;
}

/* Returns 0 or an errno, as do the functions built on it. */
static int drive(struct pin pin, bool high)
{
	struct gpio_v2_line_values values = { .bits = high ? pin.mask : 0, .mask = pin.mask };

	if (pin.fd >= 0 && ioctl(pin.fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0)
		return errno;
	return 0;
}

/* Sends rising edges until all are out or a phase is late. The line always ends high. */
static int run_burst(struct pin pin, bool high, int pulses, struct limits limits, struct burst *b)
{
	int64_t before;
	int error;

	if (limits.tick_wait_ns)
		spin_until_tick(now() + limits.tick_wait_ns);
	/* A write that changes nothing takes the cache misses, which would land in the first phase. */
	error = drive(pin, high);
	if (error)
		return error;
	before = now();
	for (;;) {
		struct edge *edge = &b->edges[b->count];
		int64_t hold_end, pace_end;

		high = !high;
		error = drive(pin, high);
		if (error)
			return error;
		*edge = (struct edge){ before, now() };

		if (b->count++) {
			int64_t phase = edge->after - edge[-1].before;

			if (high && phase > limits.low_max_ns)
				b->late_low = true;
			if (!high && limits.high_max_ns && phase > limits.high_max_ns)
				b->late_high = true;
		}
		if (high && (!--pulses || b->late_low || b->late_high))
			break;

		hold_end = edge->after + limits.hold_ns;
		pace_end = edge->before + limits.pace_ns;
		before = spin_until(hold_end > pace_end ? hold_end : pace_end);

		/* Already late: one more pulse could only latch code 1, the brightest on most chips. */
		if (high && limits.high_max_ns && before - edge->before > limits.high_max_ns) {
			b->late_high = true;
			b->last_high_ns = before - edge->before;
			break;
		}
	}
	sleep_until(b->edges[b->count - 1].after + limits.settle_ns);
	return 0;
}

static int run_pulse(struct pin pin, int64_t length_ns, int cancel_fd, int64_t *rise, int64_t *fall)
{
	struct pollfd cancel = { .fd = cancel_fd, .events = POLLIN };
	int64_t left;
	int error;

	*rise = now();
	error = drive(pin, true);
	while (!error && (left = *rise + length_ns - now()) > 0) {
		/* The kernel may stretch a poll by a share of its timeout, so approach the end. */
		struct timespec timeout = to_timespec(left - left / 16);

		if (ppoll(&cancel, 1, &timeout, NULL) > 0)
			break;
	}
	error = drive(pin, false) ?: error;
	*fall = now();
	return error;
}

static PyObject *os_error(int error)
{
	errno = error;
	return PyErr_SetFromErrno(PyExc_OSError);
}

static PyObject *py_send(PyObject *Py_UNUSED(module), PyObject *args)
{
	struct burst b = { .count = 0 };
	struct limits limits;
	struct pin pin;
	int high, pulses, error;

	if (!PyArg_ParseTuple(args, "iKpi(LLLLLL)", &pin.fd, &pin.mask, &high, &pulses,
			      &limits.hold_ns, &limits.pace_ns, &limits.low_max_ns,
			      &limits.high_max_ns, &limits.settle_ns, &limits.tick_wait_ns))
		return NULL;
	if (pulses < 1 || pulses > MAX_PULSES)
		return PyErr_Format(PyExc_ValueError, "a burst has 1 to %d pulses", MAX_PULSES);

	Py_BEGIN_ALLOW_THREADS
	error = run_burst(pin, high, pulses, limits, &b);
	Py_END_ALLOW_THREADS

	if (error)
		return os_error(error);
	return Py_BuildValue("y#NNL", (const char *)b.edges, (Py_ssize_t)(b.count * sizeof(*b.edges)),
			     PyBool_FromLong(b.late_low), PyBool_FromLong(b.late_high), b.last_high_ns);
}

static PyObject *py_hold(PyObject *Py_UNUSED(module), PyObject *args)
{
	long long length_ns, at;
	struct pin pin;
	int high, error;

	if (!PyArg_ParseTuple(args, "iKpL", &pin.fd, &pin.mask, &high, &length_ns))
		return NULL;

	Py_BEGIN_ALLOW_THREADS
	error = drive(pin, high);
	at = now();
	if (!error && length_ns)
		sleep_until(at + length_ns);
	Py_END_ALLOW_THREADS

	return error ? os_error(error) : PyLong_FromLongLong(at);
}

static PyObject *py_pulse(PyObject *Py_UNUSED(module), PyObject *args)
{
	long long length_ns;
	int64_t rise, fall;
	struct pin pin;
	int cancel_fd, error;

	if (!PyArg_ParseTuple(args, "iKLi", &pin.fd, &pin.mask, &length_ns, &cancel_fd))
		return NULL;

	Py_BEGIN_ALLOW_THREADS
	error = run_pulse(pin, length_ns, cancel_fd, &rise, &fall);
	Py_END_ALLOW_THREADS

	return error ? os_error(error) : Py_BuildValue("LL", (long long)rise, (long long)fall);
}

/* dl_iterate_phdr() callback: locks all of the shared object that holds run_burst(). */
static int lock_own_segments(struct dl_phdr_info *object, size_t Py_UNUSED(size), void *error)
{
	bool ours = false;

	for (int i = 0; i < object->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &object->dlpi_phdr[i];

		if (segment->p_type == PT_LOAD &&
		    (uintptr_t)run_burst - (object->dlpi_addr + segment->p_vaddr) < segment->p_memsz)
			ours = true;
	}
	for (int i = 0; ours && i < object->dlpi_phnum; i++) {
		const ElfW(Phdr) *segment = &object->dlpi_phdr[i];

		if (segment->p_type == PT_LOAD &&
		    mlock((void *)(object->dlpi_addr + segment->p_vaddr), segment->p_memsz))
			*(int *)error = errno;
	}
	return ours;
}

static PyObject *py_lock_memory(PyObject *Py_UNUSED(module), PyObject *Py_UNUSED(args))
{
	const size_t libc_function_size = 512;
	pthread_attr_t thread;
	size_t stack_size;
	void *stack;
	int error = pthread_getattr_np(pthread_self(), &thread);

	if (error)
		return os_error(error);
	pthread_attr_getstack(&thread, &stack, &stack_size);
	pthread_attr_destroy(&thread);

	if (mlock(stack, stack_size) || mlock((void *)ioctl, libc_function_size) ||
	    mlock((void *)clock_gettime, libc_function_size))
		return os_error(errno);
	dl_iterate_phdr(lock_own_segments, &error);
	if (error)
		return os_error(error);
	Py_RETURN_NONE;
}

/* _burst.pyi documents these. */
static PyMethodDef methods[] = {
	{ "send", py_send, METH_VARARGS, NULL },
	{ "hold", py_hold, METH_VARARGS, NULL },
	{ "pulse", py_pulse, METH_VARARGS, NULL },
	{ "lock_memory", py_lock_memory, METH_NOARGS, NULL },
	{ 0 },
};

static struct PyModuleDef module = { PyModuleDef_HEAD_INIT, .m_name = "_burst", .m_methods = methods };

PyMODINIT_FUNC PyInit__burst(void)
{
	return PyModule_Create(&module);
}
