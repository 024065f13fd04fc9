// SPDX-License-Identifier: GPL-2.0
/*
 * Fake backlights for a test VM. As with displays on an I2C bus, a write can be slow or fail, and
 * the driver cannot read the brightness back. Binding the platform device lab-display.N to this
 * driver creates a backlight. The module parameters `name` and `max_brightness` set the new
 * backlight's properties. lab-display.0 is bound when the module loads.
 *
 * /proc/lab-display lists each value that a panel has received, as: TIME_NS PANEL_NUMBER VALUE
 */
#include <linux/backlight.h>
#include <linux/delay.h>
#include <linux/module.h>
#include <linux/platform_device.h>
#include <linux/proc_fs.h>
#include <linux/pwm.h>
#include <linux/pwm_backlight.h>
#include <linux/seq_file.h>
#include <linux/version.h>

#define PANELS 2
#define LOG_SIZE 16384

static char name[32] = "10-0045";
static int max_brightness = 255, bl_power, write_ms;
static int failing;	/* The errno with which writes fail, or 0 if they succeed. */

/* The number of writes until `failing` is reset to 0. If this is 0, `failing` is never reset. */
static int failures;
static int stuck;	/* A write blocks for as long as this is not 0. */
module_param_string(name, name, sizeof(name), 0644);
module_param(max_brightness, int, 0644);
module_param(bl_power, int, 0644);
module_param(write_ms, int, 0644);
module_param(failing, int, 0644);
module_param(failures, int, 0644);
module_param(stuck, int, 0644);

static struct { u64 ns; int number, value; } received[LOG_SIZE];
static int count;
module_param(count, int, 0644);
static DEFINE_MUTEX(log_lock);
static struct backlight_device *backlights[PANELS];
static bool loaded;

static int show_log(struct seq_file *s, void *unused)
{
	mutex_lock(&log_lock);
	for (int n = 0; n < count; n++)
		seq_printf(s, "%llu %d %d\n", received[n].ns, received[n].number, received[n].value);
	mutex_unlock(&log_lock);
	return 0;
}

/* Log that panel `number` now shows `value`. */
static void show(int number, int value)
{
	mutex_lock(&log_lock);
	if (count < LOG_SIZE)
		received[count++] = (typeof(*received)){ ktime_get_ns(), number, value };
	mutex_unlock(&log_lock);
}

static int update_status(struct backlight_device *backlight)
{
	struct platform_device *panel = bl_get_data(backlight);
	int value = backlight_get_brightness(backlight), error = failing;

	/* As in the fbtft driver, a light with max_brightness 0 is simply on unless blanked. */
	if (!backlight->props.max_brightness)
		value = !backlight_is_blank(backlight);
	if (write_ms)
		usleep_range(1000 * write_ms, 1000 * write_ms + 50);
	while (READ_ONCE(stuck))
		msleep(100);
	if (failures && !--failures)
		failing = 0;
	if (!error)
		show(panel->id, value);
	return -error;
}

/*
 * Tell the kernel that these backlights belong to no display, so that blanking the framebuffer does
 * not turn them off.
 */
#if LINUX_VERSION_CODE >= KERNEL_VERSION(6, 10, 0)
static bool controls(struct backlight_device *backlight, struct device *display)
{
	return false;
}

static const struct backlight_ops ops = { .update_status = update_status, .controls_device = controls };
#else
static int controls(struct backlight_device *backlight, struct fb_info *display)
{
	return 0;
}

static const struct backlight_ops ops = { .update_status = update_status, .check_fb = controls };
#endif

static int probe(struct platform_device *panel)
{
	struct backlight_properties props = {
		.type = BACKLIGHT_RAW,
		.max_brightness = max_brightness,
		.brightness = max_brightness,
		.power = bl_power,
	};
	struct backlight_device *backlight;

	if (panel->id && !loaded)
		return -ENODEV;
	backlight = devm_backlight_device_register(&panel->dev, name, &panel->dev, panel, &ops, &props);
	if (IS_ERR(backlight))
		return PTR_ERR(backlight);
	backlights[panel->id] = backlight;
	return backlight_update_status(backlight);
}

static struct platform_driver driver = { .probe = probe, .driver.name = "lab-display" };

/*
 * Handle a write to the parameter `blanked`: blank or unblank panel 0, as a DRM driver does.
 * Panel 0 must be bound to its driver.
 */
static int set_blanked(const char *text, const struct kernel_param *unused)
{
	return *text == '1' ? backlight_disable(backlights[0]) : backlight_enable(backlights[0]);
}

static const struct kernel_param_ops blanked_ops = { .set = set_blanked };
module_param_cb(blanked, &blanked_ops, NULL, 0200);

/*
 * Handle a write to the parameter `reset_to`: log that panel 0 shows the written value, but do not
 * tell the backlight core. This imitates a panel that has reset itself.
 */
static int reset_to(const char *text, const struct kernel_param *unused)
{
	int value, error = kstrtoint(text, 10, &value);

	if (!error)
		show(0, value);
	return error;
}

static const struct kernel_param_ops reset_ops = { .set = reset_to };
module_param_cb(reset_to, &reset_ops, NULL, 0200);

/*
 * Handle a write to the parameter `pwm_add_table_at`: create a device for Linux's own pwm_bl
 * driver, on channel 0 of the fake PWM chip in wire.c. Without a device tree, the channel must be
 * assigned with pwm_add_table(). The kernel does not export that function to modules, so the test
 * writes the function's address to the parameter.
 */
static int add_pwm_backlight(const char *text, const struct kernel_param *unused)
{
	static struct pwm_lookup lookup =
		PWM_LOOKUP("wire-pwm", 0, "pwm-backlight", NULL, 1000000, PWM_POLARITY_NORMAL);
	static const struct platform_pwm_backlight_data data = {
		.max_brightness = 1000,
		.dft_brightness = 1000,
	};
	unsigned long address;

	if (kstrtoul(text, 16, &address))
		return -EINVAL;
	((typeof(&pwm_add_table))address)(&lookup, 1);
	return PTR_ERR_OR_ZERO(platform_device_register_data(NULL, "pwm-backlight",
							     PLATFORM_DEVID_NONE, &data, sizeof(data)));
}

static const struct kernel_param_ops pwm_ops = { .set = add_pwm_backlight };
module_param_cb(pwm_add_table_at, &pwm_ops, NULL, 0200);

static int __init start(void)
{
	int error = platform_driver_register(&driver);

	proc_create_single("lab-display", 0444, NULL, show_log);
	for (int n = 0; n < PANELS && !error; n++)
		error = PTR_ERR_OR_ZERO(platform_device_register_simple("lab-display", n, NULL, 0));
	loaded = true;
	return error;
}
module_init(start);

MODULE_DESCRIPTION("Backlights that log every value that they receive");
MODULE_LICENSE("GPL");
