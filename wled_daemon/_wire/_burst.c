// SPDX-License-Identifier: MIT
/*
 * Drives an LED driver chip's GPIO line where timing matters: bursts of pulses, held levels, and
 * the pulse that fires a flash LED. The GIL is released while a function drives the line.
 *
 * A phase is one low or one high on the line. A phase that lasts too long may make the chip latch
 * or reset, and the chip's state cannot be read back. So this code times every phase, by reading
 * the clock before and after each edge. A phase's greatest possible length runs from the reading
 * before its first edge to the reading after its second edge. The phase is "late" if that length
 * exceeds the chip's limit.
 *
 * A pin is identified by two values: the file descriptor of a GPIO line request, and a mask that
 * selects the line within that request. A simulation passes the descriptor -1. The ioctl is then
 * skipped, and all other code runs as usual.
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
#include <string.h>
#include <sys/ioctl.h>
#include <sys/mman.h>
#include <sys/param.h>
#include <time.h>

#define MAX_PHASES 512
#define AFTER_TICK_NS 20000
#define NS_PER_S INT64_C(1000000000)

_Static_assert(sizeof(struct gpio_v2_line_values) == 16, "the same layout on 32 and 64 bits");

struct pin {
	int fd;
	unsigned long long mask;
};

/* One low or one high on the line. For the fields, see class Phase in _chips/waveform.py. */
struct phase {
	int64_t high, hold_ns, max_ns, times_last, parts_of_last;
};

/*
 * The lows and highs to send. If one of them lasts too long, the burst stops early and leaves the
 * line at the level of `safe`.
 */
struct waveform {
	struct phase safe, phases[MAX_PHASES];
};

/*
 * Says when a burst must wait until the kernel's timer interrupt (the tick) has passed. The class
 * Guard in pin.py describes the fields.
 */
struct guard {
	long long tick_ns, period_ns, clear_ns;
};

/* The clock readings around the GPIO write that makes one edge. */
struct edge {
	int64_t before, after;
	int64_t longest_ns;	/* upper bound on the time to the next edge; 0 until known */
};

/* The measured timing of a burst of pulses. pin.py turns these fields into a Sent object. */
struct burst {
	struct edge edges[MAX_PHASES];
	int count;
	long long late_ns;	/* start of the first low or high that was too long, or 0 */
	bool late_low, late_high;
	long long room_ns;	/* smallest margin of any low or high to its time limit */
	/* Start and length of the timer interrupt that the burst waited for, or 0. */
	long long tick_ns, tick_cost_ns;
	/* The line must keep its last level until this time. The caller does the waiting. */
	long long settled_ns;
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

/*
 * Busy-waits until just after the kernel's next timer interrupt (tick), and stores the tick's start
 * and length in `b`. The function detects a tick by watching CLOCK_MONOTONIC_COARSE, which advances
 * only at ticks. Another CPU may advance that clock just before this CPU has its own tick, so the
 * wait continues for AFTER_TICK_NS after the clock has advanced.
 */
static void pass_tick(int64_t period_ns, struct burst *b)
{
	int64_t coarse = read_clock(CLOCK_MONOTONIC_COARSE);
	int64_t t = now(), earlier = t, end = t + 2 * period_ns;

	while (t < end) {
		bool ticked = !b->tick_ns && read_clock(CLOCK_MONOTONIC_COARSE) != coarse;
		int64_t next = now();

		if (next - t > b->tick_cost_ns)
			b->tick_cost_ns = next - t;
		if (ticked) {
			b->tick_ns = earlier;
			end = next + AFTER_TICK_NS;
		}
		earlier = t;
		t = next;
	}
}

/* Waits out the kernel's next timer interrupt, if one is due within guard.clear_ns. */
static void avoid_tick(struct guard guard, struct burst *b)
{
	if (guard.clear_ns &&
	    guard.period_ns - (now() - guard.tick_ns) % guard.period_ns <= guard.clear_ns)
		pass_tick(guard.period_ns, b);
}

static void sleep_until(int64_t deadline)
{
	struct timespec t = to_timespec(deadline);

	while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &t, NULL) == EINTR)
		;
}

/* Sets the pin's level. Returns 0 or an errno. run_burst() and run_pulse() use the same codes. */
static int drive(struct pin pin, bool high)
{
	struct gpio_v2_line_values values = { .bits = high ? pin.mask : 0, .mask = pin.mask };

	if (pin.fd >= 0 && ioctl(pin.fd, GPIO_V2_LINE_SET_VALUES_IOCTL, &values) < 0)
		return errno;
	return 0;
}

/*
 * Checks the length of the phase (a low or a high) that began at `edge` and was over by the time
 * `end`. If the phase may have exceeded its time limit, marks the burst `b` as late.
 */
static void end_phase(const struct phase *phase, struct edge *edge, int64_t end, struct burst *b)
{
	int64_t room;

	edge->longest_ns = end - edge->before;
	if (!phase->max_ns)
		return;
	room = phase->max_ns - edge->longest_ns;
	if (phase->parts_of_last && edge > b->edges) {
		int64_t share = (edge->before - edge[-1].after) / phase->parts_of_last;

		if (share < phase->max_ns)
			room = share - edge->longest_ns;
	}
	if (room < b->room_ns)
		b->room_ns = room;
	if (room < 0) {
		b->late_ns = b->late_ns ?: edge->before;
		*(phase->high ? &b->late_high : &b->late_low) = true;
	}
}

/*
 * Sends the waveform's phases (its lows and highs). If a phase lasts too long, stops early, as soon
 * as the line is at the level of wave->safe.
 */
static int run_burst(struct pin pin, const struct waveform *wave, int phases, int64_t pace_ns,
		     struct burst *b)
{
	const struct phase *phase = wave->phases;
	struct edge *edge = b->edges;
	int64_t before;
	/*
	 * Write the level that the line already has. This warms the CPU's caches, so that cache
	 * misses do not lengthen the first pulse.
	 */
	int error = drive(pin, !phase->high);

	if (error)
		return error;
	for (before = now();; phase++, edge++) {
		bool safe = phase->high == wave->safe.high;
		int64_t hold_end, pace_end = before + pace_ns;

		error = drive(pin, phase->high);
		if (error)
			return error;
		*edge = (struct edge){ before, now(), 0 };
		hold_end = edge->after + phase->hold_ns;

		if (b->count++) {
			end_phase(phase - 1, edge - 1, edge->after, b);
			/*
			 * Lengthen this phase in proportion to the previous phase, because the
			 * EasyScale protocol encodes a bit as the ratio of a low to a high. Do so
			 * even if the previous phase was too long: with a shorter high, the chip
			 * would read a 1 bit as a valid 0 bit.
			 */
			hold_end += phase->times_last * MIN(edge[-1].longest_ns, phase->max_ns);
		}
		if (b->count == phases || (b->late_ns && safe))
			break;
		before = spin_until(hold_end > pace_end ? hold_end : pace_end);

		/*
		 * Stop if the line is at the level where a burst may end (`safe`), and has already
		 * stayed there too long. The chip may have latched its count of pulses. One more
		 * pulse would then start a new count at 1, the brightest setting on most chips.
		 */
		if (safe && phase->max_ns && before - edge->before > phase->max_ns) {
			end_phase(phase, edge, before, b);
			break;
		}
	}
	b->settled_ns = edge->after + (b->late_ns ? wave->safe.hold_ns : phase->hold_ns);
	return 0;
}

/* Drives the pin high for length_ns or until cancel_fd is readable, and then low. */
static int run_pulse(struct pin pin, int64_t length_ns, int cancel_fd, int64_t *rise, int64_t *fall)
{
	struct pollfd cancel = { .fd = cancel_fd, .events = POLLIN };
	int64_t left;
	int error;

	*rise = now();
	error = drive(pin, true);
	while (!error && (left = *rise + length_ns - now()) > 0) {
		/*
		 * Sleep for only 15/16 of the remaining time, because the kernel may overshoot a
		 * timeout by a fraction of its length.
		 */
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
	struct burst b = { .room_ns = INT64_MAX };
	struct waveform wave;	/* copied to the stack, which is locked into memory */
	struct guard guard;
	struct pin pin;
	const char *packed;
	long long pace_ns;
	Py_ssize_t size;
	int phases, error;

	if (!PyArg_ParseTuple(args, "iKy#L(LLL)", &pin.fd, &pin.mask, &packed, &size, &pace_ns,
			      &guard.tick_ns, &guard.period_ns, &guard.clear_ns))
		return NULL;
	phases = size / sizeof(struct phase) - 1;
	if (phases < 1 || (size_t)size > sizeof(wave))
		return PyErr_Format(PyExc_ValueError, "a waveform has 1 to %d phases", MAX_PHASES);
	if (guard.clear_ns && guard.period_ns <= 0)
		return PyErr_Format(PyExc_ValueError, "a guard needs the tick's period");
	memcpy(&wave, packed, size);

	Py_BEGIN_ALLOW_THREADS
	avoid_tick(guard, &b);
	error = run_burst(pin, &wave, phases, pace_ns, &b);
	Py_END_ALLOW_THREADS

	if (error)
		return os_error(error);
	return Py_BuildValue("y#LNNLLLL", (const char *)b.edges,
			     (Py_ssize_t)(b.count * sizeof(*b.edges)), b.late_ns,
			     PyBool_FromLong(b.late_low), PyBool_FromLong(b.late_high), b.room_ns,
			     b.tick_ns, b.tick_cost_ns, b.settled_ns);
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

/*
 * dl_iterate_phdr() callback: locks this extension's own shared object into memory. The right
 * object is the one whose segments contain the address of run_burst().
 */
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

/* The module's functions, which _burst.pyi documents. */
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
