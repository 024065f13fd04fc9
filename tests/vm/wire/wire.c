// SPDX-License-Identifier: GPL-2.0
/*
 * A fake GPIO chip and PWM chip for a test VM. Each even line is connected to the next odd line, as
 * if by a jumper wire, and the odd line raises edge interrupts. A line that nothing drives is low.
 *
 * By default the chip behaves like a Raspberry Pi's. A released output keeps its level. An
 * interrupt stays unmasked while its handler thread runs, so a late thread sees several edges as
 * one event. Module parameters imitate other SoCs.
 *
 * /proc/wire logs every change in the formats below, and ends in "full" if the log has overflowed.
 * Writing to /proc/wire clears the log.
 *	gpio NS LINE LEVEL
 *	pwm NS CHANNEL PERIOD_NS DUTY_NS ENABLED
 *	full
 */
#include <linux/gpio/consumer.h>
#include <linux/gpio/driver.h>
#include <linux/hrtimer.h>
#include <linux/interrupt.h>
#include <linux/irq.h>
#include <linux/irq_work.h>
#include <linux/module.h>
#include <linux/pinctrl/pinconf-generic.h>
#include <linux/platform_device.h>
#include <linux/proc_fs.h>
#include <linux/pwm.h>
#include <linux/sched/signal.h>
#include <linux/seq_file.h>
#include <linux/version.h>
#include <linux/vmalloc.h>

#define LINES 10
#define CHANNELS 2
#define LOG_SIZE (1 << 20)

/* The log of changes, in /proc/wire */

struct change {
	u64 ns, period_ns, duty_ns;
	u8 index, level;
	bool pwm;
};

static struct change *changes;
static unsigned int count;
static DEFINE_RAW_SPINLOCK(log_lock);

static void log_add(struct change change)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&log_lock, flags);
	if (count < LOG_SIZE) {
		change.ns = ktime_get_ns();
		changes[count] = change;
		smp_store_release(&count, count + 1);
	}
	raw_spin_unlock_irqrestore(&log_lock, flags);
}

static void *log_start(struct seq_file *s, loff_t *at)
{
	return *at < smp_load_acquire(&count) ? &changes[*at] : NULL;
}

static void *log_next(struct seq_file *s, void *v, loff_t *at)
{
	++*at;
	return log_start(s, at);
}

static void log_stop(struct seq_file *s, void *v) {}

static int log_show(struct seq_file *s, void *v)
{
	struct change *c = v;

	if (c == &changes[LOG_SIZE - 1])
		seq_puts(s, "full\n");
	else if (c->pwm)
		seq_printf(s, "pwm %llu %u %llu %llu %u\n", c->ns, c->index, c->period_ns,
			   c->duty_ns, c->level);
	else
		seq_printf(s, "gpio %llu %u %u\n", c->ns, c->index, c->level);
	return 0;
}

static const struct seq_operations log_ops = { log_start, log_stop, log_next, log_show };
static int log_open(struct inode *i, struct file *f) { return seq_open(f, &log_ops); }

static ssize_t log_clear(struct file *f, const char __user *b, size_t n, loff_t *at)
{
	unsigned long flags;

	raw_spin_lock_irqsave(&log_lock, flags);
	count = 0;
	raw_spin_unlock_irqrestore(&log_lock, flags);
	return n;
}

static const struct proc_ops log_file = {
	.proc_open = log_open, .proc_read = seq_read, .proc_write = log_clear,
	.proc_lseek = seq_lseek, .proc_release = seq_release,
};

/*
 * Parameters that inject faults. A parameter named *_in counts down edges or interrupts, and the
 * fault happens once, when the countdown reaches 0. To repeat a fault, set the matching *_every:
 * for example, stall_every = 5 restarts stall_in from 5 each time.
 */

static unsigned int fault_line, stall_in, stall_every, stall_us = 600, drop_in, lose_in, lose_every;
static unsigned int signal_in, signal_number;
static bool jumper = true, open_level, release_floats;
/* The output line whose edges stall_in, drop_in and signal_in count. */
module_param(fault_line, uint, 0644);
/* If N, the Nth edge from now is delayed by stall_us. */
module_param(stall_in, uint, 0644);
module_param(stall_every, uint, 0644);
module_param(stall_us, uint, 0644);
/* If N, the write that would make the Nth edge from now is ignored. */
module_param(drop_in, uint, 0644);
/* If N, the process that makes the Nth edge from now gets the signal signal_number. */
module_param(signal_in, uint, 0644);
module_param(signal_number, uint, 0644);
/* If N, the Nth interrupt from now on the input lines is lost. */
module_param(lose_in, uint, 0644);
module_param(lose_every, uint, 0644);
/* If 0, the odd lines (inputs) are cut off from the even lines (outputs), and read open_level. */
module_param(jumper, bool, 0644);
module_param(open_level, bool, 0644);
/* If set, an output becomes a low input when user space releases the line. */
module_param(release_floats, bool, 0644);

/* Parameters that imitate the GPIO controllers of other SoCs */

static bool shared_function, masks, refuses_bias, no_interrupts;
static unsigned int sample_ns, unmask_late_in, unmask_late_every;
/* As on Allwinner SoCs, setting a pin's direction to input disconnects the pin's interrupt. */
module_param(shared_function, bool, 0644);
/* As on Allwinner SoCs, the interrupt logic reads a pin only once every sample_ns. */
module_param(sample_ns, uint, 0644);
/* As on i.MX SoCs, an interrupt stays masked until its handler thread has run. */
module_param(masks, bool, 0644);
/* If N, every Nth unmasking of an interrupt is delayed by stall_us. */
module_param(unmask_late_every, uint, 0644);
/* As on OMAP3 and DRA7 SoCs, setting a line's pull-up or pull-down fails. */
module_param(refuses_bias, bool, 0644);
/* As on many pins of Allwinner SoCs, requesting an interrupt fails. */
module_param(no_interrupts, bool, 0644);

/*
 * Decrement the countdown, and return true if it has just reached 0. A countdown that is already 0
 * first restarts from `reload`. If `reload` is 0 too, the countdown stays off.
 */
static bool fires(unsigned int *countdown, unsigned int reload)
{
	if (!*countdown)
		*countdown = reload;
	return *countdown && !--*countdown;
}

static void spin(unsigned int us)
{
	u64 end = ktime_get_ns() + (u64)us * NSEC_PER_USEC;

	/* Spend most of the wait in nops: QEMU emulates clock reads and `pause` slowly. */
	while (ktime_get_ns() < end)
		asm volatile(".rept 500; nop; .endr");
}

/* The GPIO chip */

static struct gpio_chip chip;
static unsigned long level, output, pending, unmasked, unmasking, muxed, sampled;
static unsigned int trigger[LINES];
static bool present;
static struct hrtimer sampler, unmasker, noise;

/* Run the handler of each interrupt that is pending and not masked. */
static void deliver(struct irq_work *work)
{
	int line;

	for (line = 0; line < LINES; line++)
		if (READ_ONCE(present) && test_bit(line, &unmasked) &&
		    test_and_clear_bit(line, &pending))
			generic_handle_domain_irq(chip.irq.domain, line);
}
static struct irq_work work = IRQ_WORK_INIT_HARD(deliver);

/*
 * Raise an input line's interrupt for an edge to `value`. Do nothing if the interrupt is not set to
 * trigger on that kind of edge, or if an injected fault suppresses the interrupt.
 */
static void sense(unsigned int line, bool value)
{
	unsigned int edge = value ? IRQ_TYPE_EDGE_RISING : IRQ_TYPE_EDGE_FALLING;

	assign_bit(line, &sampled, value);
	if (!(trigger[line] & edge) || (shared_function && !test_bit(line, &muxed)) ||
	    fires(&lose_in, lose_every))
		return;
	set_bit(line, &pending);
	if (test_bit(line, &unmasked))
		irq_work_queue(&work);
}

/*
 * Timer callback, used when sample_ns is set. Raise the interrupt of each input (odd) line whose
 * level has changed since the previous sample.
 */
static enum hrtimer_restart sample(struct hrtimer *timer)
{
	int line;

	for (line = 1; line < LINES; line += 2)
		if (test_bit(line, &sampled) != test_bit(line - 1, &level))
			sense(line, test_bit(line - 1, &level));
	return HRTIMER_NORESTART;
}

/* Set a line's level and log the edge. An even line also drives the next odd line's input. */
static void move(unsigned int line, bool value)
{
	if (test_bit(line, &level) == value)
		return;
	assign_bit(line, &level, value);
	log_add((struct change){ .index = line, .level = value });
	if ((line & 1) || !jumper)
		return;
	if (!sample_ns)
		sense(line + 1, value);
	else if (!hrtimer_is_queued(&sampler))
		hrtimer_start(&sampler, roundup(ktime_get_ns() + 1, sample_ns), HRTIMER_MODE_ABS_HARD);
}

static int wire_get(struct gpio_chip *gc, unsigned int line)
{
	if (!(line & 1) || test_bit(line, &output))
		return test_bit(line, &level);
	return jumper ? test_bit(line - 1, &level) : open_level;
}

static void wire_set(struct gpio_chip *gc, unsigned int line, int value)
{
	if (!test_bit(line, &output))
		return;
	if (line == fault_line && test_bit(line, &level) != !!value) {
		if (fires(&stall_in, stall_every))
			spin(stall_us);
		if (fires(&signal_in, 0))
			kill_pid(task_tgid(current), signal_number, 1);
		if (fires(&drop_in, 0))
			return;
	}
	move(line, value);
}

static int wire_input(struct gpio_chip *gc, unsigned int line)
{
	clear_bit(line, &output);
	clear_bit(line, &muxed);
	move(line, false);
	return 0;
}

static int wire_output(struct gpio_chip *gc, unsigned int line, int value)
{
	set_bit(line, &output);
	wire_set(gc, line, value);
	return 0;
}

static int wire_direction(struct gpio_chip *gc, unsigned int line)
{
	return test_bit(line, &output) ? GPIO_LINE_DIRECTION_OUT : GPIO_LINE_DIRECTION_IN;
}

/* Make a line an undriven low input. */
static void let_float(unsigned int line)
{
	wire_input(&chip, line);
	/* Refresh gpiolib's cached direction, which is what user space sees in the line info. */
	if (present)
		gpiod_get_direction(gpio_to_desc(chip.base + line));
}

/*
 * Release a line. The line keeps its level, unless release_floats makes the line a low input. As
 * with real drivers, user space still sees the direction "output" until the line is next requested.
 */
static void wire_free(struct gpio_chip *gc, unsigned int line)
{
	if (release_floats)
		wire_input(gc, line);
}

static int wire_config(struct gpio_chip *gc, unsigned int line, unsigned long config)
{
	switch (pinconf_to_config_param(config)) {
	case PIN_CONFIG_BIAS_DISABLE:
	case PIN_CONFIG_BIAS_PULL_DOWN:
	case PIN_CONFIG_BIAS_PULL_UP:
		return refuses_bias ? -EINVAL : 0;
	default:
		return -ENOTSUPP;
	}
}

static void wire_mask(struct irq_data *d)
{
	clear_bit(d->hwirq, &unmasked);
	clear_bit(d->hwirq, &unmasking);
}

static enum hrtimer_restart unmask(struct hrtimer *timer)
{
	int line;

	for (line = 0; line < LINES; line++)
		if (test_and_clear_bit(line, &unmasking))
			set_bit(line, &unmasked);
	if (pending & unmasked)
		irq_work_queue(&work);
	return HRTIMER_NORESTART;
}

static void wire_unmask(struct irq_data *d)
{
	set_bit(d->hwirq, &unmasking);
	if (unmask_late_every && fires(&unmask_late_in, unmask_late_every))
		hrtimer_start(&unmasker, (u64)stall_us * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
	else
		unmask(NULL);
}

static int wire_set_type(struct irq_data *d, unsigned int type)
{
	trigger[d->hwirq] = type;
	clear_bit(d->hwirq, &pending);
	irq_set_handler_locked(d, masks ? handle_level_irq : handle_simple_irq);
	return 0;
}

static int wire_request_irq(struct irq_data *d)
{
	if (no_interrupts)
		return -ENXIO;
	set_bit(d->hwirq, &muxed);
	return gpiochip_irq_reqres(d);
}

static const struct irq_chip wire_irq = {
	.name = "wire", .irq_mask = wire_mask, .irq_unmask = wire_unmask,
	.irq_set_type = wire_set_type, .flags = IRQCHIP_IMMUTABLE,
	.irq_request_resources = wire_request_irq, .irq_release_resources = gpiochip_irq_relres,
};

static const char *const names[LINES] = {
	"EN_SET", "EN_SET_LOOP", "AUX", "AUX_LOOP", "EN_SET2", "EN_SET2_LOOP", "AUX2", "AUX2_LOOP",
	"GPIO17", "GPIO27",	/* the pins that the manual's examples use */
};

static int add_gpio(void)
{
	int error;

	chip = (struct gpio_chip){
		.label = "wire", .owner = THIS_MODULE, .base = -1, .ngpio = LINES, .names = names,
		.get = wire_get, .set = wire_set, .get_direction = wire_direction,
		.direction_input = wire_input, .direction_output = wire_output,
		.free = wire_free, .set_config = wire_config,
	};
	gpio_irq_chip_set_chip(&chip.irq, &wire_irq);
	chip.irq.handler = handle_simple_irq;
	chip.irq.default_type = IRQ_TYPE_NONE;
	error = gpiochip_add_data(&chip, NULL);
	present = !error;
	return error;
}

static void remove_gpio(void)
{
	int line;

	WRITE_ONCE(present, false);
	irq_work_sync(&work);
	gpiochip_remove(&chip);
	for (line = 0; line < LINES; line++) {
		trigger[line] = IRQ_TYPE_NONE;
		let_float(line);
	}
	pending = unmasked = 0;
}

/* The PWM chip */

static struct platform_device *pwm_parent;
static struct pwm_chip *pwm;
static bool pwm_used;

static int wire_pwm_request(struct pwm_chip *c, struct pwm_device *p)
{
	pwm_used = true;
	return 0;
}

static int wire_pwm_apply(struct pwm_chip *c, struct pwm_device *p, const struct pwm_state *s)
{
	log_add((struct change){ .pwm = true, .index = p->hwpwm, .period_ns = s->period,
				 .duty_ns = s->duty_cycle, .level = s->enabled });
	return 0;
}

static const struct pwm_ops pwm_ops = { .request = wire_pwm_request, .apply = wire_pwm_apply };

#if LINUX_VERSION_CODE < KERNEL_VERSION(6, 9, 0)
static struct pwm_chip *pwmchip_alloc(struct device *parent, unsigned int channels, size_t extra)
{
	static struct pwm_chip only;

	only = (struct pwm_chip){ .dev = parent, .npwm = channels };
	return &only;
}

static void pwmchip_put(struct pwm_chip *c) {}
#endif

static int add_pwm(void)
{
	pwm_used = false;
	pwm = pwmchip_alloc(&pwm_parent->dev, CHANNELS, 0);
	if (IS_ERR(pwm))
		return PTR_ERR(pwm);
	pwm->ops = &pwm_ops;
	return pwmchip_add(pwm);
}

/* Parameters that trigger an action when they are written */

static int set_present(const char *text, const struct kernel_param *param)
{
	bool wanted;
	int error = kstrtobool(text, &wanted);

	if (error || wanted == present)
		return error;
	if (wanted)
		return add_gpio();
	remove_gpio();
	return 0;
}

static const struct kernel_param_ops present_ops = { .set = set_present, .get = param_get_bool };
/* Writing 0 to `present` removes the GPIO chip, even if a process holds its lines. */
module_param_cb(present, &present_ops, &present, 0644);

static int cold_boot(const char *text, const struct kernel_param *param)
{
	int line;

	for (line = 0; line < LINES; line++)
		let_float(line);
	if (!pwm_used)
		return 0;
	/* Recreate the PWM chip: that is the only way to reset its channels' periods to 0. */
	pwmchip_remove(pwm);
	pwmchip_put(pwm);
	return add_pwm();
}

static const struct kernel_param_ops cold_boot_ops = { .set = cold_boot };
/* Writing to `cold_boot` resets the GPIO lines and the PWM chip, as a power cycle would. */
module_param_cb(cold_boot, &cold_boot_ops, NULL, 0200);

/*
 * Invert the output fault_line for `us` microseconds, as electrical noise would. If `jumper` is 0,
 * leave the output alone, and toggle the disconnected input fault_line + 1 instead.
 */
static void glitch(unsigned int us)
{
	bool usual = test_bit(fault_line, &level);
	unsigned long flags;

	if (!jumper) {
		open_level = !open_level;
		sense(fault_line + 1, open_level);
		return;
	}
	local_irq_save(flags);
	move(fault_line, !usual);
	spin(us);
	move(fault_line, usual);
	local_irq_restore(flags);
}

static unsigned int glitch_us, glitch_in_us, noise_us;

static int set_glitch(const char *text, const struct kernel_param *param)
{
	int error = param_set_uint(text, param);

	if (!error)
		glitch(glitch_us);
	return error;
}

static const struct kernel_param_ops glitch_ops = { .set = set_glitch };
/* Writing N to glitch_us inverts fault_line at once, for N microseconds. */
module_param_cb(glitch_us, &glitch_ops, &glitch_us, 0200);

static enum hrtimer_restart make_noise(struct hrtimer *timer)
{
	glitch(2);
	if (!noise_us)
		return HRTIMER_NORESTART;
	hrtimer_forward_now(timer, (u64)noise_us * NSEC_PER_USEC);
	return HRTIMER_RESTART;
}

static int set_noise(const char *text, const struct kernel_param *param)
{
	int error;

	hrtimer_cancel(&noise);
	error = param_set_uint(text, param);
	if (noise_us)
		hrtimer_start(&noise, (u64)noise_us * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
	return error;
}

static const struct kernel_param_ops noise_ops = { .set = set_noise, .get = param_get_uint };
/* Writing N to noise_us inverts fault_line for 2 us every N microseconds. 0 stops the noise. */
module_param_cb(noise_us, &noise_ops, &noise_us, 0644);

static int set_glitch_in(const char *text, const struct kernel_param *param)
{
	int error = param_set_uint(text, param);

	if (!error)
		hrtimer_start(&noise, (u64)glitch_in_us * NSEC_PER_USEC, HRTIMER_MODE_REL_HARD);
	return error;
}

static const struct kernel_param_ops glitch_in_ops = { .set = set_glitch_in };
/* Writing N to glitch_in_us inverts fault_line once for 2 us, after N microseconds. */
module_param_cb(glitch_in_us, &glitch_in_ops, &glitch_in_us, 0200);

static void set_up_timer(struct hrtimer *timer, enum hrtimer_restart (*function)(struct hrtimer *))
{
	hrtimer_init(timer, CLOCK_MONOTONIC, HRTIMER_MODE_REL_HARD);
	timer->function = function;
}

static int __init wire_init(void)
{
	set_up_timer(&sampler, sample);
	set_up_timer(&unmasker, unmask);
	set_up_timer(&noise, make_noise);
	changes = vmalloc(sizeof(*changes) * LOG_SIZE);
	if (!changes || !proc_create("wire", 0644, NULL, &log_file))
		return -ENOMEM;
	pwm_parent = platform_device_register_simple("wire-pwm", PLATFORM_DEVID_NONE, NULL, 0);
	if (IS_ERR(pwm_parent))
		return PTR_ERR(pwm_parent);
	return add_gpio() ?: add_pwm();
}
module_init(wire_init);
MODULE_DESCRIPTION("Jumpered GPIO chip and PWM chip that log every change");
MODULE_LICENSE("GPL");
